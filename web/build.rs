//! Builds the browser app and the example jobs into the program.

use std::path::{Path, PathBuf};
use std::{env, fs, io};

fn main() -> io::Result<()> {
    let folder = |variable| PathBuf::from(env::var_os(variable).expect("cargo sets it"));
    let (root, out) = (folder("CARGO_MANIFEST_DIR"), folder("OUT_DIR"));
    // `examples` is a link, which `cargo package` follows. A checkout on Windows has a plain file in its place.
    let examples = if root.join("examples").is_dir() { root.join("examples") } else { root.join("../examples") };
    let (mut app, mut jobs) = (Vec::new(), Vec::new());
    collect(&root.join("app"), "", &mut app)?;
    app.retain(|(name, _)| [".html", ".css", ".js", ".svg"].iter().any(|ending| name.ends_with(ending)));
    for entry in examples.read_dir()? {
        let entry = entry?;
        if entry.path().join("job.toml").is_file() {
            collect(&entry.path(), &format!("{}/", entry.file_name().display()), &mut jobs)?;
        }
    }
    for (name, mut files, source) in [("app.rs", app, root.join("app")), ("examples.rs", jobs, examples)] {
        println!("cargo::rerun-if-changed={}", source.display());
        files.sort();
        let entries: String =
            files.iter().map(|(name, path)| format!("({name:?}, include_bytes!({path:?})),\n")).collect();
        fs::write(out.join(name), format!("&[\n{entries}]"))?;
    }
    Ok(())
}

/// Adds the files in and below `folder`, each with `prefix` before its path from there. Results are left out.
fn collect(folder: &Path, prefix: &str, files: &mut Vec<(String, PathBuf)>) -> io::Result<()> {
    for entry in folder.read_dir()? {
        let path = entry?.path();
        let name = path.file_name().unwrap_or_default().to_string_lossy().into_owned();
        if name.starts_with('.') || path.join("layout.json").exists() {
            continue;
        } else if path.is_dir() {
            collect(&path, &format!("{prefix}{name}/"), files)?;
        } else {
            files.push((format!("{prefix}{name}"), path));
        }
    }
    Ok(())
}
