//! The arena benchmark. `docs/performance.md` describes the workload and the method.

pub mod contenders;
pub mod crowd;
pub mod game;
pub mod generator;
pub mod measure;
pub mod motion;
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

/// The generated code of the traces, as motion.
pub mod moving {
    syncgen_runtime::include_schemas!("moving");
}

/// The generated code of the traces, as plain quantized fields.
pub mod quantized {
    syncgen_runtime::include_schemas!("quantized");
}

/// The generated code of the playback scenarios, which the tests share.
pub mod timeline {
    syncgen_runtime::include_schemas!("timeline");
}
