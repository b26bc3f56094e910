//! Projects, and their job files.

use axum::http::StatusCode;
use axum::response::{IntoResponse, Response};
use offcut_pipeline::Diagnostic;
use offcut_pipeline::core::geometry::Units;
use offcut_pipeline::formats::edit::job;
use serde::Deserialize;
use serde_json::{Map, Value};

use super::{Call, json};
use crate::error::{Error, Result};
use crate::folder::JOB_FILE;
use crate::project::Project;
use crate::{assets, view};

pub(super) fn list(call: &Call) -> Result<Response> {
    Ok(json(&call.app.store.list()))
}

pub(super) fn create(call: &Call) -> Result<Response> {
    #[derive(Deserialize)]
    #[serde(deny_unknown_fields)]
    struct Wanted {
        name: Option<String>,
        units: Option<Units>,
        example: Option<String>,
    }
    let Wanted { name, units, example } = call.json()?;
    let empty = || vec![(JOB_FILE.to_owned(), b"units = \"mm\"\n".to_vec())];
    let files = example.as_deref().map(assets::example).transpose()?.unwrap_or_else(empty);
    let name = name.filter(|name| !name.trim().is_empty()).or(example);
    let project = call.app.store.create(name.as_deref().unwrap_or("Untitled"), &files)?;
    convert(&project, units)?;
    Ok((StatusCode::CREATED, json(&view::project(&project, &[])?)).into_response())
}

pub(super) fn show(call: &Call) -> Result<Response> {
    Ok(json(&view::project(&*call.project()?, &[])?))
}

pub(super) fn change(call: &Call) -> Result<Response> {
    #[derive(Deserialize)]
    #[serde(deny_unknown_fields)]
    struct Wanted {
        name: Option<String>,
        units: Option<Units>,
    }
    let (project, Wanted { name, units }) = (call.project()?, call.json()?);
    let _editing = project.edit();
    name.map(|name| project.rename(&name)).transpose()?;
    convert(&project, units)?;
    Ok(json(&view::project(&project, &[])?))
}

fn convert(project: &Project, units: Option<Units>) -> Result<()> {
    let Some(units) = units else { return Ok(()) };
    project.change_job(|keys| {
        job::convert(keys, units);
        Ok(())
    })
}

pub(super) fn delete(call: &Call) -> Result<Response> {
    let project = call.project()?;
    if project.folder.is_users() {
        return Err(Error::conflict(
            "opened",
            "the job that the server was started with is not the server's to delete",
        ));
    }
    let _editing = project.edit();
    call.app.queue.stop(&project);
    call.app.store.delete(&project)?;
    Ok(StatusCode::NO_CONTENT.into_response())
}

pub(super) fn put_job(call: &Call) -> Result<Response> {
    let (project, wanted): (_, Map<String, Value>) = (call.project()?, call.json()?);
    let _editing = project.edit();
    call.app.queue.stop(&project);
    let keeps_pins = !wanted.contains_key("pin");
    project.change_job(|keys| {
        let (pins, units) = (keys["pin"].take(), job::units(keys));
        *keys = wanted.into();
        if keeps_pins {
            // To undo a change of units, a caller sends the former job, which has no pins.
            let mut own = serde_json::json!({"units": units, "pin": pins});
            job::convert(&mut own, job::units(keys));
            keys["pin"] = own["pin"].take();
        }
        Ok(())
    })?;
    let notes = if keeps_pins { drop_stale_pins(&project)? } else { Vec::new() };
    Ok(json(&view::project(&project, &notes)?))
}

/// Takes out the pins of parts and stock that the job no longer has, and says which.
pub(super) fn drop_stale_pins(project: &Project) -> Result<Vec<Diagnostic>> {
    let loaded = project.load()?;
    let stale = &loaded.survey.unread;
    if stale.is_empty() || stale.iter().any(|unread| unread.table != "pin") {
        return Ok(Vec::new());
    }
    project.change_job(|keys| {
        let pins = job::tables(keys, "pin").iter().zip(0..);
        let kept = pins.filter(|(_, index)| stale.iter().all(|unread| unread.index != *index));
        keys["pin"] = kept.map(|(pin, _)| pin.clone()).collect();
        Ok(())
    })?;
    let note = |cause| Diagnostic::new("pin-removed", format!("a pin is taken out: {cause}"));
    Ok(stale.iter().map(|unread| note(&unread.error.message)).collect())
}
