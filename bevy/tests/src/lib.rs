//! The tests of `syncgen-bevy`, with their generated code.

/// The generated code.
pub mod game {
    syncgen_runtime::include_schemas!("game");
}

/// The same on Mirror's wire.
pub mod unity {
    syncgen_runtime::include_schemas!("unity");
}

/// Awkward names and sizes.
pub mod awkward {
    syncgen_runtime::include_schemas!("awkward");
}

pub mod trail;

#[cfg(doctest)]
#[doc = include_str!("../../../docs/bevy.md")]
mod manual {}

#[cfg(test)]
mod tests {
    mod stage;

    mod calls;
    mod compatibility;
    mod connections;
    mod disabled;
    mod edits;
    mod host;
    mod interest;
    mod interpolation;
    mod lives;
    mod mistakes;
    mod simulation;
    mod unity;
}
