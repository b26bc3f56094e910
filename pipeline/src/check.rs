//! Whether a stored layout is valid.

use std::path::Path;

use offcut_core::Layout;
use offcut_core::score::{meets, score};
use offcut_core::verify::{Fault, verify};
use offcut_formats::layout;
use offcut_model::{Diagnostic, Files};

use crate::Error;

/// The summary's objective may differ from the placements' by this fraction, as another program may have rounded it.
const CLAIM_TOLERANCE: f64 = 1e-6;

/// What [`check_layout`] found.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Checked {
    /// The layout, unless it names a part or stock that its job lacks.
    pub layout: Option<Layout>,
    /// The rules that it breaks, and what its summary claims falsely. A valid layout has none.
    pub faults: Vec<Diagnostic>,
}

/// Reads a `layout.json`, and verifies its placements and its summary. It fails only if the file cannot be read.
pub fn check_layout(file: &Path, files: &Files) -> Result<Checked, Error> {
    let layout = match layout::load(file, files) {
        Err(offcut_formats::Error::Inconsistent { cause, .. }) => {
            return Ok(Checked { layout: None, faults: vec![Diagnostic::new("invalid-layout", cause).in_file(file)] });
        }
        loaded => loaded?.0,
    };
    let mut faults: Vec<Diagnostic> = verify(&layout.job, &layout.sheets).iter().map(diagnostic).collect();
    if faults.is_empty() {
        faults.extend(false_claim(&layout).map(|claim| Diagnostic::new("false-summary", claim)));
    }
    Ok(Checked { layout: Some(layout), faults: faults.into_iter().map(|fault| fault.in_file(file)).collect() })
}

/// The first fault of `layout` that makes it unfit to cut. Parts that are left over do not.
pub(crate) fn first_fault(job: &offcut_core::Job, sheets: &[offcut_core::Sheet]) -> Option<Diagnostic> {
    verify(job, sheets).iter().find(|fault| !fault.is_shortfall()).map(diagnostic)
}

/// `fault` with its code and its place.
pub(crate) fn diagnostic(fault: &Fault) -> Diagnostic {
    let of = |code, instance: &offcut_core::verify::Instance| {
        Diagnostic::new(code, fault).on_sheet(instance.sheet + 1).of_part(&instance.part)
    };
    match fault {
        Fault::OffStock { instance, at } => of("off-stock", instance).at_point(*at),
        Fault::TooClose { first, at, .. } => of("too-close", first).at_point(*at),
        Fault::BadPose(instance) | Fault::Rotation(instance, _) | Fault::Mirror(instance) => of("bad-pose", instance),
        Fault::NotGuillotine { sheet, .. } => Diagnostic::new("not-guillotine", fault).on_sheet(sheet + 1),
        Fault::Shortfall { part, .. } => Diagnostic::new("left-over", fault).of_part(part),
        _ => Diagnostic::new("invalid-layout", fault),
    }
}

/// What the summary says that the placements contradict.
fn false_claim(Layout { job, sheets, summary }: &Layout) -> Option<String> {
    let (claimed, actual) = (summary.objective, score(job, sheets).objective);
    if (claimed - actual).abs() > CLAIM_TOLERANCE * actual.abs() {
        return Some(format!("the summary gives the objective as {claimed}, but the placements give {actual}"));
    }
    match summary.bound {
        Some(bound) if !meets(job, bound, claimed) => Some(format!("the layout beats its own bound of {bound}")),
        bound if summary.optimal && !bound.is_some_and(|bound| meets(job, claimed, bound)) => {
            Some("the summary says that the layout is optimal, but it meets no bound".into())
        }
        _ => None,
    }
}
