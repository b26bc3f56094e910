//! `[part.each.NAME]`, which changes one of the parts that a file gives.

use std::collections::BTreeMap;
use std::path::PathBuf;

use offcut_core::{Part, Rotations};
use offcut_model::text::closest;
use offcut_model::{Diagnostic, GrainAxis, PartDetails};
use serde::Deserialize;

use super::Reader;
use crate::Error;
use crate::input::schema::Distance;
use crate::input::values::Written;

/// The table of a job file that a part comes from.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct PartSource {
    /// The index of its `[[part]]` table.
    pub table: usize,
    /// Its name in that table's `each`, if the table's own keys cannot change this part alone: the file has several
    /// parts, or says itself how many are wanted or what they are made of.
    pub each: Option<String>,
    /// Its drawing, if the table's file is an order whose row names one.
    pub drawing: Option<PathBuf>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, expecting = "a table such as { quantity = 2 }")]
pub(in crate::input) struct EachTable {
    quantity: Option<Written<u32>>,
    material: Option<Written<String>>,
    thickness: Option<Distance>,
    rotations: Option<Written<Rotations>>,
    mirror: Option<bool>,
    grain: Option<Written<GrainAxis>>,
}

impl Reader<'_> {
    /// Changes the `parts` of one file, before the table's quantity multiplies theirs, and records their sources.
    pub(super) fn apply_each(
        &mut self,
        table: usize,
        each: &BTreeMap<String, EachTable>,
        parts: &mut [(Part, PartDetails)],
        mut ordered_from: BTreeMap<usize, PathBuf>,
    ) -> Result<(), Error> {
        let keys = self.table.part[table].get_ref();
        let is_list = keys.file.as_deref().is_some_and(|file| !crate::edit::job::is_drawing(file));
        let is_one_of_many = is_list || parts.len() > 1;
        for (index, (part, details)) in parts.iter_mut().enumerate() {
            let own = each.get(&part.name);
            let is_apart = is_one_of_many || part.quantity != 1 || own.is_some();
            let drawing = ordered_from.remove(&index);
            self.input.sources.push(PartSource { table, each: is_apart.then(|| part.name.clone()), drawing });
            let Some(own) = own else { continue };
            part.quantity = own.quantity.as_ref().map_or(part.quantity, |quantity| quantity.0);
            if let Some(rotations) = own.rotations.as_ref().filter(|_| self.overrides.rotations.is_none()) {
                part.rotations = rotations.0.clone();
            }
            details.material = self.material(&own.material, &own.thickness)?.or(&details.material);
            details.mirror = own.mirror.or(details.mirror);
            details.grain = own.grain.as_ref().map(|grain| grain.0).or(details.grain);
        }
        let names = || parts.iter().map(|(part, _)| part.name.as_str());
        for name in each.keys().filter(|name| !names().any(|known| known == *name)) {
            let hint = closest(name, names()).map_or(String::new(), |hint| format!("; did you mean {hint:?}?"));
            let message =
                format!("`each` names {name:?}, but the file of [[part]] {} has no such part{hint}", table + 1);
            self.input.warn(Diagnostic::new("unknown-part", message).in_file(self.source.file));
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use offcut_model::Files;

    use crate::input::{Settings, load};

    #[test]
    fn one_row_of_a_list_can_be_changed() {
        let job = "[strip]\nheight = 900\n[[part]]\nsize = [1, 1]\n[[part]]\nfile = 'list.csv'\nquantity = 2\n\
                   [part.each]\ndoor = { quantity = 5, material = 'ash', rotations = [0] }\ndoro = { quantity = 1 }";
        let list = "name,length,width,quantity,material\nside,600,300,2,oak\ndoor,500,300,1,oak\n";
        let files = Files::in_memory().with("job.toml", job).with("list.csv", list);
        let input = load(&["job.toml".into()], &Settings { files, ..Settings::default() }).unwrap();
        assert_eq!(input.job.parts.iter().map(|part| part.quantity).collect::<Vec<_>>(), [1, 4, 10]);
        assert_eq!(input.details.part(2).material.name.as_deref(), Some("ash"));
        assert!(!input.job.parts[2].rotations.allows(180.0));
        let sources: Vec<_> = input.sources.iter().map(|source| (source.table, source.each.as_deref())).collect();
        assert_eq!(sources, [(0, None), (1, Some("side")), (1, Some("door"))]);
        assert!(input.warnings.iter().any(|warning| warning.contains("did you mean \"door\"")));
    }
}
