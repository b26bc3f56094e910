//! The report of a whole order, which links to that of each material.

use crate::html::{Html, html, page};
use crate::output::{OrderResults, Results};

/// The page.
pub(crate) fn order(order: &OrderResults) -> String {
    let row = |(folder, results): &(&str, Results)| {
        let layout = results.contents.layout;
        let title = results.details.material().title(layout.job.units);
        html!("<li><a href=\"{}/report.html\">{}</a>: {} sheets", folder, title, layout.sheets.len())
    };
    let rows: Html = order.materials.iter().map(row).collect();
    let warnings: Html = order.warnings.iter().map(|warning| html!("<li>{}", warning)).collect();
    page("Order", super::STYLE, &html!("<main><h1>Order</h1><ul>{}</ul><ul>{}</ul></main>", rows, warnings), None)
}
