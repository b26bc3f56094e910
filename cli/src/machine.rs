//! `offcut machine`, and the flags that choose a machine and change its settings.

use std::process::ExitCode;

use offcut_formats::input::Length;
use offcut_formats::machine;
use offcut_pipeline::Cutting;

use crate::session;

/// The arguments of `offcut machine`.
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  offcut machine\n  offcut machine grbl-laser > my-laser.toml")]
pub struct Args {
    /// A built-in machine to print, or a machine file to check and print [default: list the built-in ones]
    #[arg(value_name = "NAME|FILE")]
    machine: Option<String>,
}

/// Lists the built-in machines, or prints one.
pub fn run(args: Args) -> anyhow::Result<ExitCode> {
    if let Some(name) = &args.machine {
        let text = machine::source(name)?;
        for warning in machine::warnings(&machine::parse(&text, name)?) {
            eprintln!("warning: {warning}");
        }
        print!("{text}");
    } else {
        for name in machine::names() {
            println!("{name:18}{}", machine::load(name)?.description);
        }
    }
    Ok(ExitCode::SUCCESS)
}

/// The machine, and changes to its settings.
#[derive(clap::Args)]
#[command(next_help_heading = "Cutting")]
pub struct MachineFlags {
    /// Write G-code for this machine; `offcut machine` lists the built-in ones
    #[arg(long, value_name = "NAME|FILE")]
    machine: Option<String>,
    /// The width of the cut, or a router's tool diameter
    #[arg(long, value_name = "D", allow_hyphen_values = true)]
    kerf: Option<Length>,
    /// The cutting speed, as a length a minute
    #[arg(long, value_name = "D")]
    feed: Option<String>,
    /// The beam's power or the spindle's speed, as the S word
    #[arg(long, value_name = "N")]
    power: Option<String>,
    /// How often a beam follows each cut
    #[arg(long, value_name = "N")]
    passes: Option<String>,
    /// The length of lead-ins; 0 pierces on the cut
    #[arg(long, value_name = "D")]
    lead_in: Option<String>,
    /// Hold each part by N tabs or micro-joints
    #[arg(long, value_name = "N")]
    tabs: Option<String>,
    /// The width of each
    #[arg(long, value_name = "D")]
    tab_width: Option<String>,
    /// Have a router leave this much under the outlines until a last pass, in place of tabs
    #[arg(long, value_name = "D", conflicts_with = "tabs")]
    onion_skin: Option<String>,
    /// A vacuum table, tape or screws hold a router's parts
    #[arg(long)]
    held_down: bool,
    /// Cut an edge that two parts share once; they are nested one kerf apart
    #[arg(long)]
    common_lines: bool,
    /// The stock's thickness, for a router, and for the parts that have none
    #[arg(long, value_name = "D", value_parser = |text: &str| text.parse::<Length>().map(|_| text.to_owned()))]
    thickness: Option<String>,
    /// The most that a router takes in one pass
    #[arg(long, value_name = "D")]
    pass_depth: Option<String>,
    /// Have a router overshoot into inside corners, so that square mates fit
    #[arg(long)]
    dogbones: bool,
    /// How a router changes tools; `files` writes a program for each
    #[arg(long, value_name = "m6|pause|files")]
    tool_change: Option<String>,
    /// End with a cut that parts the offcut from the sheet
    #[arg(long)]
    cut_offcut: bool,
    /// How far the machine can travel; a program that would go further is refused
    #[arg(long, value_name = "WxH")]
    table: Option<String>,
    /// Engrave marks, even if the machine has them off
    #[arg(long, conflicts_with = "no_marks")]
    marks: bool,
    /// Leave marks out
    #[arg(long)]
    no_marks: bool,
    /// The unit of the G-code [default: the layout's]
    #[arg(long, value_name = "mm|in")]
    program_units: Option<String>,
    /// Change any key of the machine's file, such as leads.overcut=2
    #[arg(long, value_name = "KEY=VALUE", value_parser = session::parse_option)]
    set: Vec<(String, String)>,
    /// The plugin that orders the cuts [default: contour, or postman for scoring]
    #[arg(long, value_name = "NAME", visible_alias = "router")]
    sequencer: Option<String>,
    /// Set an option of that plugin; `offcut plugins` lists them
    #[arg(long, value_name = "KEY=VALUE", value_parser = session::parse_option, visible_alias = "router-option")]
    sequencer_option: Vec<(String, String)>,
}

impl MachineFlags {
    /// The pipeline's settings for these flags.
    pub fn settings(&self) -> Cutting {
        let mut cutting = Cutting::default();
        (cutting.machine, cutting.kerf, cutting.changes) = (self.machine.clone(), self.kerf, self.changes());
        (cutting.sequencer, cutting.sequencer_options) = (self.sequencer.clone(), self.sequencer_option.clone());
        cutting
    }

    /// The stock's thickness, if it is given.
    pub fn thickness(&self) -> Option<Length> {
        self.thickness.as_deref()?.parse().ok()
    }

    /// The flags but `--kerf`, as keys of a machine file and their values.
    fn changes(&self) -> Vec<(String, String)> {
        let when = |is_given: bool, value: &str| is_given.then(|| value.to_owned());
        let flags = [
            ("feed", self.feed.clone()),
            ("power", self.power.clone()),
            ("passes", self.passes.clone()),
            ("leads.lead_in", self.lead_in.clone()),
            ("tabs.count", self.tabs.clone()),
            ("tabs.width", self.tab_width.clone()),
            // Either flag takes the place of the other setting in the machine's file.
            ("tabs.count", when(self.onion_skin.is_some(), "0")),
            (
                "milling.onion_skin",
                self.onion_skin.clone().or(when(self.tabs.as_ref().is_some_and(|count| count != "0"), "0")),
            ),
            ("milling.held_down", when(self.held_down, "true")),
            ("common_lines.enabled", when(self.common_lines, "true")),
            ("milling.thickness", self.thickness.clone()),
            ("milling.pass_depth", self.pass_depth.clone()),
            ("milling.dogbones", when(self.dogbones, "true")),
            ("code.tool_change", self.tool_change.clone()),
            ("cut_offcut", when(self.cut_offcut, "true")),
            ("table", self.table.clone()),
            ("marks.enabled", when(self.marks, "true").or(when(self.no_marks, "false"))),
            ("code.units", self.program_units.clone()),
        ];
        let given = flags.into_iter().filter_map(|(key, value)| Some((key.to_owned(), value?)));
        given.chain(self.set.iter().cloned()).collect()
    }
}
