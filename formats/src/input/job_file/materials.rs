//! The keys of a job file that concern materials, prices and the details of parts.

use offcut_model::{Band, Diagnostic, Material, MaterialDetails, PartDetails};

use super::Reader;
use crate::Error;
use crate::input::finish::Pending;
use crate::input::schema::{Distance, MaterialKey, PartTable, RatesTable, amount};
use crate::input::values::Written;

/// Only foams are lighter than this, in kg/m³, while every density in g/cm³ is below it.
const MIN_LIKELY_DENSITY: f64 = 23.0;

impl Reader<'_> {
    pub(super) fn material(
        &self,
        name: &Option<Written<String>>,
        thickness: &Option<Distance>,
    ) -> Result<Material, Error> {
        Ok(Material::new(name.as_ref().map(|name| name.0.clone()), self.positive(thickness)?))
    }

    fn positive(&self, length: &Option<Distance>) -> Result<Option<f64>, Error> {
        match (self.distance(length)?, length) {
            (Some(0.0), Some(place)) => Err(self.error(place, "this length must be above 0")),
            (value, _) => Ok(value),
        }
    }

    /// Reads the job's own density and rates, and the `[[material]]` tables.
    pub(super) fn materials(&mut self) -> Result<(), Error> {
        let rates = |table: &Option<RatesTable>| table.as_ref().map(RatesTable::rates).unwrap_or_default();
        let mut entries = Vec::new();
        let tables = if let Some(MaterialKey::Tables(tables)) = &self.table.material { &tables[..] } else { &[] };
        for place in tables {
            let (table, mut entry) = (place.get_ref(), MaterialDetails::default());
            entry.material = self.material(&table.name, &table.thickness)?;
            if entries.iter().any(|other: &MaterialDetails| other.material.is_same_as(&entry.material)) {
                return Err(self.error(place, "another [[material]] has the same name and thickness"));
            }
            (entry.density, entry.per_kg) = (amount(&table.density), amount(&table.per_kg));
            entry.rates = rates(&table.rates);
            entry.machine = table.machine.as_deref().map(|name| self.machine_name(name));
            entry.kerf = self.distance(&table.kerf)?;
            entry.spacing = self.distance(&table.spacing)?.filter(|_| self.overrides.spacing.is_none());
            entry.margin = self.distance(&table.margin)?.filter(|_| self.overrides.margin.is_none());
            entries.push(entry);
        }
        let mut general = MaterialDetails::default();
        (general.density, general.rates) = (amount(&self.table.density), rates(&self.table.rates));
        entries.extend((general != MaterialDetails::default()).then_some(general));
        for density in entries.iter().filter_map(|entry| entry.density).filter(|density| *density < MIN_LIKELY_DENSITY)
        {
            let message = format!("the density {density} is read as kg/m³; if it is in g/cm³, multiply it by 1000");
            self.input.warn(Diagnostic::new("unlikely-density", message).in_file(self.source.file));
        }
        self.input.details.materials = entries;
        self.input.details.currency = self.table.currency.as_ref().map(|currency| currency.0.clone());
        Ok(())
    }

    /// What a `[[part]]` table says of all the parts that it gives.
    pub(super) fn part_details(&self, table: &PartTable) -> Result<PartDetails, Error> {
        let mut details = PartDetails::default();
        details.material = self.material(&table.material, &table.thickness)?;
        details.label = table.label.as_ref().map(|label| label.0.clone());
        details.priority = table.priority.unwrap_or_default();
        details.filler = table.filler.unwrap_or_default();
        details.grain = table.grain.as_ref().map(|grain| grain.0);
        details.mirror = table.mirror;
        if let Some(Written(bands)) = &table.banding {
            details.banding.edges = bands.0.clone();
            details.banding = details.banding.scaled(self.input.job.units.millimetres().recip());
        }
        Ok(details)
    }

    /// The keys that apply once all parts and stock are known.
    pub(super) fn pending(&self) -> Result<Pending, Error> {
        let table = self.table;
        let name = if let Some(MaterialKey::Name(name)) = &table.material { Some(name.clone()) } else { None };
        let bands = table.band.iter().map(|table| {
            let mut band = Band::new(&table.name.0, self.distance(&table.thickness)?);
            band.per_metre = amount(&table.per_metre);
            Ok(band)
        });
        Ok(Pending {
            material: Material::new(name, self.positive(&table.thickness)?),
            bands: bands.collect::<Result<_, Error>>()?,
            trim: table.trim.as_ref().map(|trims| trims.0.in_units(self.input.job.units)),
            sheet_grain: table.sheet_grain.as_ref().map(|grain| grain.0),
            deduct_banding: table.deduct_banding.unwrap_or_default(),
            mark_names: table.mark_names.unwrap_or_default(),
            mark_height: self.positive(&table.mark_height)?,
        })
    }
}

/// Gives a part what its table has `stated` and its own file has not.
pub(super) fn fill_in(details: &mut PartDetails, stated: &PartDetails) {
    details.material = details.material.or(&stated.material);
    details.label = details.label.take().or_else(|| stated.label.clone());
    details.priority = if details.priority == 0 { stated.priority } else { details.priority };
    details.filler |= stated.filler;
    details.grain = details.grain.or(stated.grain);
    details.mirror = details.mirror.or(stated.mirror);
    if details.banding.bands().next().is_none() {
        details.banding.edges = stated.banding.edges.clone();
    }
}
