#![doc = include_str!("../README.md")]

// The stages, in order.
#[doc(hidden)]
pub mod source;

#[doc(hidden)]
pub mod syntax;

#[doc(hidden)]
pub mod check;

#[doc(hidden)]
pub mod model;

// What they share.
#[doc(hidden)]
pub mod diagnostic;
mod error;
#[doc(hidden)]
pub mod limits;
#[doc(hidden)]
pub mod names;

pub use diagnostic::Diagnostics;
#[doc(hidden)]
pub use error::Error;
