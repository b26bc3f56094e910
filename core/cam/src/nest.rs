//! What is to be cut from one sheet.

use offcut_core::Layout;
use offcut_core::remnant::remnant_with;
use offcut_geometry::{Bounds, Path, Shape};
use offcut_model::{Details, Style, Trim};
use offcut_plugin::{Placement, Sheet};

/// What lies on one sheet, in the units of its parts.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Nest {
    /// The stock, if it is known. Leads stay within it.
    pub stock: Option<Shape>,
    /// The parts to cut out.
    pub placements: Vec<Placement>,
    /// Open lines to cut or score as they are, with no offset.
    pub lines: Vec<Path>,
    /// What is engraved besides the parts' own marks.
    pub marks: Vec<Path>,
    /// The style of each of those marks. Missing ones have the default.
    pub mark_styles: Vec<Style>,
    /// Whether it is a guillotine pattern, whose scores run from edge to edge.
    pub edge_to_edge: bool,
    /// Whether the stock is cut from a roll.
    pub is_roll: bool,
    /// The piece of the stock that is kept for another job.
    pub offcut: Option<Shape>,
    /// The whole sheet, if the stock is what its trims leave of it. A wheel scores the trims too.
    pub untrimmed: Option<Bounds>,
}

impl Nest {
    /// One sheet of a layout.
    pub fn of_sheet(layout: &Layout, sheet: &Sheet) -> Self {
        Self::of_sheet_with(layout, &Details::default(), sheet)
    }

    /// One sheet of a layout whose job has `details`.
    pub fn of_sheet_with(layout: &Layout, details: &Details, sheet: &Sheet) -> Self {
        let (stock, trim) = (layout.stock_shape(sheet), details.stock(sheet.stock).trim);
        Self {
            untrimmed: (trim != Trim::default()).then(|| trim.around(stock.bounds())),
            stock: Some(stock),
            placements: sheet.placements.clone(),
            edge_to_edge: layout.job.guillotine.is_some(),
            is_roll: layout.job.stocks().is_empty(),
            offcut: remnant_with(&layout.job, details, sheet),
            ..Self::default()
        }
    }
}
