//! Keeps `offcut.h` in step with the Rust side, by having the C compiler measure it.

use std::fmt::Write;
use std::process::Command;

use super::{HEADER, raw};

/// The layout of a Rust struct: its size, and the name, offset and size of each field.
pub struct Struct {
    pub name: &'static str,
    pub size: usize,
    pub fields: &'static [(&'static str, usize, usize)],
}

/// The types that cross the boundary as they are.
const SHARED: &[Struct] = {
    use std::mem::offset_of;
    macro_rules! layout {
        ($name:ident: $type:ty, $($field:ident),*) => {
            Struct {
                name: stringify!($name),
                size: size_of::<raw::$name>(),
                fields: &[$((stringify!($field), offset_of!(raw::$name, $field), size_of::<$type>())),*],
            }
        };
    }
    &[
        layout!(Point: f64, x, y),
        layout!(Bounds: raw::Point, min, max),
        layout!(Way: raw::Point, entry, exit),
        layout!(Step: usize, cut, way),
    ]
};

fn c_name(layout: &Struct) -> String {
    format!("offcut_{}", layout.name.trim_end_matches("Spec").to_lowercase())
}

#[test]
fn the_c_compiler_lays_out_every_struct_as_rust_does() {
    let mut source = HEADER.to_owned();
    let mut require = |claim: String| writeln!(source, "_Static_assert({claim}, \"{claim}\");").unwrap();
    for (name, value) in raw::CONSTANTS {
        require(format!("OFFCUT_{name} == {value}"));
    }
    for layout in raw::STRUCTS.iter().chain(SHARED) {
        let name = c_name(layout);
        require(format!("sizeof({name}) == {}", layout.size));
        for (field, offset, size) in layout.fields {
            require(format!("offsetof({name}, {field}) == {offset}"));
            require(format!("sizeof((({name} *)0)->{field}) == {size}"));
        }
    }
    compile(&source, &["-fsyntax-only"]);
}

/// Runs the C compiler on `source`, and returns the folder that it ran in.
pub fn compile(source: &str, flags: &[&str]) -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("source.c"), source).unwrap();
    let mut compiler = Command::new(std::env::var_os("CC").unwrap_or("cc".into()));
    compiler.args(["-std=c11", "-Wall", "-Wextra", "-pedantic", "-Werror", "source.c"]).args(flags);
    let output = compiler.current_dir(&folder).output().expect("a C compiler");
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    folder
}

/// A field that is appended into padding leaves `size` as it was, so `OFFCUT_HAS` would find it on an older host.
#[test]
#[cfg(target_pointer_width = "64")]
fn no_struct_that_may_grow_ends_in_padding() {
    let growable = raw::STRUCTS.iter().filter(|layout| layout.fields.iter().any(|field| field.0 == "size"));
    assert_eq!(growable.clone().count(), 10, "list a new one in `sized.rs` too");
    for layout in growable {
        let (_, offset, size) = layout.fields.last().unwrap();
        assert_eq!(offset + size, layout.size, "end {} with `reserved` bytes", c_name(layout));
    }
}

#[test]
fn the_header_has_nothing_that_rust_lacks() {
    let code: String = HEADER.split("/*").map(|piece| piece.split_once("*/").map_or(piece, |(_, code)| code)).collect();
    let mut structs = 0;
    for piece in code.split("struct ").skip(1) {
        let Some((name, rest)) = piece.split_once(" {").filter(|(name, _)| !name.contains(' ')) else { continue };
        let layout = raw::STRUCTS.iter().chain(SHARED).find(|layout| c_name(layout) == name).expect(name);
        assert_eq!(rest.split('}').next().unwrap().matches(';').count(), layout.fields.len(), "fields of {name}");
        structs += 1;
    }
    assert_eq!(structs, raw::STRUCTS.len() + SHARED.len());
    let numbers =
        code.lines().filter(|line| line.starts_with("#define") && line.trim_end().ends_with(char::is_numeric));
    assert_eq!(numbers.count(), raw::CONSTANTS.len());
    assert!(code.contains(&format!("#define OFFCUT_SERVICE_FIT {:?}", raw::SERVICE_FIT)));
}
