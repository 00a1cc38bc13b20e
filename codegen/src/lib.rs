#![doc = include_str!("../README.md")]

// The stages, in order.
mod source;

mod syntax;

mod check;

mod model;

mod csharp;
mod rust;

mod output;

// What drives them, and what they share.
mod builder;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;
mod diagnostic;
mod error;
#[cfg(fuzzing)]
#[doc(hidden)]
pub mod fuzzing;
mod limits;
mod names;
mod package;
mod text;

pub use builder::{Builder, Language, build};
pub use diagnostic::Diagnostics;
pub use error::Error;
