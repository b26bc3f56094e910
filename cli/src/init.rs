//! `offcut init`: a commented job file for a folder of drawings.

use std::fs::File;
use std::io::{ErrorKind, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::{Context, bail};
use offcut_formats::input::{Size, template_with};

/// The arguments of `offcut init`.
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  offcut init\n  offcut init drawings --sheet 96x48in --out order.toml")]
pub struct Args {
    /// Drawings, cut lists, orders, and folders of them
    #[arg(default_value = ".")]
    inputs: Vec<PathBuf>,
    /// The job file to write; it must not exist yet
    #[arg(long, value_name = "FILE", default_value = "job.toml")]
    out: PathBuf,
    /// The size of the stock
    #[arg(long, value_name = "WxH", default_value = "2500x1250")]
    sheet: Size,
    /// Take quantity, material and thickness from names such as bracket_6mm_S235_x12.dxf
    #[arg(long)]
    from_names: bool,
}

/// Writes the job file.
pub fn run(args: Args) -> anyhow::Result<ExitCode> {
    let home = args.out.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    let (text, warnings) = template_with(&args.inputs, home, args.sheet, args.from_names)?;
    let name = args.out.display();
    match File::create_new(&args.out).and_then(|mut file| file.write_all(text.as_bytes())) {
        Err(error) if error.kind() == ErrorKind::AlreadyExists => {
            bail!("{name} exists already; name another with --out")
        }
        written => written.with_context(|| format!("cannot write {name}"))?,
    }
    warnings.iter().for_each(|warning| eprintln!("warning: {warning}"));
    println!("Wrote {name}. Set its stock and quantities, then run: offcut nest {name}");
    Ok(ExitCode::SUCCESS)
}
