//! The files in `released`, which each release wrote or read, open whole. They must never be edited.

use offcut_tests::{Folder, root};

#[test]
fn stored_jobs_layouts_and_machines_open_whole() {
    for release in root().join("tests/released").read_dir().unwrap() {
        let folder = Folder::new();
        for file in release.unwrap().path().read_dir().unwrap().map(|entry| entry.unwrap().path()) {
            folder.write(file.file_name().unwrap().to_str().unwrap(), std::fs::read(&file).unwrap());
        }
        for name in ["sheets", "saw", "strip"] {
            folder.offcut(&format!("verify {name}.json")).exits(0);
            folder.offcut(&format!("cut {name}.json --machine machine.toml --out cut")).exits(0);
            // Today's reading of the job is the one that the release stored in its layout.
            folder.offcut(&format!("nest {name}.toml --start {name}.json --steps 1")).exits(0);
            let (stored, today) = (folder.json(&format!("{name}.json")), folder.json("out/layout.json"));
            assert_eq!((&stored["job"], &stored["units"]), (&today["job"], &today["units"]), "{name}");
        }
    }
}
