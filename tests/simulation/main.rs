//! Thousands of seeded games, on both wires, over links that delay.

#![allow(clippy::duplicate_mod, reason = "the same game is played with each wire's generated code")]

#[path = "../common/mod.rs"]
mod common;

#[path = "."]
mod native {
    use fixtures::world as schema;
    const NATIVE: bool = true;
    mod game;
}

#[path = "."]
mod mirror {
    use fixtures::world_mirror as schema;
    const NATIVE: bool = false;
    mod game;
}
