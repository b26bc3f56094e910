//! The `[[pin]]` tables of a job file. Whether the pinned parts fit is checked when the job is nested.

use std::collections::HashMap;

use offcut_core::Supply;
use offcut_core::validate::LARGEST_LENGTH;
use offcut_geometry::{Orientation, Point, Units};
use offcut_model::Pin;
use offcut_model::text::closest;
use toml::Spanned;

use crate::Error;
use crate::error::Source;
use crate::input::Input;
use crate::input::schema::PinTable;

/// The pins of the finished `input`, whose job file has its lengths in `units`.
pub(super) fn read(
    tables: &[Spanned<PinTable>],
    units: Units,
    input: &Input,
    source: &Source,
) -> Result<Vec<Pin>, Error> {
    if tables.is_empty() {
        return Ok(Vec::new());
    }
    let Input { job, details, .. } = input;
    let indices: HashMap<&str, usize> = job.parts.iter().map(|part| part.name.as_str()).zip(0..).collect();
    let mut counts = vec![0; job.parts.len()];
    // For each sheet number, the first pin of each material.
    let mut sheets: HashMap<usize, Vec<Pin>> = HashMap::new();
    let mut pin = |table: &PinTable| {
        let name = &table.part;
        let &part = indices.get(name.as_str()).ok_or_else(|| {
            let hint = closest(name, job.parts.iter().map(|part| part.name.as_str()));
            format!(
                "the job has no part {name:?}{}",
                hint.map_or(String::new(), |hint| format!("; did you mean {hint:?}?"))
            )
        })?;
        counts[part] += 1;
        if counts[part] > job.parts[part].quantity {
            return Err(format!("{name:?} is pinned more often than its quantity, {}", job.parts[part].quantity));
        }
        let sheet =
            table.sheet.as_ref().map_or(1, |sheet| sheet.0).checked_sub(1).ok_or("sheets count from 1")? as usize;
        let material = &details.part(part).material;
        let neighbours = sheets.entry(sheet).or_default();
        let shared =
            neighbours.iter().find(|pin| details.part(pin.part).material.is_same_as(material)).map(|pin| pin.stock);
        let serves = |index: usize| index < job.stocks().len() && details.stock(index).material.serves(material);
        let stock = match (&job.supply, table.stock.as_ref().map(|stock| stock.0 as usize).or(shared)) {
            (Supply::Strip { .. }, None | Some(0)) if sheet == 0 => 0,
            (Supply::Strip { .. }, _) => return Err("a strip is sheet 1 of stock 0".into()),
            (_, Some(stock)) if !serves(stock) => {
                return Err(format!("the job has no stock {stock} for {name:?}; the first [[sheet]] is stock 0"));
            }
            (_, Some(stock)) if shared.is_some_and(|shared| shared != stock) => {
                return Err(format!("another pin on sheet {} names other stock", sheet + 1));
            }
            (_, Some(stock)) => stock,
            (_, None) => {
                (0..job.stocks().len()).find(|&index| serves(index)).ok_or(format!("no stock is for {name:?}"))?
            }
        };
        let factor = units.millimetres() / job.units.millimetres();
        let position = Point::new(table.x.0.in_units(units), table.y.0.in_units(units)) * factor;
        if !(-720.0..=720.0).contains(&table.rotation) || position.length() > LARGEST_LENGTH {
            return Err("the pin's position or rotation is out of range".into());
        }
        let pin =
            Pin::new(part, sheet, stock, Orientation { rotation: table.rotation, mirror: table.mirror }.at(position));
        neighbours.extend(shared.is_none().then_some(pin));
        Ok(pin)
    };
    tables
        .iter()
        .map(|table| pin(table.get_ref()).map_err(|cause: String| source.error_at(table.span().start, cause)))
        .collect()
}
