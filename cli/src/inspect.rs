//! `offcut inspect`, and the flags that say how drawings are read.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::{Context, ensure};
use offcut_import::{Drawing, Grain, Options, Part, Role, Rule, Selector, Settings, Trouble, Turns, Unit};
use serde_json::json;

/// The troubles that are printed for people to read.
const TROUBLES_LISTED: usize = 20;
/// The widest that the column of names gets, in characters.
const NAME_COLUMN: usize = 60;

/// How drawings and cut lists are read.
#[derive(clap::Args, Clone, Debug, Default)]
#[command(next_help_heading = "Reading drawings")]
pub struct ImportArgs {
    /// The unit of the numbers in the files, whatever they say: mm, cm, m, in, ft, pt or px
    #[arg(long, value_name = "UNIT")]
    drawing_units: Option<Unit>,
    /// The px in an inch of an SVG [default: 96, or 72 from Illustrator]
    #[arg(long, value_name = "N")]
    dpi: Option<f64>,
    /// Ends this close join [default: 0.01mm]
    #[arg(long, value_name = "LENGTH", value_parser = millimetres)]
    join_tolerance: Option<f64>,
    /// How far fitted arcs may stray from splines and dense polylines [default: 0.01mm]
    #[arg(long, value_name = "LENGTH", value_parser = millimetres)]
    curve_tolerance: Option<f64>,
    /// The encoding of files that are not Unicode and name none, such as windows-1251
    #[arg(long, value_name = "NAME")]
    encoding: Option<String>,
    /// Cut the lines on this layer; * stands for any text
    #[arg(long, value_name = "NAME")]
    cut_layer: Vec<String>,
    /// Engrave the lines on this layer
    #[arg(long, value_name = "NAME")]
    mark_layer: Vec<String>,
    /// Do not read the lines on this layer
    #[arg(long, value_name = "NAME")]
    ignore_layer: Vec<String>,
    /// Cut the lines of this colour: a name, #rrggbb or a DXF colour number
    #[arg(long, alias = "cut-color", value_name = "COLOUR", value_parser = Selector::colour)]
    cut_colour: Vec<Selector>,
    /// Engrave the lines of this colour
    #[arg(long, alias = "mark-color", value_name = "COLOUR", value_parser = Selector::colour)]
    mark_colour: Vec<Selector>,
    /// Do not read the lines of this colour
    #[arg(long, alias = "ignore-color", value_name = "COLOUR", value_parser = Selector::colour)]
    ignore_colour: Vec<Selector>,
    /// Take quantity, material and thickness from names such as bracket_6mm_S235_x12.dxf
    #[arg(long)]
    from_names: bool,
    /// Read this worksheet of a workbook; * stands for all that list parts [default: the first that does]
    #[arg(long, value_name = "NAME")]
    worksheet: Vec<String>,
    /// Read what looks like a drawing's border as a part
    #[arg(long)]
    keep_border: bool,
    /// Go on without the parts that have a gap, a crossing or a branch
    #[arg(long)]
    skip_troubles: bool,
}

impl ImportArgs {
    /// The settings that the flags ask for.
    pub fn settings(&self) -> Settings {
        let mut settings = Settings::from(self.options());
        (settings.from_names, settings.worksheets) = (self.from_names, self.worksheet.clone());
        settings
    }

    /// The options that the flags ask for.
    pub fn options(&self) -> Options {
        let layers = [(&self.ignore_layer, Role::Ignore), (&self.cut_layer, Role::Cut), (&self.mark_layer, Role::Mark)];
        let colours =
            [(&self.ignore_colour, Role::Ignore), (&self.cut_colour, Role::Cut), (&self.mark_colour, Role::Mark)];
        let mut rules = Vec::new();
        for (names, role) in layers {
            rules.extend(names.iter().map(|name| Rule { selector: Selector::Layer(name.clone()), role }));
        }
        for (selectors, role) in colours {
            rules.extend(selectors.iter().map(|selector| Rule { selector: selector.clone(), role }));
        }
        // The catch-all goes first, so that `--mark-layer '*' --ignore-layer NOTES` means what it says.
        rules.sort_by_key(|rule| rule.selector != Selector::Layer("*".into()));
        let defaults = Options::default();
        Options {
            units: self.drawing_units,
            join_tolerance: self.join_tolerance.unwrap_or(defaults.join_tolerance),
            curve_tolerance: self.curve_tolerance.unwrap_or(defaults.curve_tolerance),
            dpi: self.dpi,
            encoding: self.encoding.clone(),
            rules,
            keep_border: self.keep_border,
            skip_troubles: self.skip_troubles,
            ..defaults
        }
    }
}

/// A length in millimetres, unless it names its unit.
fn millimetres(text: &str) -> Result<f64, String> {
    text.parse().map(offcut_model::length::Length::millimetres)
}

/// The arguments of `offcut inspect`.
#[derive(clap::Args, Debug)]
pub struct Args {
    /// Drawings (.dxf, .svg), cut lists (.csv) and folders of them
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// Print the parts and warnings as JSON
    #[arg(long)]
    json: bool,
    /// Draw what was read as an SVG, with every trouble circled
    #[arg(long, value_name = "PICTURE.svg")]
    draw: Option<PathBuf>,
    /// Count parts as copies however they are turned, not only if they lie the same way or upside down
    #[arg(long)]
    any_angle: bool,
    #[command(flatten)]
    import: ImportArgs,
}

/// Lists the parts that the files hold. Troubles are warnings here, as finding them is the point.
pub fn run(args: Args) -> anyhow::Result<ExitCode> {
    let turns = if args.any_angle { Turns::Any } else { Turns::Half };
    let options = Options { turns, skip_troubles: true, ..args.import.settings().options };
    let drawing = offcut_import::read_all(&args.files, &options)?;
    if let Some(path) = &args.draw {
        draw(path, &args.files, &options)?;
    }
    let troubles = drawing.troubles.iter().map(ToString::to_string);
    let warnings: Vec<String> = troubles.chain(drawing.warnings.iter().cloned()).collect();
    let report = if args.json { json(&drawing, &warnings) } else { table(&drawing.parts) };
    // A reader that stops early, such as `head`, is no error.
    _ = writeln!(std::io::stdout(), "{report}");
    if !args.json {
        let unlisted = drawing.troubles.len().saturating_sub(TROUBLES_LISTED);
        for warning in warnings[..drawing.troubles.len() - unlisted].iter().chain(&drawing.warnings) {
            eprintln!("warning: {warning}");
        }
        if unlisted > 0 {
            eprintln!("warning: and {unlisted} more troubles, which --json lists");
        }
        if !drawing.troubles.is_empty() && args.draw.is_none() {
            eprintln!(
                "`offcut nest` stops at gaps, crossings and branches; add --draw trouble.svg to see them circled"
            );
        }
    }
    Ok(ExitCode::SUCCESS)
}

fn draw(path: &Path, files: &[PathBuf], options: &Options) -> anyhow::Result<()> {
    ensure!(
        path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("svg")),
        "--draw needs a name that ends in .svg"
    );
    if let Ok(target) = path.canonicalize() {
        let is_input =
            |file: &PathBuf| file.canonicalize().is_ok_and(|file| file == target || Some(&*file) == target.parent());
        ensure!(
            !files.iter().any(is_input),
            "{} is one of the files to be read; give the picture another name",
            path.display()
        );
    }
    std::fs::write(path, offcut_import::picture(files, options)?)
        .with_context(|| format!("cannot write {}", path.display()))
}

fn json(drawing: &Drawing, warnings: &[String]) -> String {
    let part = |part: &Part| {
        json!({
            "name": part.name,
            "quantity": part.quantity,
            "area": part.shape.area(),
            "width": part.shape.bounds().width(),
            "height": part.shape.bounds().height(),
            "holes": part.shape.holes.len(),
            "marks": part.marks.len(),
            "segments": part.shape.contours().map(|contour| contour.vertices.len()).sum::<usize>(),
            "grain": grain(part),
        })
    };
    let trouble = |trouble: &Trouble| {
        let (file, at) = (trouble.file.display().to_string(), trouble.drawn_at);
        json!({"file": file, "layer": trouble.layer, "kind": trouble.kind.name(), "x": at.x, "y": at.y})
    };
    let parts: Vec<_> = drawing.parts.iter().map(part).collect();
    let troubles: Vec<_> = drawing.troubles.iter().map(trouble).collect();
    format!("{:#}", json!({"parts": parts, "warnings": warnings, "troubles": troubles}))
}

fn grain(part: &Part) -> Option<&'static str> {
    match part.grain {
        Grain::Free => None,
        Grain::AlongX => Some("x"),
        Grain::AlongY => Some("y"),
    }
}

fn table(parts: &[Part]) -> String {
    let names: Vec<String> = parts.iter().map(|part| part.name.replace(char::is_control, " ")).collect();
    let room = names.iter().map(|name| name.chars().count()).fold("part".len(), usize::max).min(NAME_COLUMN);
    let mut lines = vec![format!("{:room$}  quantity  width mm  height mm     area mm²  holes  marks", "part")];
    for (part, name) in parts.iter().zip(names) {
        let (size, grain) = (part.shape.bounds(), grain(part).map(|side| format!("  grain along {side}")));
        lines.push(format!(
            "{name:room$}  {:8}  {:8.2}  {:9.2}  {:11.1}  {:5}  {:5}{}",
            part.quantity,
            size.width(),
            size.height(),
            part.shape.area(),
            part.shape.holes.len(),
            part.marks.len(),
            grain.unwrap_or_default()
        ));
    }
    lines.join("\n")
}
