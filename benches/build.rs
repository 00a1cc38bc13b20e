//! Compiles the schemas, as a game's own build script would.

fn main() -> Result<(), syncgen::Error> {
    for name in ["arena", "walkers", "moving", "quantized"] {
        syncgen::Builder::new().input(format!("schemas/{name}.sync")).name(name).generate()?;
    }
    Ok(())
}
