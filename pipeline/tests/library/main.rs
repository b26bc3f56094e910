//! The pipeline as another program uses it, with its files in memory.

mod fillers;
mod materials;
mod pins;
mod priorities;
mod steps;

use offcut_pipeline::core::Layout;
use offcut_pipeline::core::verify::verify;
use offcut_pipeline::{Context, Files, Outcome, Pipeline, Settings, Worker};

/// The settings for a short, repeatable search of the job file `text`.
fn settings(text: &str) -> Settings {
    let mut settings = Settings::default();
    settings.input.files = Files::in_memory().with("job.toml", text);
    (settings.search.steps, settings.search.threads) = (Some(8), 1);
    settings
}

fn try_run(settings: &Settings, context: &Context) -> Result<Outcome, offcut_pipeline::Error> {
    Pipeline::new(Worker::Threads).run(&["job.toml".into()], settings, context)
}

/// The outcome, whose layouts are checked to be valid.
fn run_with(settings: &Settings) -> Outcome {
    let outcome = try_run(settings, &Context::new()).unwrap();
    for own in &outcome.materials {
        let faults = verify(&own.layout.job, &own.layout.sheets);
        assert!(faults.iter().all(|fault| fault.is_shortfall()), "{faults:?}");
        assert_eq!(own.failures, []);
    }
    outcome
}

fn run(text: &str) -> Outcome {
    run_with(&settings(text))
}

/// The layout of a job with one material.
fn layout(text: &str) -> Layout {
    run(text).materials.remove(0).layout
}

/// A `[[part]]` table for a rectangle, with more keys separated by semicolons.
fn part(name: &str, [width, height]: [u32; 2], quantity: u32, more: &str) -> String {
    format!(
        "[[part]]\nname = '{name}'\nsize = [{width}, {height}]\nquantity = {quantity}\n{}\n",
        more.replace("; ", "\n")
    )
}

/// A `[[sheet]]` table, with more keys separated by semicolons.
fn sheet([width, height]: [u32; 2], more: &str) -> String {
    format!("[[sheet]]\nsize = [{width}, {height}]\n{}\n", more.replace("; ", "\n"))
}
