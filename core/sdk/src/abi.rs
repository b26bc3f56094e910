//! The C ABI of `include/offcut.h`, from both sides. Hosts use this module; plugins need only the macros.

#![allow(unsafe_code)]

mod arena;
mod callbacks;
mod decode;
mod description;
mod encode;
mod export;
mod fit_service;
#[cfg(test)]
mod growth_tests;
#[cfg(test)]
mod header_tests;
mod plugin;
mod raw;
mod remote;
mod sized;

pub use description::{Description, Kind, OptionDescription, Values};
#[doc(hidden)]
pub use export::Table;
pub use plugin::{Entry, Exported, Plugin, Unusable};

/// The version of the ABI. It changes only when plugins that are already built would break.
pub const VERSION: u32 = raw::ABI_VERSION;

/// The text of `offcut.h`.
pub const HEADER: &str = include_str!("../include/offcut.h");
