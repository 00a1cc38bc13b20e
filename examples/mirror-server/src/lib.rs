//! A game for stock Unity clients. They move their own players, and the server moves an orb.

pub mod tag;

/// The generated code.
pub mod game {
    syncgen_runtime::include_schemas!();
}
