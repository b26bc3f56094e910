//! `dxf_to_gcode DRAWING OUT` nests a drawing on 1000x600 mm sheets, and writes G-code for a GRBL laser.

use std::{error::Error, path::PathBuf, time::Duration};

use offcut_pipeline::{Context, Event, Pipeline, Settings, Status, Worker};

fn main() -> Result<(), Box<dyn Error>> {
    offcut_pipeline::serve_if_worker()?; // Solvers run in a second copy of this program.
    let arguments: Vec<PathBuf> = std::env::args_os().skip(1).map(PathBuf::from).collect();
    let [drawing, out] = <[PathBuf; 2]>::try_from(arguments).map_err(|_| "usage: dxf_to_gcode DRAWING OUT")?;

    let mut settings = Settings::default();
    settings.input.overrides.sheets = vec!["1000x600".parse()?];
    settings.cutting.machine = Some("grbl-laser".into());
    let context = Context::new().with_time_limit(Duration::from_secs(3)).with_listener(|event| {
        if let Event::Warning(diagnostic) | Event::Error(diagnostic) = event {
            eprintln!("{diagnostic}");
        }
    });

    let outcome = Pipeline::new(Worker::this_program()?).run(&[drawing], &settings, &context)?;
    outcome.write(&out, &context)?;
    if outcome.status() == Status::Done { Ok(()) } else { Err("the result is incomplete".into()) }
}
