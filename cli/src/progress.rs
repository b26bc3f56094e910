//! Prints the pipeline's events: warnings always, and on a terminal a line that shows how the work is going.

use std::io::{IsTerminal, Write};
use std::sync::{Mutex, PoisonError};

use offcut_core::Objective;
use offcut_model::text::{counted, figure};
use offcut_pipeline::{Event, MaterialJob, Order, Stage};

use crate::session;

/// A longer line would wrap on a usual terminal, and could then not be overwritten.
const WIDTH: usize = 79;

/// The characters of the progress line that is on the screen.
static DRAWN_WIDTH: Mutex<usize> = Mutex::new(0);

/// Prints `event` if it is a note, a warning or an error.
pub fn print_message(event: Event) {
    match event {
        Event::Note { text, .. } => print_line(&format!("note: {text}")),
        Event::Warning(warning) => print_line(&format!("warning: {warning}")),
        Event::Error(error) => print_line(&format!("error: {error}")),
        _ => {}
    }
}

/// Prints a line to standard error, in place of any progress line. A failure is ignored: after SIGHUP the terminal
/// has gone, and the layout must be saved all the same.
pub fn print_line(text: &str) {
    draw("");
    std::io::stderr().write_all(format!("{text}\n").as_bytes()).ok();
}

/// Overwrites the line with spaces rather than escape codes, which old Windows consoles would print.
fn draw(text: &str) {
    let mut width = DRAWN_WIDTH.lock().unwrap_or_else(PoisonError::into_inner);
    if *width > 0 || !text.is_empty() {
        let line = format!("\r{:width$}\r{text:.WIDTH$}", "", width = *width);
        std::io::stderr().write_all(line.as_bytes()).ok();
    }
    *width = text.chars().count().min(WIDTH);
}

/// What the line needs to know of one material.
struct Material {
    prefix: String,
    objective: Objective,
    unit: &'static str,
    largest_sheet: f64,
}

#[derive(Default)]
struct Standing {
    material: usize,
    solver: String,
    best: Option<String>,
}

/// The progress line of an order.
pub struct Progress {
    materials: Vec<Material>,
    is_terminal: bool,
    standing: Mutex<Standing>,
}

impl Progress {
    pub fn new(order: &Order) -> Self {
        let material = |own: &MaterialJob| {
            let stocks = own.job.stocks().iter().filter(|stock| stock.quantity != Some(0));
            Material {
                prefix: own.title.as_ref().map(|title| format!("{title}  ")).unwrap_or_default(),
                objective: own.job.objective,
                unit: own.job.units.symbol(),
                largest_sheet: stocks.map(|stock| stock.shape.area()).fold(0.0, f64::max),
            }
        };
        let materials = order.materials.iter().map(material).collect();
        Self { materials, is_terminal: std::io::stderr().is_terminal(), standing: Mutex::default() }
    }

    pub fn show(&self, event: Event) {
        print_message(event);
        if !self.is_terminal {
            return;
        }
        let mut standing = self.standing.lock().unwrap_or_else(PoisonError::into_inner);
        let material = &self.materials[standing.material];
        let line = |text: &str| {
            draw(&format!("{:.1} s  {}{text}", session::started().elapsed().as_secs_f64(), material.prefix));
        };
        match event {
            Event::Stage { stage: Stage::Write, .. } => draw(""),
            Event::Stage { material, .. } => {
                *standing = Standing { material: material.unwrap_or(0), ..Standing::default() };
            }
            Event::Solver { name, .. } => name.clone_into(&mut standing.solver),
            Event::Layout { sheets, objective, missing, spare_area, .. } => {
                standing.best = Some(match material.objective {
                    _ if missing > 0 => format!("{} to place", counted(missing as usize, "part")),
                    Objective::Strip => format!("length {} {}", figure(objective), material.unit),
                    Objective::Value => format!("value {}", figure(objective)),
                    Objective::Sheets => {
                        let spare = 100.0 * spare_area / material.largest_sheet;
                        format!("{}, {spare:.1}% of one spare", counted(sheets.len(), "sheet"))
                    }
                });
            }
            Event::Tick => {
                let best = standing.best.as_deref().unwrap_or("no layout yet");
                line(&format!("{}  {best}  (Ctrl-C to finish)", standing.solver));
            }
            Event::Planned { done, total, .. } => line(&format!("toolpaths for {done} of {}", counted(total, "sheet"))),
            _ => {}
        }
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        draw("");
    }
}
