//! Which machine cuts a job, and the rules that it sets for nesting.

use offcut_cam::{Machine, Process};
use offcut_core::Job;
use offcut_core::geometry::Units;
use offcut_formats::input::{Input, MachineChoice};
use offcut_formats::machine;
use offcut_model::{Diagnostic, Material, MaterialDetails};

use crate::{Error, Settings};

/// The machine that `settings` name, or else the job's `choice`, set up for `material`. Lengths with no unit are
/// in `units`.
pub(crate) fn load(
    settings: &Settings,
    choice: Option<&MachineChoice>,
    material: &Material,
    units: Units,
    warnings: &mut Vec<Diagnostic>,
) -> Result<Option<Machine>, Error> {
    let cutting = &settings.cutting;
    // A thickness that is the parts' too is of use without a router.
    let is_for_parts = |(key, _): &(String, String)| key == "milling.thickness" && settings.input.thickness.is_some();
    let Some(name) = cutting.machine.as_ref().or(choice.map(|choice| &choice.name)) else {
        if !cutting.changes.iter().all(is_for_parts)
            || cutting.sequencer.is_some()
            || !cutting.sequencer_options.is_empty()
        {
            return Err(Error::usage("the cutting flags need --machine; `offcut machine` lists the built-in ones"));
        }
        return Ok(None);
    };
    // The job's kerf is that of the job's machine, and says nothing about another.
    let job_kerf = choice.filter(|choice| choice.name == *name).and_then(|choice| choice.kerf);
    let kerf = cutting.kerf.map(|kerf| kerf.in_units(units) * units.millimetres());
    let mut changes = cutting.changes.clone();
    changes.extend(kerf.or(job_kerf).map(|kerf| ("kerf".to_owned(), format!("{kerf}mm"))));
    let (preset, notes) = machine::for_material(&machine::load_from(&settings.input.files, name)?, material, units)?;
    changes.retain(|change| preset.process == Process::Router || !is_for_parts(change));
    let machine = machine::with_settings(&preset, &changes, units)?;
    warnings.extend(notes.into_iter().chain(machine::warnings(&machine)));
    warnings.extend(idle_changes(&machine, &cutting.changes));
    Ok(Some(machine))
}

/// The machine that the job file names for a material: that of its `[[material]]` table, or else the job's.
pub(crate) fn choice(input: &Input, own: &MaterialDetails) -> Option<MachineChoice> {
    let mut choice = match (&own.machine, &input.machine) {
        (Some(name), Some(general)) if *name == general.name => general.clone(),
        (Some(name), _) => MachineChoice::new(name.clone()),
        (None, general) => general.clone()?,
    };
    choice.kerf = own.kerf.map(|kerf| kerf * input.job.units.millimetres()).or(choice.kerf);
    Some(choice)
}

/// Gives `job`, which is one material of `input`, the rules that its machine needs where the user gave none.
/// Without a machine, the kerf in `settings` is a saw's.
pub(crate) fn apply_rules(
    job: &mut Job,
    machine: Option<&Machine>,
    input: &Input,
    own: &MaterialDetails,
    settings: &Settings,
) -> Result<(), Error> {
    (job.spacing, job.margin) = (own.spacing.unwrap_or(job.spacing), own.margin.unwrap_or(job.margin));
    let spacing_given = input.spacing_given || own.spacing.is_some();
    let Some(machine) = machine else {
        match settings.cutting.kerf.map(|kerf| kerf.in_units(job.units)).or(own.kerf) {
            Some(kerf) if kerf < 0.0 => return Err(Error::usage("--kerf cannot be negative")),
            Some(kerf) if !spacing_given => job.spacing = kerf,
            Some(kerf) => job.spacing = job.spacing.max(kerf),
            None => {}
        }
        return Ok(());
    };
    if !spacing_given {
        job.spacing = machine.default_spacing(Units::Millimetres) / job.units.millimetres();
    }
    if !input.margin_given && own.margin.is_none() {
        job.margin = machine.default_margin(Units::Millimetres) / job.units.millimetres();
    }
    machine.check_spacing(job.spacing, job.units)?;
    Ok(())
}

/// A warning for each of the `changes` that has no effect on `machine`.
fn idle_changes(machine: &Machine, changes: &[(String, String)]) -> Vec<Diagnostic> {
    let code = &machine.code;
    let writes =
        |placeholder| [&code.header, &code.cuts_begin, &code.cut_on].iter().any(|block| block.contains(placeholder));
    let idle = [
        ("feed", !code.feed_words && !writes("{feed}"), "--feed", "its controller sets the feed"),
        ("tabs.width", machine.tabs.count == 0, "--tab-width", "it has no tabs without --tabs N"),
    ];
    let changed = idle.into_iter().filter(|&(key, is_idle, ..)| is_idle && changes.iter().any(|(own, _)| own == key));
    let message = |flag, reason| format!("{flag} does not change how {} cuts: {reason}", machine.name);
    changed.map(|(_, _, flag, reason)| Diagnostic::new("unused-setting", message(flag, reason))).collect()
}
