//! Types that every stage of offcut shares, from import to G-code.
//!
//! A job holds what nesting needs. Its [`Details`] run beside it and hold the rest: materials, labels, the
//! [`Features`] to machine, and pinned placements. Solvers never see them. Each stage reads through [`Files`],
//! stops at a [`Cancel`], and reports [`Diagnostic`]s.
//!
//! The structs and enums here can grow, so make them with `new` or `default` and then set their fields.

mod cancel;
mod details;
mod diagnostic;
mod features;
mod files;
pub mod length;
mod panels;
mod rates;
pub mod text;

pub use cancel::Cancel;
pub use details::{Details, Material, MaterialDetails, PartDetails, Pin, RackStamp, StockDetails};
pub use diagnostic::{Diagnostic, Place};
pub use features::{Colour, Feature, Features, Operation, Style};
pub use files::Files;
pub use panels::{Band, Banding, Edge, GrainAxis, GrainRule, Trim};
pub use rates::Rates;

/// Whether `value` is the default, which files leave out.
pub(crate) fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}
