//! An earlier result, carried over to the order at hand.

use std::collections::HashMap;
use std::path::Path;

use offcut_core::{Job, Layout, Placement, Sheet};
use offcut_formats::{layout, output};
use offcut_model::text::counted;
use offcut_model::{Diagnostic, Files};

use super::fillers;
use crate::{Error, MaterialJob};

/// A layout to improve on.
#[derive(Clone, Debug)]
pub(crate) struct Start {
    /// With the indices of the job at hand. The host checks that they are valid for it.
    pub sheets: Vec<Sheet>,
    /// What found it.
    pub solver: String,
}

impl MaterialJob {
    /// Makes the search go on from `earlier`, and returns how many of its placements are left out.
    ///
    /// Parts are matched by name and stock by shape, so the order may have changed since. Copies that are no longer
    /// wanted are left out. Fillers are placed anew.
    pub fn start_from(&mut self, earlier: &Layout) -> Result<usize, Error> {
        let job = fillers::without(&self.job, &self.details);
        if earlier.job.units != job.units {
            let (theirs, own) = (earlier.job.units.symbol(), job.units.symbol());
            return Err(Diagnostic::new("bad-start", format!("it is in {theirs}, but the job is in {own}")).into());
        }
        let indices: HashMap<&str, usize> = job.parts.iter().map(|part| &*part.name).zip(0..).collect();
        let mut wanted: Vec<u32> = job.parts.iter().map(|part| part.quantity).collect();
        let mut dropped = 0;
        let mut carried = |placement: &Placement| {
            let part = earlier.job.parts.get(placement.part).and_then(|part| indices.get(&*part.name).copied());
            if let Some(part) = part.filter(|&part| wanted[part] > 0) {
                wanted[part] -= 1;
                return Some(Placement { part, ..*placement });
            }
            dropped += usize::from(part.is_none_or(|part| !self.details.part(part).filler));
            None
        };
        let sheets = earlier.sheets.iter().map(|sheet| Sheet {
            stock: same_stock(&earlier.job, sheet.stock, &job),
            placements: sheet.placements.iter().filter_map(&mut carried).collect(),
        });
        let sheets: Vec<Sheet> = sheets.filter(|sheet| !sheet.placements.is_empty()).collect();
        self.start = (!sheets.is_empty()).then(|| Start { sheets, solver: earlier.summary.solver.clone() });
        Ok(dropped)
    }
}

/// Gives each of `materials` its layout in the result at `path`, which is a `layout.json` or an output folder.
pub(crate) fn assign(
    path: &Path,
    files: &Files,
    materials: &mut [MaterialJob],
    warnings: &mut Vec<Diagnostic>,
) -> Result<(), Error> {
    let layouts = output::layouts_in(path, files)?;
    let mut has_parts = false;
    for file in &layouts {
        let (earlier, details) = layout::load(file, files)?;
        let is_only_choice = layouts.len() == 1 && materials.len() == 1;
        let own =
            materials.iter_mut().find(|own| is_only_choice || own.details.material().is_same_as(details.material()));
        let dropped = match own {
            Some(own) => own.start_from(&earlier).map_err(|error| error.map(|cause| cause.in_file(file)))?,
            None => earlier.sheets.iter().map(|sheet| sheet.placements.len()).sum(),
        };
        has_parts |= dropped > 0;
        if dropped > 0 {
            let message = format!("leaving out {} that the job lacks", counted(dropped, "part"));
            warnings.push(Diagnostic::new("start-parts-dropped", message).in_file(file));
        }
    }
    if has_parts && materials.iter().all(|own| own.start.is_none()) {
        return Err(Diagnostic::new("bad-start", "it has none of the job's parts").in_file(path).into());
    }
    Ok(())
}

/// The index in `job` of available stock with the shape of `earlier`'s stock `index`; failing that, `index` itself.
fn same_stock(earlier: &Job, index: usize, job: &Job) -> usize {
    let shape = earlier.stocks().get(index).map(|stock| &stock.shape);
    let is_same = |&candidate: &usize| {
        job.stocks().get(candidate).is_some_and(|stock| stock.quantity != Some(0) && Some(&stock.shape) == shape)
    };
    std::iter::once(index).chain(0..job.stocks().len()).find(is_same).unwrap_or(index)
}
