//! The types and constants of `offcut.h`, which documents them. A C `bool` is a byte here, so that a stray
//! value cannot make an invalid Rust one.

use std::ffi::{CStr, c_char, c_void};

pub use offcut_geometry::{Bounds, Point};

pub use crate::{Step, Way};

/// Declares constants, and lists them for the test that compares them with the header.
macro_rules! constants {
    ($($name:ident: $type:ty = $value:expr;)*) => {
        $(pub const $name: $type = $value;)*

        #[cfg(test)]
        pub const CONSTANTS: &[(&str, usize)] = &[$((stringify!($name), $name as usize)),*];
    };
}

/// Declares C structs, and lists their layouts for the test that compares them with the header.
macro_rules! structs {
    ($($name:ident { $($field:ident: $type:ty,)* })*) => {
        $(
            #[derive(Clone, Copy)]
            #[repr(C)]
            pub struct $name { $(pub $field: $type,)* }
        )*

        #[cfg(test)]
        pub const STRUCTS: &[super::header_tests::Struct] = &[$(super::header_tests::Struct {
            name: stringify!($name),
            size: size_of::<$name>(),
            fields: &[$((stringify!($field), std::mem::offset_of!($name, $field), size_of::<$type>())),*],
        }),*];
    };
}

constants! {
    ABI_VERSION: u32 = 1;
    OBJECTIVE_SHEETS: u32 = 0;
    OBJECTIVE_STRIP: u32 = 1;
    OBJECTIVE_VALUE: u32 = 2;
    OPTION_FLAG: u32 = 0;
    OPTION_INTEGER: u32 = 1;
    OPTION_NUMBER: u32 = 2;
    OPTION_CHOICE: u32 = 3;
    OPTION_TEXT: u32 = 4;
    PROOF_BOUND: u32 = 0;
    PROOF_GRID_BOUND: u32 = 1;
    PROOF_INFEASIBLE: u32 = 2;
    OK: u32 = 0;
    UNSUITABLE: u32 = 1;
    FAILED: u32 = 2;
    MESSAGE_SIZE: usize = 1024;
}

/// Stands for a count without a limit.
pub const UNLIMITED: u32 = u32::MAX;

/// The name of the service whose table is [`Fit`].
pub const SERVICE_FIT: &CStr = c"offcut.fit/1";

pub type BidFunction<P> = unsafe extern "C" fn(*const P, *mut f64, *mut Message) -> u32;
pub type RunFunction<P> = unsafe extern "C" fn(*const P, *const Settings, *const Host, *mut Message) -> u32;

structs! {
    Ring {
        points: *const Point,
        point_count: usize,
    }
    Polygon {
        outline: Ring,
        holes: *const Ring,
        hole_count: usize,
    }
    Orientation {
        rotation: f64,
        mirror: u8,
    }
    Placement {
        part: usize,
        orientation: Orientation,
        position: Point,
    }
    Sheet {
        stock: usize,
        placements: *const Placement,
        placement_count: usize,
    }
    Part {
        size: usize,
        name: *const c_char,
        polygon: Polygon,
        padded: Polygon,
        bounds: Bounds,
        area: f64,
        value: f64,
        quantity: u32,
        min_quantity: u32,
        rotations: *const f64,
        rotation_count: usize,
        any_rotation: u8,
        mirror: u8,
        rectangle: u8,
        exact: u8,
        reserved: [u8; 4],
    }
    Stock {
        size: usize,
        usable: *const Polygon,
        usable_count: usize,
        bounds: Bounds,
        cost: f64,
        quantity: u32,
        rectangle: u8,
        reserved: [u8; 3],
    }
    Problem {
        size: usize,
        objective: u32,
        parts: *const *const Part,
        part_count: usize,
        stocks: *const *const Stock,
        stock_count: usize,
        spacing: f64,
        margin: f64,
        tolerance: f64,
        slack: f64,
        guillotine: u8,
        stages: u32,
        has_start: u8,
        start: *const Sheet,
        start_count: usize,
    }
    Cut {
        size: usize,
        ways: *const Way,
        way_count: usize,
        length: f64,
        after: *const usize,
        after_count: usize,
        frees: Ring,
    }
    Routing {
        size: usize,
        origin: Point,
        cuts: *const *const Cut,
        cut_count: usize,
    }
    OptionSpec {
        name: *const c_char,
        help: *const c_char,
        default_value: *const c_char,
        kind: u32,
        min: f64,
        max: f64,
        choices: *const *const c_char,
        choice_count: usize,
    }
    Value {
        set: u8,
        flag: u8,
        integer: i64,
        number: f64,
        text: *const c_char,
    }
    Settings {
        size: usize,
        seed: u64,
        threads: usize,
        has_steps: u8,
        steps: u64,
        options: *const Value,
        option_count: usize,
    }
    Host {
        size: usize,
        context: *const c_void,
        service: unsafe extern "C" fn(*const Host, *const c_char) -> *const c_void,
        should_stop: unsafe extern "C" fn(*const Host) -> bool,
        seconds_left: unsafe extern "C" fn(*const Host) -> f64,
        note: unsafe extern "C" fn(*const Host, *const c_char),
        report: unsafe extern "C" fn(*const Host, *const Sheet, usize),
        report_route: unsafe extern "C" fn(*const Host, *const Step, usize),
        prove: unsafe extern "C" fn(*const Host, u32, f64, f64),
    }
    Segment {
        start: Point,
        end: Point,
    }
    Region {
        size: usize,
        areas: *const Polygon,
        area_count: usize,
        segments: *const Segment,
        segment_count: usize,
        points: *const Point,
        point_count: usize,
        vertices: *const Point,
        vertex_count: usize,
    }
    Fit {
        size: usize,
        no_fit: unsafe extern "C" fn(*const Host, usize, Orientation, usize, Orientation) -> *const Region,
        inner_fit: unsafe extern "C" fn(*const Host, usize, usize, Orientation) -> *const Region,
        free_region: unsafe extern "C" fn(*const Host, *const Sheet, usize, Orientation) -> *const Region,
        release: unsafe extern "C" fn(*const Region),
    }
    Message {
        text: [u8; MESSAGE_SIZE],
    }
    Plugin {
        abi_version: u32,
        size: usize,
        name: *const c_char,
        version: *const c_char,
        description: *const c_char,
        accepts: *const c_char,
        options: *const OptionSpec,
        option_count: usize,
        bid: Option<BidFunction<Problem>>,
        solve: Option<RunFunction<Problem>>,
        bid_route: Option<BidFunction<Routing>>,
        route: Option<RunFunction<Routing>>,
    }
}
