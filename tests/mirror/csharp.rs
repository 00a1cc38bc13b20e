//! The generated C#, compiled with `mcs` against stubs, and then run.

use crate::common::project::{ROOT, succeeded};
use std::io::Write;
use std::path::Path;
use std::process::Command;
use syncgen::{Builder, Language};

fn run(command: &mut Command) -> String {
    succeeded(&format!("{command:?}"), &command.output().unwrap())
}

/// Compiles a schema's C# with the stubs and `game`, and returns what the probe prints of it.
fn probe(schema: &str, game: &[&str]) -> String {
    let (folder, here) =
        (tempfile::tempdir().unwrap(), Path::new(ROOT).join("tests/mirror/csharp"));
    let (code, program) = (folder.path().join("generated.cs"), folder.path().join("probe.exe"));
    Builder::new()
        .input(Path::new(ROOT).join(schema))
        .output(&code)
        .language(Language::CSharp)
        .generate()
        .unwrap();
    let sources = ["Stubs.cs", "Probe.cs"].iter().chain(game).map(|name| here.join(name));
    // mcs stops at 7.2, all of which is in 7.3.
    run(Command::new("mcs")
        .args(["-langversion:7.2", "-warnaserror", "-codepage:utf8"])
        .arg(format!("-out:{}", program.display()))
        .arg(code)
        .args(sources));
    run(Command::new("mono").arg(program))
}

/// The first block of code in that language on the manual's page that has these words.
fn from_the_manual(language: &str, words: &str) -> &'static str {
    let blocks = include_str!("../../docs/unity.md").split("```");
    blocks.filter_map(|block| block.strip_prefix(language)).find(|it| it.contains(words)).unwrap()
}

fn compile_the_manuals_csharp() {
    let folder = tempfile::tempdir().unwrap();
    let write = |name: &str, text: &str| {
        std::fs::write(folder.path().join(name), text).unwrap();
        folder.path().join(name).display().to_string()
    };
    let schema = write("page.sync", from_the_manual("sync", "behaviour Score"));
    let score = write("Score.cs", from_the_manual("csharp", "class Score"));
    let print_ids = write("PrintIds.cs", from_the_manual("csharp", "class PrintIds"));
    assert!(probe(&schema, &[&score, &print_ids]).contains("TargetTooFast"));
}

#[test]
fn the_generated_csharp_compiles_and_has_the_schemas_signatures_order_and_defaults() {
    if Command::new("mcs").arg("--version").output().is_err() {
        assert!(std::env::var_os("SYNCGEN_REQUIRE_MCS").is_none(), "mcs is not installed");
        // Past the test runner's capture, so that it shows.
        return writeln!(
            std::io::stderr(),
            "skipped: compiling the generated C#, as `mcs` (mono-mcs) is not installed"
        )
        .unwrap();
    }
    compile_the_manuals_csharp();
    let signatures = probe("tests/fixtures/schemas/signatures.sync", &[]);
    for line in include_str!("../recordings/mirror/function_hashes.txt").lines() {
        assert!(signatures.contains(&line[7..]), "{line} is not in\n{signatures}");
    }
    for schema in ["state", "capture", "quirks", "state_client"] {
        assert!(probe(&format!("tests/recordings/mirror/{schema}.sync"), &[]).contains("class "));
    }
    assert_eq!(
        probe("tests/mirror/csharp/awkward.sync", &["Game.cs"]),
        include_str!("csharp/awkward.txt")
    );
    assert_eq!(
        probe("tests/fixtures/schemas/language_mirror.sync", &[]),
        include_str!("csharp/language.txt")
    );
    assert_eq!(probe("tests/fixtures/schemas/stock.sync", &[]), include_str!("csharp/stock.txt"));
}

#[test]
fn the_direction_of_a_behaviour_and_an_rpc_that_skips_the_owner_are_in_the_csharp() {
    let folder = tempfile::tempdir().unwrap();
    let (input, code) = (
        Path::new(ROOT).join("tests/recordings/mirror/state_client.sync"),
        folder.path().join("out.cs"),
    );
    let generate = |input: &Path| {
        Builder::new().input(input).output(&code).language(Language::CSharp).generate().unwrap();
        std::fs::read_to_string(&code).unwrap()
    };
    assert_eq!(
        generate(&input)
            .matches("syncDirection = global::Mirror.SyncDirection.ClientToServer;")
            .count(),
        3
    );
    let input = folder.path().join("gun.sync");
    std::fs::write(&input, "wire mirror; behaviour Gun { #[skip_owner] rpc fired(); }").unwrap();
    assert!(generate(&input).contains("[global::Mirror.ClientRpc(includeOwner = false)]"));
}
