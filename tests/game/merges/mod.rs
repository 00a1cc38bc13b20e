//! The owner and the server edit the same collections at once, on both wires.

#![allow(clippy::duplicate_mod, reason = "the same games are played with each wire's code")]

#[path = "."]
mod native {
    use fixtures::charts as schema;
    const NATIVE: bool = true;
    mod games;
}

#[path = "."]
mod mirror {
    use fixtures::charts_mirror as schema;
    const NATIVE: bool = false;
    mod games;
}
