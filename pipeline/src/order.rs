//! An order, divided into one job for each material.

use std::collections::HashMap;
use std::path::PathBuf;

use offcut_cam::{Machine, Process};
use offcut_core::validate::{validate, validate_details};
use offcut_core::{Job, Supply};
use offcut_formats::input::{self, Input};
use offcut_formats::{output, quote};
use offcut_model::text::counted;
use offcut_model::{Details, Diagnostic, Material, StockDetails};

use crate::nest::glass;
use crate::nest::start::{self, Start};
use crate::{Context, Error, Settings, Stage, machine, rack};

/// The parts of one material and thickness, with their stock and their machine.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct MaterialJob {
    /// The material for a reader, such as "S235 6 mm". It is `None` if the order has only one.
    pub title: Option<String>,
    /// The parts and rules. The stock has the indices that it has in the order; that of other materials has a
    /// quantity of 0.
    pub job: Job,
    /// The material, labels, features and pins.
    pub details: Details,
    /// The machine, with its settings for this material.
    pub machine: Option<Machine>,
    /// An earlier layout to improve on.
    pub(crate) start: Option<Start>,
}

/// What is to be nested.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Order {
    /// One for each material that has stock, in the order of their first parts. There is at least one.
    pub materials: Vec<MaterialJob>,
    /// What was guessed, repaired or left out in reading it.
    pub warnings: Vec<Diagnostic>,
    /// Every file and folder that was read, so that no output replaces one.
    pub inputs: Vec<PathBuf>,
    /// Whether a material is left out for want of stock.
    pub lacks_stock: bool,
}

impl Order {
    /// Reads one job file, or any number of drawings, cut lists, orders and folders of them.
    pub fn load(paths: &[PathBuf], settings: &Settings, context: &Context) -> Result<Self, Error> {
        context.begin(Stage::Load, None);
        let mut reading = settings.input.clone();
        reading.cancel = context.cancel.clone();
        let mut refusal = None;
        let input = input::load_with(paths, &reading, &mut |input| {
            refusal = rack::add_stock(input, &reading).err();
            Ok(())
        });
        context.check_cancelled()?;
        refusal.map_or(Ok(()), Err)?;
        Self::from_input(input?, settings, context)
    }

    /// An order that a program has built. Its spacing and margin stand unless they are 0, in which case a machine
    /// sets them. The settings for reading files have no effect.
    pub fn new(job: Job, details: Details, settings: &Settings, context: &Context) -> Result<Self, Error> {
        validate(&job).and_then(|()| validate_details(&job, &details)).map_err(offcut_core::host::Error::from)?;
        Self::from_input(Input::of_job(job, details), settings, context)
    }

    /// The order of an `input` that has been read already, and perhaps changed.
    pub fn from_input(mut input: Input, settings: &Settings, context: &Context) -> Result<Self, Error> {
        let (warnings, inputs) = (std::mem::take(&mut input.diagnostics), std::mem::take(&mut input.files));
        let mut order = Self { materials: Vec::new(), warnings, inputs, lacks_stock: false };
        let divided = order.divide(&input, settings, context);
        context.warn(&order.warnings);
        divided.map(|()| order)
    }

    /// The job of an order that has one material. `purpose` names what needs it, for the error.
    pub fn into_only_job(mut self, purpose: &str) -> Result<MaterialJob, Error> {
        match self.materials.len() {
            1 => Ok(self.materials.remove(0)),
            count => Err(Error::usage(format!("{purpose} takes one material, and this order has {count}"))),
        }
    }

    /// Fails if the results could not be written into `folder`, so that a search need not run in vain.
    pub fn check_output(&self, folder: &std::path::Path) -> Result<(), Error> {
        let own = self.folder_names().into_iter().flatten().map(|name| folder.join(name));
        own.chain([folder.to_owned()]).rev().try_for_each(|folder| Ok(output::check(&folder, &self.inputs)?))
    }

    /// The name of each material's folder; `None` if the order has only one material.
    pub(crate) fn folder_names(&self) -> Vec<Option<String>> {
        let names = output::folder_names(self.materials.iter().map(|each| each.title.clone().unwrap_or_default()));
        names.into_iter().zip(&self.materials).map(|(name, each)| each.title.as_ref().map(|_| name)).collect()
    }

    fn divide(&mut self, input: &Input, settings: &Settings, context: &Context) -> Result<(), Error> {
        let groups = by_material(&input.job, &input.details);
        let mut unstocked = Vec::new();
        for parts in &groups {
            let mut own = select(&input.job, &input.details, parts);
            let title = title(own.details.material(), &own.job);
            own.title = (groups.len() > 1).then(|| title.clone());
            if own.job.stocks().iter().all(|stock| stock.quantity == Some(0)) && !own.job.stocks().is_empty() {
                let parts = counted(own.job.parts.iter().map(|part| part.quantity as usize).sum(), "part");
                let message = format!("there is no stock for {title}, so its {parts} cannot be nested");
                unstocked.push(Diagnostic::new("no-stock", message));
            } else if (0..parts.len()).all(|part| own.details.part(part).filler) {
                let message = format!("all parts of {title} are fillers, which never get a sheet of their own");
                self.warnings.push(Diagnostic::new("only-fillers", message));
            } else {
                let located =
                    |error: Error| error.map(|cause| context.for_material(own.title.as_deref()).located(cause));
                let mut warnings = Vec::new();
                let (material, units) = (own.details.material(), own.job.units);
                let rules = own.details.of_material(material);
                let choice = machine::choice(input, &rules);
                own.machine =
                    machine::load(settings, choice.as_ref(), material, units, &mut warnings).map_err(located)?;
                machine::apply_rules(&mut own.job, own.machine.as_ref(), input, &rules, settings).map_err(located)?;
                warnings.extend(quote::price_stock(&mut own.job, &own.details));
                if let Some(machine) = own.machine.as_ref().filter(|machine| machine.process == Process::Score) {
                    glass::apply_rules(&mut own.job, &mut own.details, machine, input.guillotine_given, &mut warnings)
                        .map_err(located)?;
                }
                warnings.retain(|warning| !self.warnings.contains(warning));
                self.warnings.extend(warnings);
                self.materials.push(own);
            }
        }
        if self.materials.is_empty() {
            unstocked.push(Diagnostic::new("nothing-to-nest", "no part can be nested"));
            return Err(Error::of_all(crate::ErrorKind::Input, unstocked));
        }
        self.lacks_stock = !unstocked.is_empty();
        self.warnings.extend(unstocked);
        self.warnings.extend(shared_stock(&self.materials));
        match &settings.search.start {
            Some(path) => start::assign(path, &settings.input.files, &mut self.materials, &mut self.warnings),
            None => Ok(()),
        }
    }
}

/// The material for a message.
fn title(material: &Material, job: &Job) -> String {
    if material.is_unknown() { "no material".into() } else { material.title(job.units) }
}

/// The indices of the parts of each material. A material of which no copy is wanted has no entry.
fn by_material(job: &Job, details: &Details) -> Vec<Vec<usize>> {
    let mut groups: Vec<Vec<usize>> = Vec::new();
    let mut by_name: HashMap<Option<String>, Vec<usize>> = HashMap::new();
    for part in 0..job.parts.len() {
        let material = &details.part(part).material;
        let candidates = by_name.entry(material.folded_name()).or_default();
        match candidates.iter().find(|&&group| details.part(groups[group][0]).material.is_same_as(material)) {
            Some(&group) => groups[group].push(part),
            None => {
                candidates.push(groups.len());
                groups.push(vec![part]);
            }
        }
    }
    groups.retain(|parts| parts.iter().any(|&part| job.parts[part].quantity > 0));
    groups
}

/// The job of `parts`, which are of one material, with no machine yet.
fn select(job: &Job, details: &Details, parts: &[usize]) -> MaterialJob {
    let details = details.subset(parts, &(0..job.stocks().len()).collect::<Vec<_>>());
    let mut supply = job.supply.clone();
    if let Supply::Sheets(stocks) = &mut supply {
        for (index, stock) in stocks.iter_mut().enumerate() {
            // The rack's items are real pieces, so what is unknown of one does not make it suit every material.
            let StockDetails { material, rack_id, .. } = details.stock(index);
            if !material.serves(details.material()) || rack_id.is_some() && !material.is_same_as(details.material()) {
                stock.quantity = Some(0);
            }
        }
    }
    let job = Job { supply, parts: parts.iter().map(|&part| job.parts[part].clone()).collect(), ..*job };
    MaterialJob { title: None, job, details, machine: None, start: None }
}

/// A warning for each limited stock that several materials may use.
fn shared_stock(materials: &[MaterialJob]) -> Vec<Diagnostic> {
    let warning = |index: usize| {
        let limits = materials.iter().filter_map(|each| each.job.stocks().get(index)?.quantity);
        let limits: Vec<u32> = limits.filter(|&limit| limit > 0).collect();
        let message = format!(
            "stock {} is for {} materials, which share its {}; give it a material and a thickness",
            index + 1,
            limits.len(),
            counted(*limits.get(1)? as usize, "sheet"),
        );
        Some(Diagnostic::new("shared-stock", message))
    };
    (0..materials[0].job.stocks().len()).filter_map(warning).collect()
}
