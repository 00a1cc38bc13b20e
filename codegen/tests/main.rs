//! The command line, and the text of every error.

mod common;

mod diagnostics;
mod generate;
mod tools;
