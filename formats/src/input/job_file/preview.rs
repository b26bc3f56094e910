//! The drawing of one `[[part]]` table, as the job reads it.

use std::path::Path;

use offcut_import::Preview;

use super::Reader;
use crate::Error;
use crate::error::Source;
use crate::input::schema::JobTable;
use crate::input::{Input, Settings};

/// The drawing of the `[[part]]` table at `index` in the job `file`, in millimetres, with its layers and defects.
/// If the table's file is an order, `ordered` is the drawing to show, as a [`PartSource`](super::PartSource) has it.
pub fn preview(file: &Path, index: usize, ordered: Option<&Path>, settings: &Settings) -> Result<Preview, Error> {
    let source = Source::load(file, &settings.files)?;
    let table: JobTable = source.toml()?;
    let input = Input::empty(table.units.as_ref().map(|units| units.0).unwrap_or_default());
    let reader = Reader { source: &source, table: &table, settings, overrides: &settings.overrides, input };
    let missing = || Error::file(file, format!("[[part]] {} names no drawing", index + 1));
    let part = table.part.get(index).ok_or_else(missing)?;
    let drawing = reader.resolve(part.get_ref().file.as_deref().ok_or_else(missing)?);
    let mut import = reader.import(&part.get_ref().import).map_err(|cause| reader.error(part, cause))?;
    import.material = reader.part_details(part.get_ref())?.material.scaled(reader.input.job.units.millimetres());
    Ok(offcut_import::preview(ordered.unwrap_or(&drawing), &import)?)
}
