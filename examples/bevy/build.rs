//! Compiles the schemas, with their behaviours as components.

fn main() -> Result<(), syncgen::Error> {
    syncgen::Builder::new().input("schemas").bevy(true).generate()
}
