//! The arena benchmark. `docs/performance.md` describes the workload and the method.

pub mod contenders;
pub mod crowd;
pub mod game;
pub mod generator;
pub mod measure;
pub mod saves;
pub mod whole_object;
pub mod workload;

/// The generated code of the arena.
pub mod arena {
    syncgen_runtime::include_schemas!("arena");
}

/// The generated code of the crowd.
pub mod walkers {
    syncgen_runtime::include_schemas!("walkers");
}
