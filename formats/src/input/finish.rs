//! What is done to a job once its files are read: the overrides, the rules that span parts and stock, and the checks.

use offcut_core::validate::{InvalidJob, Subject, validate};
use offcut_core::{Guillotine, Job, Objective, Stock, Supply};
use offcut_geometry::Units;
use offcut_model::length::Unit;
use offcut_model::text::listed;
use offcut_model::{Band, Diagnostic, GrainAxis, Material, PartDetails, StockDetails, Trim};

use super::{Input, Length, MoreStock, Overrides, Settings, drawings, rectangle};
use crate::Error;

/// The keys of a job file that apply to all parts or all stock. Lengths are in the job's units.
#[derive(Default)]
pub(super) struct Pending {
    pub material: Material,
    pub bands: Vec<Band>,
    pub trim: Option<Trim>,
    pub sheet_grain: Option<GrainAxis>,
    pub deduct_banding: bool,
    pub mark_names: bool,
    pub mark_height: Option<f64>,
}

impl Input {
    /// Applies the settings that do not concern single parts, which the readers have applied, and validates.
    pub(super) fn finish(
        mut self,
        settings: &Settings,
        pending: Pending,
        more_stock: MoreStock,
        locate: &dyn Fn(InvalidJob) -> Error,
    ) -> Result<Self, Error> {
        let overrides = &settings.overrides;
        self.details.parts.resize_with(self.job.parts.len(), PartDetails::default);
        self.details.stocks.resize_with(self.job.stocks().len(), StockDetails::default);
        self.describe_bands(&pending.bands);
        let factor = self.convert(overrides.units);
        let units = self.job.units;
        self.default_material(settings, &pending.material.scaled(factor))?;
        let trim = settings.trim.map(|trims| trims.in_units(units)).or(pending.trim.map(|trim| trim.scaled(factor)));
        self.override_stock(settings, trim.unwrap_or_default())?;
        self.override_rules(overrides);
        self.sheet_trim = trim.unwrap_or_default();
        self.rack = settings.rack.clone().or(self.rack.take());
        more_stock(&mut self)?;
        self.trim_stock(trim).map_err(locate)?;
        if self.job.supply == Supply::Sheets(Vec::new()) {
            let advice = "give --sheet WxH or --strip HEIGHT, or [[sheet]] or [strip] in a job file";
            let message = format!("there is no stock to cut from; {advice}");
            return Err(locate(InvalidJob { subject: Subject::Job, message }));
        }
        if let (Objective::Value, Supply::Sheets(stocks)) = (self.job.objective, &mut self.job.supply) {
            stocks.iter_mut().for_each(|stock| stock.quantity = stock.quantity.or(Some(1)));
        }
        for stock in &mut self.details.stocks {
            stock.grain = settings.sheet_grain.or(stock.grain).or(pending.sheet_grain);
        }
        self.follow_grain(settings.sheet_grain.or(pending.sheet_grain)).map_err(locate)?;
        self.apply_banding(settings.deduct_banding || pending.deduct_banding).map_err(locate)?;
        self.keep_blind_work_face_up();
        validate(&self.job).map_err(locate)?;
        if settings.mark_names || settings.mark_height.is_some() || pending.mark_names {
            let height = settings.mark_height.map(|height| height.in_units(units));
            if height.is_some_and(|height| height <= 0.0) {
                return Err(Error::Usage("the height of the letters must be above 0".into()));
            }
            self.mark_names(height.or(pending.mark_height.map(|height| height * factor)));
        }
        let warnings = [mixed_units(overrides, units), self.mixed_costs(), self.unused_materials()];
        warnings.into_iter().flatten().for_each(|warning| self.warn(warning));
        Ok(self)
    }

    /// Expresses every length in `units`, and returns the factor.
    fn convert(&mut self, units: Option<Units>) -> f64 {
        let job = &mut self.job;
        let Some(units) = units.filter(|&units| units != job.units) else { return 1.0 };
        let factor = job.units.millimetres() / units.millimetres();
        (job.units, job.spacing, job.margin) = (units, job.spacing * factor, job.margin * factor);
        match &mut job.supply {
            Supply::Strip { height } => *height *= factor,
            Supply::Sheets(stocks) => stocks.iter_mut().for_each(|stock| stock.shape = stock.shape.scaled(factor)),
        }
        job.parts.iter_mut().for_each(|part| drawings::scale(part, factor));
        self.details = self.details.scaled(factor);
        factor
    }

    /// Gives the parts that have no material or thickness those of the settings, or else of the job file.
    fn default_material(&mut self, settings: &Settings, stated: &Material) -> Result<(), Error> {
        let thickness = settings.thickness.map(|thickness| thickness.in_units(self.job.units));
        if thickness.is_some_and(|thickness| thickness <= 0.0) {
            return Err(Error::Usage("the thickness must be above 0".into()));
        }
        let name = settings.material.as_deref().map(str::trim).filter(|name| !name.is_empty());
        let default = Material::new(name.map(Into::into), thickness).or(stated);
        self.details.parts.iter_mut().for_each(|part| part.material = part.material.or(&default));
        Ok(())
    }

    fn override_stock(&mut self, settings: &Settings, trim: Trim) -> Result<(), Error> {
        let (overrides, units) = (&settings.overrides, self.job.units);
        let sheets_named = !(overrides.sheets.is_empty() && overrides.remnants.is_empty());
        match overrides.strip {
            Some(_) if sheets_named => return Err(Error::Usage("give either --strip or sheets, not both".into())),
            Some(height) => {
                (self.job.supply, self.job.objective) =
                    (Supply::Strip { height: height.in_units(units) }, Objective::Strip);
                self.details.stocks.clear();
            }
            None if sheets_named => {
                if !overrides.sheets.is_empty() || self.job.stocks().is_empty() {
                    self.job.supply = Supply::Sheets(Vec::new());
                }
                if self.job.objective != Objective::Value {
                    self.job.objective = Objective::Sheets;
                }
            }
            None => {}
        }
        for &size in &overrides.sheets {
            let mut details = StockDetails::default();
            details.trim = trim;
            self.add_stock(Stock::new(rectangle(size, units).map_err(Error::Usage)?), details);
        }
        let first = self.details.material();
        if !overrides.remnants.is_empty() && self.details.parts.iter().any(|part| !part.material.is_same_as(first)) {
            let advice =
                "list it in a job file as a [[sheet]] with its `material` and `thickness`, or put it in a rack";
            return Err(Error::Usage(format!(
                "the parts are of several materials, and --remnant names none; {advice}"
            )));
        }
        for file in &overrides.remnants {
            let shape = self.read_stock(file, settings.import_over(Default::default()))?;
            // A remnant is paid for already, so it is used before a new sheet is.
            self.add_stock(Stock { shape, quantity: Some(1), cost: Some(0.0) }, StockDetails::default());
        }
        self.job.objective = overrides.objective.unwrap_or(self.job.objective);
        Ok(())
    }

    fn override_rules(&mut self, overrides: &Overrides) {
        let job = &mut self.job;
        job.spacing = overrides.spacing.map_or(job.spacing, |spacing| spacing.in_units(job.units));
        job.margin = overrides.margin.map_or(job.margin, |margin| margin.in_units(job.units));
        self.spacing_given |= overrides.spacing.is_some();
        self.margin_given |= overrides.margin.is_some();
        if overrides.guillotine || overrides.stages.is_some() {
            let stages = overrides.stages.or(job.guillotine.and_then(|rule| rule.stages));
            job.guillotine = Some(Guillotine { stages });
            self.guillotine_given = true;
        }
    }

    /// A mirrored part is cut face down, which would put its pockets and drillings on the wrong face. So only what
    /// is said of the part itself lets it be mirrored.
    fn keep_blind_work_face_up(&mut self) {
        let mut names = Vec::new();
        for (part, details) in self.job.parts.iter_mut().zip(&self.details.parts) {
            if part.mirror && details.mirror != Some(true) && details.features.has_blind_work() {
                part.mirror = false;
                names.push(format!("{:?}", part.name));
            }
        }
        if !names.is_empty() {
            let advice = "to allow it, set `mirror` in the part's own [[part]] table, or `can mirror` in its row";
            let message = format!("parts with pockets or drillings are not mirrored: {}; {advice}", listed(&names));
            self.warn(Diagnostic::new("not-mirrored", message));
        }
    }

    /// A warning if, of the stock for some part, some has a price and some costs its area.
    fn mixed_costs(&self) -> Option<Diagnostic> {
        let stocks = || self.job.stocks().iter().zip(&self.details.stocks);
        let priced: Vec<&Material> =
            stocks().filter(|(stock, _)| stock.cost > Some(0.0)).map(|(_, it)| &it.material).collect();
        let competes = |ours: &Material| priced.iter().any(|other| other.serves(ours) || ours.serves(other));
        let by_weight = self.details.materials.iter().any(|entry| entry.per_kg.is_some());
        let unpriced = stocks().position(|(stock, details)| stock.cost.is_none() && competes(&details.material))?;
        let message = format!("sheet {} has no cost though others do, so it costs its area", unpriced + 1);
        (self.job.objective == Objective::Sheets && !by_weight).then(|| Diagnostic::new("mixed-costs", message))
    }

    /// A warning of the `[[material]]` tables that apply to no part, which may be misspelt.
    fn unused_materials(&self) -> Option<Diagnostic> {
        let Job { units, .. } = self.job;
        let materials = self.details.materials.iter().map(|entry| &entry.material);
        let unused =
            materials.filter(|material| !self.details.parts.iter().any(|part| material.serves(&part.material)));
        let titles: Vec<String> = unused.map(|material| format!("{:?}", material.title(units))).collect();
        (!titles.is_empty())
            .then(|| Diagnostic::new("unused-material", format!("no part is of the [[material]] {}", listed(&titles))))
    }
}

/// A warning if the stock is given in a unit other than the job's, beside a length that has none.
fn mixed_units(overrides: &Overrides, units: Units) -> Option<Diagnostic> {
    let stock = overrides.sheets.iter().map(|size| size.width).chain(overrides.strip);
    let imperial = |unit: &Unit| matches!(unit.symbol(), "in" | "ft");
    stock.filter_map(Length::unit).find(|unit| imperial(unit) != (units == Units::Inches))?;
    let bare =
        |length: Option<Length>| length.is_some_and(|length| length.unit().is_none() && length.in_units(units) > 0.0);
    let flag =
        [("--spacing", overrides.spacing), ("--margin", overrides.margin)].into_iter().find(|flag| bare(flag.1))?.0;
    let message =
        format!("{flag} has no unit, so it is in {}, unlike the stock; add a unit, or set --units", units.symbol());
    Some(Diagnostic::new("mixed-units", message))
}
