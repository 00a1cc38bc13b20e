//! The tests that span the packages. `docs/architecture.md` says what each module shows.

mod common;

mod collections;
mod compatibility;
mod encodings;
mod game;
mod hostile;
mod language;
mod layers;
mod mirror;
mod motion;
mod pacing;
mod playback;
mod recorded_state;
mod repair;
mod replication;
mod saves;
mod simulation;
mod state;
mod users;
mod work;
mod worked_examples;

// The frozen programs and generated sources of earlier releases name these from the crate's root.
use compatibility::{conversations, transcript};
use fixtures::custom;
