//! Compiles and runs the Rust examples in the README and in the manual.

macro_rules! pages {
    ($($name:ident: $path:literal,)*) => {$(
        #[cfg(doctest)]
        #[doc = include_str!($path)]
        mod $name {}
    )*};
}

pages! {
    readme: "../README.md",
    how_to: "how-to.md",
    generator: "generator.md",
    generated_api: "generated-api.md",
    replication: "replication.md",
    networks: "networks.md",
    writing_the_game: "game.md",
    motion: "motion.md",
    time: "time.md",
    saves: "saves.md",
    unity: "unity.md",
}
