//! Compiles the schemas, as a game's own build script would.

fn main() -> Result<(), syncgen::Error> {
    for name in ["arena", "walkers", "moving", "quantized"] {
        let builder = syncgen::Builder::new().input(format!("schemas/{name}.sync")).name(name);
        builder.bevy(cfg!(feature = "peers") && name == "arena").generate()?;
    }
    syncgen::Builder::new()
        .input("../tests/fixtures/schemas/timeline.sync")
        .name("timeline")
        .generate()
}
