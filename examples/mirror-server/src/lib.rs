//! A server for stock Unity clients: `lobby` is the game, and `link` is Telepathy over TCP.

pub mod link;
pub mod lobby;

/// The generated code.
pub mod game {
    syncgen_runtime::include_schemas!();
}
