//! The front end by itself. `codegen/tests/errors` has the text of each error.

mod grammar;
mod recovery;
