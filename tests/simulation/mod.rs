//! Seeded games on both wires, judged by a model of the rules that shares no code with the runtime.
//!
//! A game is a list of [`moves::Move`]s. `SYNCGEN_GAMES=100000` plays more of them, and
//! `SYNCGEN_SEED=n` starts at another seed.

#![allow(
    clippy::duplicate_mod,
    reason = "the same game is played with each schema's generated code"
)]

mod components;
mod dealer;
mod hunt;
mod mirror;
mod motion;
mod moves;
mod native;
