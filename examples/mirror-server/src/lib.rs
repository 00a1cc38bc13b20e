//! A server for stock Unity clients, over Telepathy.

pub mod lobby;

/// The generated code.
pub mod game {
    syncgen_runtime::include_schemas!();
}
