//! `report.html`: one file that works offline and prints. It is whole without its script, which adds pan, zoom,
//! names on the parts, and playback.

mod figure;
mod label;
mod order;
pub(crate) mod text;

use offcut_cam::Totals;
use offcut_core::{Job, Layout, Objective, Rotations, Sheet, Supply};
use offcut_geometry::Shape;

pub(crate) use self::order::order;
pub(crate) use self::text::escape;
use self::text::{amount, area, counted, distance, duration, percent, size};
use crate::output::Contents;
use crate::svg::fill;

const STYLE: &str = include_str!("report/report.css");
const SCRIPT: &str = include_str!("report/report.js");

/// The page may load nothing at all.
const POLICY: &str = "default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'";

/// The most sheets that a row of the table of parts links to.
const SHEETS_LISTED: usize = 12;

/// The page. `remnants` has an entry for each sheet.
pub(crate) fn write(contents: &Contents, remnants: &[Option<Shape>]) -> String {
    let layout = contents.layout;
    let sheets: String =
        remnants.iter().enumerate().map(|(index, remnant)| sheet(contents, index, remnant.as_ref())).collect();
    let saw = if layout.job.guillotine.is_some() { " · <a href=\"cuts.html\">Saw plan</a>" } else { "" };
    format!(
        "<!doctype html>\n<!-- {signature} -->\n<html lang=\"en\">\n<meta charset=\"utf-8\">\n\
         <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
         <meta http-equiv=\"Content-Security-Policy\" content=\"{POLICY}\">\n\
         <title>Nest report</title>\n<style>\n{STYLE}</style>\n\
         <header><h1>Nest report</h1><p>{rules}{saw}</p></header>\n<main>\n\
         <dl class=\"figures\">{figures}</dl>\n{leftovers}{warnings}{symbols}{sheets}{parts}</main>\n\
         <footer>offcut {version}</footer>\n<script type=\"module\">\n{SCRIPT}</script>\n</html>\n",
        signature = crate::SIGNATURE,
        version = env!("CARGO_PKG_VERSION"),
        rules = rules(layout),
        figures = figures(contents, remnants),
        leftovers = leftovers(layout),
        warnings = warnings(contents),
        symbols = figure::symbols(layout),
        parts = parts(layout),
    )
}

fn rules(Layout { job, summary, .. }: &Layout) -> String {
    let unit = job.units.symbol();
    let mut rules =
        vec![format!("Spacing {} {unit}", amount(job.spacing)), format!("margin {} {unit}", amount(job.margin))];
    rules.extend(job.guillotine.map(|rule| match rule.stages {
        Some(stages) => format!("edge-to-edge cuts in {}", counted(stages as usize, "stage")),
        None => "edge-to-edge cuts".into(),
    }));
    rules.extend((!summary.solver.is_empty()).then(|| format!("solver {}", escape(&summary.solver))));
    rules.join(" · ")
}

fn figures(contents: &Contents, remnants: &[Option<Shape>]) -> String {
    let Layout { job, sheets, summary } = contents.layout;
    let tile =
        |name: &str, value: String, note: String| format!("<div><dt>{name}</dt><dd><b>{value}</b>{note}</dd></div>");
    let placed: usize = sheets.iter().map(|sheet| sheet.placements.len()).sum();
    let wanted: u64 = job.parts.iter().map(|part| u64::from(part.quantity)).sum();
    let mut tiles = vec![tile("Parts placed", placed.to_string(), format!("of {wanted}"))];
    if job.objective != Objective::Strip {
        tiles.push(tile("Sheets", sheets.len().to_string(), String::new()));
    }
    let kept: f64 = remnants.iter().flatten().map(Shape::area).sum();
    let mut net = String::new();
    if kept > 0.0 {
        let stock: f64 = sheets.iter().map(|sheet| job.stocks()[sheet.stock].shape.area()).sum();
        net = format!("{} net of offcuts", percent(summary.density * stock / (stock - kept)));
    }
    tiles.push(tile("Utilisation", percent(summary.density), net));
    let (name, show) = objective(job);
    let grid = summary.grid.map(|step| format!(" on a grid of {}", amount(step))).unwrap_or_default();
    let proof = match summary.bound {
        _ if summary.optimal => format!("proven optimal{grid}"),
        Some(bound) if job.objective == Objective::Value => format!("at most {} is possible{grid}", show(bound)),
        Some(bound) => format!("at least {} is needed{grid}", show(bound)),
        None => String::new(),
    };
    tiles.push(tile(name, show(summary.objective), proof));
    if kept > 0.0 {
        tiles.push(tile("Offcuts", area(kept, job.units), counted(remnants.iter().flatten().count(), "piece")));
    }
    if !contents.programs.is_empty() {
        let totals: Totals = contents.programs.iter().map(|program| program.toolpath.totals).sum();
        tiles.push(tile("Cut time", duration(totals.seconds), cutting(totals, job)));
    }
    tiles.concat()
}

/// What the objective is called, and how it is shown. A cost or value that the user left out is an area.
fn objective(job: &Job) -> (&'static str, Box<dyn Fn(f64) -> String>) {
    let units = job.units;
    let as_area = Box::new(move |value| area(value, units));
    match job.objective {
        Objective::Strip => ("Length", Box::new(move |length| format!("{} {}", amount(length), units.symbol()))),
        Objective::Sheets if job.stocks().iter().all(|stock| stock.cost.is_none_or(|cost| cost == 0.0)) => {
            ("New stock used", as_area)
        }
        Objective::Sheets => ("Cost", Box::new(amount)),
        Objective::Value if job.parts.iter().all(|part| part.value.is_none()) => ("Area placed", as_area),
        Objective::Value => ("Value", Box::new(amount)),
    }
}

fn cutting(totals: Totals, job: &Job) -> String {
    let (cut, travel) = (distance(totals.cut, job.units), distance(totals.travel, job.units));
    format!("{}, {cut} cut, {travel} of rapids", counted(totals.pierces, "pierce"))
}

fn notice(id: &str, title: &str, lines: impl Iterator<Item = String>) -> String {
    let items: String = lines.map(|line| format!("<li>{}</li>", escape(&line))).collect();
    if items.is_empty() {
        items
    } else {
        format!("<section id=\"{id}\" class=\"notice\"><h2>{title}</h2><ul>{items}</ul></section>\n")
    }
}

fn leftovers(layout: &Layout) -> String {
    let job = &layout.job;
    let short = job.parts.iter().zip(layout.placed_counts()).filter(|(part, placed)| *placed < job.required(part));
    notice(
        "leftovers",
        "Left over",
        short.map(|(part, placed)| format!("{} × {}", job.required(part) - placed, part.name)),
    )
}

fn warnings(contents: &Contents) -> String {
    let of_sheets = contents.programs.iter().zip(1..).flat_map(|(program, number)| {
        let unsaid = |warning: &&String| !contents.warnings.iter().any(|said| said.contains(*warning));
        program.toolpath.warnings.iter().filter(unsaid).map(move |warning| format!("sheet {number}: {warning}"))
    });
    notice("warnings", "Warnings", contents.warnings.iter().cloned().chain(of_sheets))
}

fn sheet(contents: &Contents, index: usize, remnant: Option<&Shape>) -> String {
    let (layout, number) = (contents.layout, index + 1);
    let (job, sheet) = (&layout.job, &layout.sheets[index]);
    let (stock, toolpath) = (layout.stock_shape(sheet), contents.programs.get(index).map(|program| &program.toolpath));
    let mut facts = vec![
        size(stock.bounds(), job.units),
        counted(sheet.placements.len(), "part"),
        format!("{} used", percent(part_area(job, sheet) / stock.area())),
    ];
    facts.extend(
        job.stocks().get(sheet.stock).and_then(|stock| stock.cost).map(|cost| format!("cost {}", amount(cost))),
    );
    facts.extend(remnant.map(|shape| {
        format!("offcut of {} within {}", area(shape.area(), job.units), size(shape.bounds(), job.units))
    }));
    facts.extend(
        toolpath.map(|toolpath| format!("{} ({})", duration(toolpath.totals.seconds), cutting(toolpath.totals, job))),
    );
    let files = [
        ("sheet", "dxf", true),
        ("sheet", "svg", true),
        ("sheet", "nc", toolpath.is_some()),
        ("offcut", "dxf", remnant.is_some()),
    ];
    let link = |(stem, kind, written): (&str, &str, bool)| {
        written.then(|| format!("<a href=\"{stem}-{number}.{kind}\">{stem}-{number}.{kind}</a>"))
    };
    let title = match job.supply {
        Supply::Strip { .. } => "Strip".into(),
        Supply::Sheets(_) => format!("Sheet {number} of {}", layout.sheets.len()),
    };
    format!(
        "<section id=\"sheet-{number}\" class=\"sheet\"><div class=\"heading\"><h2>{title}</h2><nav>{}</nav></div>\n<p>{}</p>\n{}</section>\n",
        files.into_iter().filter_map(link).collect::<String>(),
        facts.join(" · "),
        figure::figure(sheet, &stock, remnant, toolpath),
    )
}

fn part_area(job: &Job, sheet: &Sheet) -> f64 {
    let counts = job.placed_counts(std::slice::from_ref(sheet));
    let present = job.parts.iter().zip(counts).filter(|(_, count)| *count > 0);
    present.map(|(part, count)| f64::from(count) * part.shape.area()).sum()
}

fn parts(layout: &Layout) -> String {
    let job = &layout.job;
    let mut found_on = vec![Vec::new(); job.parts.len()];
    for (sheet, number) in layout.sheets.iter().zip(1..) {
        sheet.placements.iter().for_each(|placement| found_on[placement.part].push(number));
    }
    let row = |(index, mut numbers): (usize, Vec<usize>)| {
        let (part, placed) = (&job.parts[index], numbers.len() as u32);
        numbers.dedup();
        let links =
            numbers.iter().take(SHEETS_LISTED).map(|number| format!("<a href=\"#sheet-{number}\">{number}</a> "));
        let more = (numbers.len() > SHEETS_LISTED).then(|| format!("and {} more", numbers.len() - SHEETS_LISTED));
        let turns = match &part.rotations {
            Rotations::Any => "any".into(),
            Rotations::Only(angles) if angles.len() > 4 => counted(angles.len(), "angle"),
            Rotations::Only(angles) => angles.iter().map(|&angle| amount(angle) + "°").collect::<Vec<_>>().join(" "),
        };
        format!(
            "<tr{}><th scope=\"row\"><i style=\"background:{}\"></i>{}<td>{}<td>{turns}{}<td class=\"count\">{}\
             <td class=\"count\">{placed}<td class=\"count\">{}<td>{}\n",
            if placed < job.required(part) { " class=\"short\"" } else { "" },
            fill(index),
            escape(&part.name),
            size(part.shape.bounds(), job.units),
            if part.mirror { ", may flip" } else { "" },
            part.quantity,
            part.quantity.saturating_sub(placed),
            links.chain(more).collect::<String>(),
        )
    };
    format!(
        "<section id=\"parts\"><h2>Parts</h2><table><thead><tr><th>Part<th>Size<th>Rotations<th class=\"count\">Wanted\
         <th class=\"count\">Placed<th class=\"count\">Left over<th>Sheets</thead><tbody>\n{}</tbody></table></section>\n",
        found_on.into_iter().enumerate().map(row).collect::<String>()
    )
}
