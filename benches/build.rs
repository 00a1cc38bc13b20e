//! Compiles the schemas, as a game's own build script would.

fn main() {
    syncgen::build("schemas");
}
