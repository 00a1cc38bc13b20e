//! Compiles and runs the Rust examples in the README and in the manual.
