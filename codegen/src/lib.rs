#![doc = include_str!("../README.md")]

// The front end: finding, parsing and checking the schemas.
use syncgen_schema::{check, diagnostic, model, names, source};

// The back ends, and then the disk.
mod csharp;
mod rust;

mod output;

// What drives them, and what they share.
mod builder;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;
mod error;
#[cfg(fuzzing)]
#[doc(hidden)]
pub mod fuzzing;
mod package;
mod text;

pub use builder::{Builder, Language, build};
pub use error::Error;
pub use syncgen_schema::Diagnostics;
