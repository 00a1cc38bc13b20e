//! The three ways to run the generator, as a user meets them.

use crate::common::project::{Project, ROOT, RUNTIME};
use syncgen::Builder;

const GENERATOR: &str =
    "[build-dependencies]\nsyncgen = { path = \"ROOT/codegen\", default-features = false }";

fn runs_build_script(project: &Project, name: &str) -> bool {
    project.cargo("build -v").lines().any(|line| {
        line.contains("Running")
            && line.contains(&format!("{name}-"))
            && line.ends_with("build-script-build`")
    })
}

#[test]
#[ignore = "long: it runs Cargo"]
fn a_library_named_like_its_schema_is_warned_and_can_be_globbed_with_private_modules() {
    let project = Project::new("duel", "2024", &format!("{RUNTIME}{GENERATOR}"));
    project.write("build.rs", include_str!("../../build.rs"));
    project.write("schemas/duel.sync", "struct Score { n: u8; }");
    project.write("src/lib.rs", "syncgen_runtime::include_schemas!();");
    project.write("src/main.rs", "use duel::*;\nfn main() { assert_eq!(Score::default().n, 0); }");
    assert!(project.cargo_fails("check").contains("`Builder::private_modules`"));
    let way_out = "syncgen::Builder::new().input(\"schemas\").private_modules(true).generate()";
    project.write("build.rs", format!("fn main() {{ {way_out}.unwrap(); }}"));
    assert!(!project.cargo("check").contains("warning"));
}

#[test]
#[ignore = "long: it runs Cargo"]
fn the_build_script_reruns_exactly_when_an_input_an_import_or_the_folder_changes() {
    let project = Project::new("watcher", "2024", &format!("{RUNTIME}{GENERATOR}"));
    project.write("build.rs", include_str!("../../build.rs"));
    project.write("schemas/a.sync", "import \"../shared/b.sync\"; behaviour A { b: B; }");
    project.write("shared/b.sync", "struct B { n: u8 = 1; }");
    let main = "mod game { syncgen_runtime::include_schemas!(); }\nfn main() { println!(\"n is {}\", game::A::default().b().n); }";
    project.write("src/main.rs", main);
    let reruns = || runs_build_script(&project, "watcher");
    assert!(reruns() && !reruns());

    let edits = [
        ("src/main.rs", format!("{main}\n"), false),
        ("shared/unused.sync", "struct U {}".into(), false),
        ("shared/b.sync", "struct B { n: u8 = 2; }".into(), true),
        ("schemas/deeper/new.sync", "struct New {}".into(), true),
        ("schemas/deeper/new.sync", "struct Newer {}".into(), true),
    ];
    for (file, text, expected) in edits {
        project.write(file, text);
        assert_eq!(reruns(), expected, "{file}");
    }
    std::fs::remove_file(project.path("schemas/deeper/new.sync")).unwrap();
    assert!(reruns());
    assert!(project.cargo("run -q").contains("n is 2"));

    project.write("shared/b.sync", "struct B { n: u9; }");
    let errors = project.cargo_fails("build");
    assert!(
        errors.contains("b.sync:1:15")
            && errors.contains("did you mean")
            && !errors.contains("panicked"),
        "{errors}"
    );
}

#[test]
#[ignore = "long: it runs Cargo"]
fn an_output_that_is_edited_or_deleted_is_generated_again_once() {
    let project = Project::new("restorer", "2024", &format!("{RUNTIME}{GENERATOR}"));
    let builder = "syncgen::Builder::new().input(\"schemas\").output(\"src/game\")";
    project.write("build.rs", format!("fn main() {{ {builder}.generate().unwrap(); }}"));
    project.write("schemas/a.sync", "struct A { n: u8; }");
    project.write("src/lib.rs", "pub mod game;");
    let reruns_once = || [(); 2].map(|()| runs_build_script(&project, "restorer")) == [true, false];
    assert!(reruns_once());

    let path = project.path("src/game/a.rs");
    let generated = std::fs::read_to_string(&path).unwrap();
    std::fs::remove_file(&path).unwrap();
    assert!(reruns_once());
    project.write("src/game/a.rs", format!("{generated}not Rust"));
    assert!(reruns_once());
    assert_eq!(std::fs::read_to_string(&path).unwrap(), generated);
}

#[test]
#[ignore = "long: it runs Cargo"]
fn committed_sources_pass_cargo_fmt_and_compile_in_any_module() {
    let project = Project::new(
        "committer",
        "2021",
        "[dependencies]\nnet = { package = \"syncgen-runtime\", path = \"ROOT/runtime\", features = [\"mirror\"] }",
    );
    let builder = |output: &str| {
        Builder::new()
            .input(format!("{ROOT}/schemas"))
            .runtime_path("net")
            .output(project.path(output))
    };
    let builders = [
        builder("src/single.rs"),
        builder("src/deep/split"),
        builder("src/included.rs").runtime_path("crate::engine"),
    ];
    builders.iter().for_each(|builder| builder.generate().unwrap());
    // The including module has names of its own that generated code must not pick up.
    let included = "mod game {\n    pub struct Buff;\n    pub struct Option;\n    include!(\"included.rs\");\n}\n";
    project.write(
        "src/lib.rs",
        format!("pub mod deep;\npub mod single;\nuse net as engine;\npub {included}"),
    );
    project.write("src/deep.rs", "pub mod split;\n");
    project.cargo("fmt --check");
    project.write("rustfmt.toml", "max_width = 60\nhard_tabs = true\n");
    project.cargo("fmt");
    project.cargo("fmt -- src/deep/split/game.rs src/included.rs");
    builders.iter().for_each(|builder| builder.verify().unwrap());
    project.cargo("clippy -- -D warnings");
}

#[test]
#[ignore = "long: it runs Cargo"]
fn code_that_meets_the_wrong_runtime_says_so() {
    let project =
        Project::new("mismatch", "2024", "[dependencies]\nsyncgen-runtime.path = \"ROOT/runtime\"");
    project.write("a.sync", "wire mirror; struct A { n: u8; }");
    Builder::new()
        .input(project.path("a.sync"))
        .output(project.path("src/lib.rs"))
        .generate()
        .unwrap();
    assert!(
        project
            .cargo_fails("check")
            .contains("error: this schema says `wire mirror;`: turn on the `mirror` feature")
    );

    let code = std::fs::read_to_string(project.path("src/lib.rs")).unwrap();
    project
        .write("src/lib.rs", code.replace("require_runtime!(3, mirror)", "require_runtime!(99)"));
    assert!(
        project
            .cargo_fails("check")
            .contains("error: this code was generated by a newer syncgen: upgrade syncgen-runtime")
    );
}
