//! What `nest` and `cut` print at their end.

use std::path::{Path, PathBuf};

use offcut_cam::{Machine, Process};
use offcut_core::{Layout, Objective, Summary};
use offcut_model::text::{counted, duration, figure};
use offcut_pipeline::{Outcome, Programs};

use crate::session;

/// Prints the sheets, the utilisation and the machine time of each material, and where the files are.
pub fn print_outcome(outcome: &Outcome, folder: &Path, files: &[PathBuf]) {
    let seconds = session::started().elapsed().as_secs_f64();
    for own in &outcome.materials {
        let (layout, indent) = (&own.layout, if own.title.is_some() { "  " } else { "" });
        match own.title.as_ref().zip(own.folder.as_ref()) {
            Some((title, name)) => {
                println!("{title}, in {}", folder.join(name).display());
                println!("{indent}{}; solver {}", nested(layout), layout.summary.solver);
            }
            None => println!("{}\nSolver {}, {seconds:.2} s", nested(layout), layout.summary.solver),
        }
        own.machine.iter().for_each(|machine| print_programs(machine, &own.programs, indent));
    }
    if outcome.materials.len() > 1 {
        let sheets = outcome.materials.iter().map(|own| own.layout.sheets.len()).sum();
        println!("{} on {}, {seconds:.2} s", counted(outcome.materials.len(), "material"), counted(sheets, "sheet"));
    }
    let report = folder.join("report.html");
    println!("Wrote {} to {}; open {}", counted(files.len(), "file"), folder.display(), report.display());
}

/// Prints the machine, and the lengths, pierces and time of all sheets together.
pub fn print_programs(machine: &Machine, programs: &Programs, indent: &str) {
    let Some(units) = programs.sheets.first().map(|program| program.toolpath.units) else { return };
    let totals = programs.totals();
    let length = |value: f64| format!("{value:.1} {}", units.symbol());
    let setting = |millimetres: f64| format!("{} {}", figure(millimetres / units.millimetres()), units.symbol());
    let Machine { name, kerf, milling, .. } = machine;
    let (title, verb, start) = match machine.process {
        Process::Score => (name.clone(), "score", "stroke"),
        Process::Router => {
            (format!("{name}, {} tool, {} stock", setting(*kerf), setting(milling.thickness)), "cut", "plunge")
        }
        _ => (format!("{name}, {} kerf", setting(*kerf)), "cut", "pierce"),
    };
    let marked = if totals.marked > 0.0 { format!(", mark {}", length(totals.marked)) } else { String::new() };
    let (cut, travel) = (length(totals.cut), length(totals.travel));
    let (pierces, time) = (counted(totals.pierces, start), duration(totals.seconds));
    println!("{indent}Machine {title}: {verb} {cut}{marked}, travel {travel}, {pierces}, about {time}");
    if machine.process == Process::Score {
        let proof = match programs.travel_gap {
            Some(0.0) => " (proven the shortest)".to_owned(),
            Some(gap) => format!(" (at most {} over the shortest)", length(gap / units.millimetres())),
            None => String::new(),
        };
        println!("{indent}Cycle {}{proof}", length(totals.cut + totals.travel));
    }
}

fn nested(layout: &Layout) -> String {
    let Layout { job, sheets, summary } = layout;
    let placed: usize = sheets.iter().map(|sheet| sheet.placements.len()).sum();
    let wanted: usize = job.parts.iter().map(|part| part.quantity as usize).sum();
    let parts =
        if placed == wanted { counted(placed, "part") } else { format!("{placed} of {}", counted(wanted, "part")) };
    let is_priced = |stock: &offcut_core::Stock| stock.quantity != Some(0) && stock.cost > Some(0.0);
    let (objective, sheets) = (figure(summary.objective), counted(sheets.len(), "sheet"));
    let stock = match job.objective {
        Objective::Strip => format!("{objective} {} of strip", job.units.symbol()),
        Objective::Value => format!("{sheets}, value {objective}"),
        Objective::Sheets if job.stocks().iter().any(is_priced) => format!("{sheets}, cost {objective}"),
        Objective::Sheets => sheets,
    };
    format!("Nested {parts} on {stock}, utilisation {:.1}%{}", 100.0 * summary.density, proven(layout))
}

fn proven(layout: &Layout) -> String {
    let Summary { bound, optimal, grid, .. } = layout.summary;
    let on_grid = grid.map(|step| format!(" on a grid of {}", figure(step))).unwrap_or_default();
    match (bound, layout.job.objective) {
        (_, Objective::Sheets) if optimal => format!(" (proven the least stock{on_grid})"),
        _ if optimal => format!(" (proven optimal{on_grid})"),
        (Some(bound), Objective::Strip | Objective::Value) => format!(" (bound {}{on_grid})", figure(bound)),
        _ => String::new(),
    }
}
