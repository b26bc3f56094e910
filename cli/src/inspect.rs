//! `offcut inspect`.

mod flags;

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::{Context, ensure};
use offcut_core::geometry::Units;
use offcut_import::colour::hex;
use offcut_import::{Defect, Imported, LayerSummary, Settings, Turns};
use offcut_model::text::figure;
use serde_json::json;

pub use flags::ImportArgs;

/// The defects, and the layers, that are printed for people to read.
const DEFECTS_LISTED: usize = 20;
const LAYERS_LISTED: usize = 60;
/// The widest that a column of names gets, in characters.
const NAME_COLUMN: usize = 60;

/// The arguments of `offcut inspect`.
#[derive(clap::Args, Debug)]
pub struct Args {
    /// Drawings (.dxf, .svg), cut lists (.csv) and folders of them
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// Print the parts and warnings as JSON
    #[arg(long)]
    json: bool,
    /// Draw what was read as an SVG, with every defect circled
    #[arg(long, value_name = "PICTURE.svg")]
    draw: Option<PathBuf>,
    /// Count parts as copies however they are turned, not only if they lie the same way or upside down
    #[arg(long)]
    any_angle: bool,
    #[command(flatten)]
    import: ImportArgs,
}

/// Lists the parts that the files hold. Defects are warnings here, as finding them is the point.
pub fn run(args: Args) -> anyhow::Result<ExitCode> {
    let mut settings = args.import.settings();
    settings.options.turns = if args.any_angle { Turns::Any } else { Turns::Half };
    settings.options.skip_troubles = true;
    let imported = offcut_import::load(&args.files, &settings)?;
    if let Some(path) = &args.draw {
        draw(path, &args.files, &settings)?;
    }
    let report = if args.json { json(&imported) } else { part_table(&imported) + &layer_table(&imported.layers) };
    // A reader that stops early, such as `head`, is no error.
    _ = writeln!(std::io::stdout(), "{report}");
    if !args.json {
        let defects = &imported.drawing.troubles;
        let listed = defects.iter().take(DEFECTS_LISTED).map(Defect::diagnostic);
        listed.chain(imported.diagnostics).for_each(|warning| eprintln!("warning: {warning}"));
        if defects.len() > DEFECTS_LISTED {
            eprintln!("warning: and {} more defects, which --json lists", defects.len() - DEFECTS_LISTED);
        }
        if !defects.is_empty() {
            let advice = if args.draw.is_none() { "; add --draw defects.svg to see them circled" } else { "" };
            eprintln!("`offcut nest` stops at these defects, unless it is given --skip-defects{advice}");
        }
    }
    Ok(ExitCode::SUCCESS)
}

fn draw(path: &Path, files: &[PathBuf], settings: &Settings) -> anyhow::Result<()> {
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
    std::fs::write(path, offcut_import::picture_with(files, settings)?)
        .with_context(|| format!("cannot write {}", path.display()))
}

fn json(imported: &Imported) -> String {
    let drawing = &imported.drawing;
    let defect = |defect: &Defect| {
        let (file, at) = (defect.file.display().to_string(), defect.drawn_at);
        json!({"file": file, "layer": defect.layer, "kind": defect.kind.name(), "x": at.x, "y": at.y})
    };
    let warnings = drawing.troubles.iter().map(Defect::to_string).chain(drawing.warnings.iter().cloned());
    let report = json!({
        "parts": imported.summaries(),
        "layers": imported.layers,
        "warnings": warnings.collect::<Vec<_>>(),
        "troubles": drawing.troubles.iter().map(defect).collect::<Vec<_>>(),
    });
    format!("{report:#}")
}

/// `names` without control characters, and padded to one width.
fn column(names: impl Iterator<Item = String>) -> Vec<String> {
    let names: Vec<String> = names.map(|name| name.replace(char::is_control, " ")).collect();
    let room = names.iter().map(|name| name.chars().count()).max().unwrap_or(0).min(NAME_COLUMN);
    names.iter().map(|name| format!("{name:room$}")).collect()
}

fn part_table(imported: &Imported) -> String {
    let parts = imported.summaries();
    let names = column(std::iter::once("part".into()).chain(parts.iter().map(|part| part.name.clone())));
    let mut lines =
        vec![format!("{}  quantity  width mm  height mm     area mm²  holes  marks  slits  pockets", names[0])];
    for ((part, details), name) in parts.iter().zip(&imported.details).zip(&names[1..]) {
        let material = Some(details.material.title(Units::Millimetres)).filter(|title| !title.is_empty());
        let remarks = material.into_iter().chain(part.grain.map(|side| format!("grain along {side}")));
        lines.push(format!(
            "{name}  {:8}  {:8.2}  {:9.2}  {:11.1}  {:5}  {:5}  {:5}  {:7}{}",
            part.quantity,
            part.width,
            part.height,
            part.area,
            part.holes,
            part.marks,
            part.slits,
            part.pockets,
            remarks.map(|remark| format!("  {}", remark.replace(char::is_control, " "))).collect::<String>()
        ));
    }
    lines.join("\n")
}

fn layer_table(layers: &[LayerSummary]) -> String {
    let Some(first) = layers.first() else { return String::new() };
    let has_several_files = layers.iter().any(|row| row.file != first.file);
    let name = |row: &LayerSummary| {
        let layer = if row.style.layer.is_empty() { "-" } else { &row.style.layer };
        let file = row.file.file_name().unwrap_or_default().display();
        if has_several_files { format!("{file}: {layer}") } else { layer.into() }
    };
    let listed = &layers[..layers.len().min(LAYERS_LISTED)];
    let names = column(std::iter::once("layer".into()).chain(listed.iter().map(name)));
    let mut lines = vec![format!("\n\n{}  colour   fill     count  role", names[0])];
    for (row, name) in listed.iter().zip(&names[1..]) {
        let [colour, fill] = [row.style.colour, row.style.fill].map(|colour| colour.map_or("-".into(), hex));
        let depth = row.depth.map(|depth| format!(", {} mm deep", figure(depth))).unwrap_or_default();
        let text = if row.is_text { " (text)" } else { "" };
        lines.push(format!("{name}  {colour:7}  {fill:7}  {:5}  {}{depth}{text}", row.count, row.usage));
    }
    lines.extend(
        (layers.len() > listed.len()).then(|| format!("and {} more, which --json lists", layers.len() - listed.len())),
    );
    lines.join("\n")
}
