//! Job files in TOML.

pub(super) mod each;
mod materials;
mod pins;
pub(super) mod preview;

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};

use offcut_core::validate::{InvalidJob, Subject};
use offcut_core::{Guillotine, Objective, Part, Stock, Supply};
use offcut_geometry::Shape;
use offcut_import::Settings as ImportSettings;
use offcut_model::{Diagnostic, PartDetails, StockDetails};
use toml::Spanned;

use super::drawings::ReadParts;
use super::schema::{Corners, Distance, ImportTable, JobTable, PartTable, SheetTable};
use super::values::Written;
use super::{Input, MachineChoice, MoreStock, Overrides, Settings, Size, contour, rectangle};
use crate::Error;
use crate::error::Source;

pub(super) fn read(file: &Path, settings: &Settings, more_stock: MoreStock) -> Result<Input, Error> {
    let source = Source::load(file, &settings.files)?;
    let table: JobTable = source.toml()?;
    let mut input = Input::empty(table.units.as_ref().map(|units| units.0).unwrap_or_default());
    source.encoding_warning().into_iter().for_each(|warning| input.warn(warning));
    let overrides = &settings.overrides;
    let mut reader = Reader { source: &source, table: &table, settings, overrides, input };
    reader.rules()?;
    reader.machine()?;
    reader.materials()?;
    reader.supply()?;
    let part_offsets = reader.parts()?;
    let (pending, units) = (reader.pending()?, reader.input.job.units);
    let locate = |invalid: InvalidJob| {
        let offset = match invalid.subject {
            Subject::Part(index) => Some(part_offsets[index]),
            Subject::Stock(_) if !overrides.sheets.is_empty() => return Error::Usage(invalid.message),
            Subject::Stock(index) => table.sheet.get(index).map(|sheet| sheet.span().start),
            Subject::Job => None,
        };
        offset.map_or_else(|| Error::file(file, &invalid), |offset| source.error_at(offset, &invalid))
    };
    let mut input = reader.input.finish(settings, pending, more_stock, &locate)?;
    input.details.pins = pins::read(&table.pin, units, &input, &source)?;
    Ok(input)
}

/// The keys that give the shape of a part or a sheet.
struct ShapeKeys<'a> {
    size: &'a Option<Written<Size>>,
    file: &'a Option<String>,
    outline: &'a Option<Corners>,
    holes: &'a [Corners],
    import: &'a Option<ImportTable>,
}

enum Origin {
    Inline(Shape),
    File(PathBuf, Box<ImportSettings>),
}

struct Reader<'a> {
    source: &'a Source<'a>,
    table: &'a JobTable,
    settings: &'a Settings,
    overrides: &'a Overrides,
    input: Input,
}

impl Reader<'_> {
    fn error<T>(&self, place: &Spanned<T>, cause: impl std::fmt::Display) -> Error {
        self.source.error_at(place.span().start, cause)
    }

    /// A distance that may be absent, but not negative.
    fn distance(&self, length: &Option<Distance>) -> Result<Option<f64>, Error> {
        let Some(length) = length else { return Ok(None) };
        let value = length.get_ref().0.in_units(self.input.job.units);
        if value < 0.0 { Err(self.error(length, "this length must not be negative")) } else { Ok(Some(value)) }
    }

    fn rules(&mut self) -> Result<(), Error> {
        let (spacing, margin) = (self.distance(&self.table.spacing)?, self.distance(&self.table.margin)?);
        (self.input.spacing_given, self.input.margin_given) = (spacing.is_some(), margin.is_some());
        (self.input.job.spacing, self.input.job.margin) = (spacing.unwrap_or(0.0), margin.unwrap_or(0.0));
        self.input.guillotine_given = self.table.guillotine.is_some();
        let guillotine = self.overrides.guillotine || self.table.guillotine == Some(true);
        match &self.table.stages {
            Some(stages) if self.table.guillotine.is_none() && !guillotine => {
                return Err(self.error(stages, "stages needs `guillotine = true`"));
            }
            Some(stages) if stages.get_ref().0 == 0 => return Err(self.error(stages, "stages must be at least 1")),
            _ => {}
        }
        let stages = self.table.stages.as_ref().map(|stages| stages.get_ref().0);
        self.input.job.guillotine = guillotine.then_some(Guillotine { stages });
        self.input.rack = self.table.rack.as_deref().map(|rack| self.resolve(rack));
        Ok(())
    }

    fn machine(&mut self) -> Result<(), Error> {
        let kerf = self.distance(&self.table.kerf)?.map(|kerf| kerf * self.input.job.units.millimetres());
        let Some(name) = &self.table.machine else {
            let cause = "kerf needs a `machine`; for a saw's kerf, set `spacing`";
            return self.table.kerf.as_ref().map_or(Ok(()), |kerf| Err(self.error(kerf, cause)));
        };
        self.input.machine = Some(MachineChoice { name: self.machine_name(name), kerf });
        Ok(())
    }

    /// A built-in machine's name as it is, and a machine file's path from the working folder.
    fn machine_name(&mut self, name: &str) -> String {
        if !name.contains(['.', '/', '\\']) {
            return name.into();
        }
        let file = self.resolve(name);
        self.input.files.push(file.clone());
        file.to_string_lossy().into_owned()
    }

    fn supply(&mut self) -> Result<(), Error> {
        let JobTable { objective, strip, sheet: sheets, .. } = self.table;
        let stated = self.overrides.objective.or(objective.as_ref().map(|objective| *objective.get_ref()));
        let goal = match (stated, strip) {
            (Some(goal), _) => goal,
            (None, Some(strip)) if !sheets.is_empty() => {
                return Err(self.error(strip, "the job has both [strip] and [[sheet]]; choose with `objective`"));
            }
            (None, Some(_)) => Objective::Strip,
            (None, None) => Objective::Sheets,
        };
        self.input.job.objective = goal;
        if self.overrides.strip.is_some() || !self.overrides.sheets.is_empty() {
            return Ok(());
        }
        match strip {
            Some(strip) if goal == Objective::Strip || sheets.is_empty() => {
                self.input.job.supply =
                    Supply::Strip { height: strip.get_ref().height.0.in_units(self.input.job.units) }
            }
            _ => {
                for sheet in sheets {
                    let material = self.material(&sheet.get_ref().material, &sheet.get_ref().thickness)?;
                    let (stock, mut details) = self.stock(sheet.get_ref()).map_err(|cause| self.error(sheet, cause))?;
                    details.material = material;
                    self.input.add_stock(stock, details);
                }
            }
        }
        Ok(())
    }

    fn stock(&mut self, table: &SheetTable) -> Result<(Stock, StockDetails), Error> {
        let SheetTable { size, file, outline, holes, import, quantity, cost, .. } = table;
        let shape = match self.origin(ShapeKeys { size, file, outline, holes, import }).map_err(Error::Usage)? {
            Origin::Inline(shape) => shape,
            Origin::File(file, import) => {
                if quantity.is_none() && self.input.job.objective == Objective::Sheets {
                    let advice = "this stock has no `quantity`, so it is unlimited; a remnant needs `quantity = 1`";
                    self.input.warn(Diagnostic::new("unlimited-remnant", advice).in_file(&file));
                }
                self.input.read_stock(&file, *import)?
            }
        };
        let units = self.input.job.units;
        let [own, shared] = [&table.trim, &self.table.trim].map(|trims| Some(trims.as_ref()?.0.in_units(units)));
        let flag = self.settings.trim.map(|trims| trims.in_units(self.overrides.units.unwrap_or(units)));
        let flag =
            flag.map(|trim| trim.scaled(self.overrides.units.unwrap_or(units).millimetres() / units.millimetres()));
        let mut details = StockDetails::default();
        details.trim =
            if size.is_some() && holes.is_empty() { flag.or(own).or(shared) } else { own }.unwrap_or_default();
        details.grain = table.grain.as_ref().map(|grain| grain.0);
        Ok((Stock { shape, quantity: quantity.as_ref().map(|quantity| quantity.0), cost: *cost }, details))
    }

    /// Reads the parts, and returns where in the text each one's table starts.
    fn parts(&mut self) -> Result<Vec<usize>, Error> {
        let tables = &self.table.part;
        let taken = tables.iter().filter_map(|table| table.get_ref().name.clone()).collect();
        let mut names = Names { taken, last_number: HashMap::new() };
        let mut offsets = Vec::new();
        for (index, table) in tables.iter().enumerate() {
            let stated = self.part_details(table.get_ref())?;
            let parts = self.parts_of(index, table.get_ref(), &stated).map_err(|cause| self.error(table, cause))?;
            let single = parts.len() == 1;
            for ((mut part, details), number) in parts.into_iter().zip(1..) {
                part.name = match &table.get_ref().name {
                    Some(name) if single => name.clone(),
                    Some(name) => names.take(&format!("{name}-{number}")),
                    None if table.get_ref().file.is_none() => names.take(&format!("part-{}", offsets.len() + 1)),
                    None => names.take(&part.name),
                };
                offsets.push(table.span().start);
                self.input.job.parts.push(part);
                self.input.details.parts.push(details);
            }
        }
        Ok(offsets)
    }

    /// The parts of one table: several, if it names a drawing or a cut list that has several.
    fn parts_of(
        &mut self,
        index: usize,
        table: &PartTable,
        stated: &PartDetails,
    ) -> Result<Vec<(Part, PartDetails)>, Error> {
        let PartTable { size, file, outline, holes, import, .. } = table;
        let own = table.rotations.as_ref().or(self.table.rotations.as_ref()).map(|rotations| &rotations.0);
        let rotations = self.overrides.rotations.as_ref().or(own).cloned().unwrap_or_default();
        let ReadParts { mut parts, ordered_from } =
            match self.origin(ShapeKeys { size, file, outline, holes, import }).map_err(Error::Usage)? {
                Origin::Inline(shape) => ReadParts {
                    parts: vec![(Part { rotations, ..Part::new("", shape) }, PartDetails::default())],
                    ..ReadParts::default()
                },
                Origin::File(file, import) => self.input.read_parts(&[file], *import, &rotations, stated)?,
            };
        self.apply_each(index, &table.each, &mut parts, ordered_from)?;
        let count = |count: &Option<Written<u32>>, default| count.as_ref().map_or(default, |count| count.0);
        let sets = self.overrides.quantity.unwrap_or(count(&table.quantity, 1));
        let min_sets = count(&table.min_quantity, 0).min(self.overrides.quantity.unwrap_or(u32::MAX));
        for (part, details) in &mut parts {
            part.min_quantity = part.quantity.saturating_mul(min_sets);
            part.quantity = part.quantity.saturating_mul(sets);
            part.value = table.value;
            materials::fill_in(details, stated);
            part.mirror = self.overrides.mirror || details.mirror.or(self.table.mirror).unwrap_or(false);
        }
        Ok(parts)
    }

    fn origin(&self, keys: ShapeKeys) -> Result<Origin, String> {
        let path = |corners: &Corners| contour(corners.iter().map(|corner| corner.0));
        let outline = match (keys.size, keys.outline, keys.file) {
            (Some(size), None, None) => rectangle(size.0, self.input.job.units)?.outline,
            (None, Some(corners), None) => path(corners),
            (None, None, Some(_)) if !keys.holes.is_empty() => return Err("`holes` cannot be added to a `file`".into()),
            (None, None, Some(file)) if file.contains(char::is_control) => {
                return Err(format!(
                    "the path {file:?} has a control character; write it with / or in 'single quotes'"
                ));
            }
            (None, None, Some(file)) if file.trim().is_empty() => return Err("`file` is empty".into()),
            (None, None, Some(file)) => return Ok(Origin::File(self.resolve(file), self.import(keys.import)?.into())),
            _ => return Err("give exactly one of `file`, `size` and `outline`".into()),
        };
        Ok(Origin::Inline(Shape::new(outline, keys.holes.iter().map(path).collect())))
    }

    /// A path from the job file, which may have been written on Windows.
    fn resolve(&self, path: &str) -> PathBuf {
        let folder = self.source.file.parent().unwrap_or(Path::new(""));
        let file = folder.join(path);
        if self.settings.files.exists(&file) { file } else { folder.join(path.replace('\\', "/")) }
    }

    /// How one file is read: the flags win over its own table, and that over the job's.
    fn import(&self, own: &Option<ImportTable>) -> Result<ImportSettings, String> {
        let mut tables = self.table.import.iter().map(Spanned::get_ref).chain(own);
        let stated =
            tables.try_fold(ImportSettings::default(), |base, table| table.over(base, self.input.job.units))?;
        Ok(self.settings.import_over(stated))
    }
}

/// Gives out distinct names.
struct Names {
    taken: HashSet<String>,
    /// For each name that was asked for, the last number tried, so that many repeats take linear time.
    last_number: HashMap<String, usize>,
}

impl Names {
    /// `name`, numbered if it is taken already.
    fn take(&mut self, name: &str) -> String {
        let mut candidate = name.to_owned();
        while !self.taken.insert(candidate.clone()) {
            let number = self.last_number.entry(name.into()).and_modify(|number| *number += 1).or_insert(2);
            candidate = format!("{name}-{number}");
        }
        candidate
    }
}
