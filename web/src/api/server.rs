//! What the server has and allows.

use axum::http::header;
use axum::response::{IntoResponse, Response};
use offcut_pipeline::core::host::{Installed, Kind};
use offcut_pipeline::formats::machine;
use offcut_plugin::abi::{OptionDescription, Values};
use serde_json::{Value, json};

use super::Call;
use crate::error::Result;
use crate::{assets, run};

pub(super) fn description(_: &Call) -> Result<Response> {
    Ok(([(header::CONTENT_TYPE, "application/yaml")], include_str!("../../openapi.yaml")).into_response())
}

pub(super) fn show(Call { app, .. }: &Call) -> Result<Response> {
    let machines = machine::names().filter_map(|name| {
        let machine = machine::load(name).ok()?;
        Some(json!({"name": name, "description": machine.description, "process": machine.process}))
    });
    Ok(super::json(&json!({
        "version": env!("CARGO_PKG_VERSION"),
        "opened": app.store.opened.as_ref().map(|project| &project.id),
        "rack": app.store.rack.to_string_lossy(),
        "examples": Vec::from_iter(assets::examples().map(|(name, title)| json!({"name": name, "title": title}))),
        "limits": app.options.limits,
        "machines": Vec::from_iter(machines),
        "plugins": Vec::from_iter(app.pipeline.plugins().installed().iter().map(plugin)),
    })))
}

fn plugin(Installed { description: about, .. }: &Installed) -> Value {
    json!({
        "name": about.name,
        "kind": if about.kind == Kind::Solver { "solver" } else { "sequencer" },
        "version": about.version,
        "description": about.description,
        "options": Vec::from_iter(about.options.iter().filter(|own| run::is_offered(own)).map(option)),
    })
}

fn option(OptionDescription { name, values, default, help }: &OptionDescription) -> Value {
    let mut keys = match values {
        Values::Flag => json!({"kind": "flag"}),
        Values::Integer(min, max) => json!({"kind": "integer", "min": min, "max": max}),
        Values::Number(min, max) => json!({"kind": "number", "min": min.max(f64::MIN), "max": max.min(f64::MAX)}),
        Values::Choice(choices) => json!({"kind": "choice", "choices": choices}),
        Values::Text => json!({"kind": "text"}),
    };
    (keys["name"], keys["default"], keys["help"]) = (json!(name), json!(default), json!(help));
    keys
}
