//! Compiles the tests' schemas.

fn main() -> Result<(), syncgen::Error> {
    for (name, path) in [
        ("game", "schemas/game.sync"),
        ("unity", "schemas/unity.sync"),
        ("awkward", "schemas/awkward.sync"),
        ("release_2", "../../tests/compatibility/release_2/bevy/schema.sync"),
    ] {
        syncgen::Builder::new().input(path).name(name).bevy(true).generate()?;
    }
    Ok(())
}
