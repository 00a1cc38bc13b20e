//! Whatever the generator accepts compiles without a warning.

use crate::common::project::{Project, ROOT, RUNTIME};
use crate::users::random_schema;
use syncgen::Builder;

const LINTS: &str =
    "#![deny(missing_docs, warnings, clippy::pedantic, unused_qualifications, rust_2018_idioms)]";

/// Generated code allows all of clippy. Here it allows only these, which come from the schema's own
/// names, numbers and comments, or from a choice made on purpose.
const EXCUSED: &str = "\
    clippy::approx_constant, clippy::derivable_impls, clippy::disallowed_names,
    clippy::doc_lazy_continuation, clippy::doc_markdown, clippy::enum_variant_names,
    clippy::inline_always, clippy::iter_not_returning_iterator, clippy::large_enum_variant,
    clippy::large_stack_arrays, clippy::len_without_is_empty, clippy::many_single_char_names,
    clippy::match_same_arms, clippy::match_wildcard_for_single_variants,
    clippy::module_inception, clippy::must_use_candidate,
    clippy::new_ret_no_self, clippy::option_option, clippy::ref_option,
    clippy::self_named_constructors, clippy::should_implement_trait, clippy::similar_names,
    clippy::struct_excessive_bools, clippy::struct_field_names, clippy::too_many_lines,
    clippy::type_complexity, clippy::unicode_not_nfc, clippy::unreadable_literal,
    clippy::upper_case_acronyms, clippy::wrong_self_convention";

const SMALLEST_RUNTIME: &str = "[dependencies]
syncgen-runtime = { path = \"ROOT/runtime\", default-features = false, features = [\"mirror\"] }";

/// Adds a module for each schema, and returns their declarations.
fn modules(project: &Project, schemas: impl IntoIterator<Item = (String, String)>) -> String {
    let add = |(name, schema): (String, String)| {
        let path = format!("schemas/{name}.sync");
        project.write(&path, schema);
        let output = format!("src/of_{name}.rs");
        Builder::new().input(project.path(&path)).output(project.path(&output)).generate().unwrap();
        let code = std::fs::read_to_string(project.path(&output)).unwrap();
        assert!(code.contains("clippy::all, clippy::pedantic"));
        project.write(&output, code.replace("clippy::all, clippy::pedantic", EXCUSED));
        format!("/// A schema.\npub mod of_{name};\n")
    };
    schemas.into_iter().map(add).collect()
}

/// Schemas that are just inside the limits.
fn extreme() -> String {
    let each =
        |count: usize, item: &dyn Fn(usize) -> String| (0..count).map(item).collect::<String>();
    [
        each(9, &|i| format!("struct Deep{i} {{ inner: Vec<Deep{}>; }}\n", i + 1)),
        "struct Deep9 { leaf: f32; }\nbehaviour Level0 { #[hook] deep: SyncList<Deep0>; rpc call(deep: Deep0); }\n".into(),
        each(63, &|i| format!("behaviour Level{}: Level{i} {{ #[hook] f{i}: u8; }}\n", i + 1)),
        format!("struct Broad {{ {} }}\n", each(256, &|i| format!("f{i}: f32;"))),
        format!("enum Full {{ {} }}\n", each(256, &|i| format!("V{i},"))),
        "behaviour Small { #[hook] full: Full; }\nobject Tall { top: Level63; }\n".into(),
        format!("object Many {{ {} }}\n", each(64, &|i| format!("m{i}: Small;"))),
    ]
    .concat()
}

/// The `sync` blocks of the README and the manual.
fn documented() -> Vec<(String, String)> {
    let pages =
        std::fs::read_dir(format!("{ROOT}/docs")).unwrap().map(|entry| entry.unwrap().path());
    let pages = pages
        .filter(|path| path.extension().is_some_and(|extension| extension == "md"))
        .chain([format!("{ROOT}/README.md").into()]);
    let text: String = pages.map(|path| std::fs::read_to_string(path).unwrap()).collect();
    let blocks =
        text.split("```sync\n").skip(1).map(|rest| rest.split("```").next().unwrap().to_owned());
    blocks.enumerate().map(|(index, block)| (format!("doc{index}"), block)).collect()
}

#[test]
#[ignore = "long: it runs Cargo"]
fn awkward_schemas_are_clean_under_both_editions_no_std_pedantic_and_rustdoc() {
    for (edition, runtime) in [("2021", SMALLEST_RUNTIME), ("2024", RUNTIME)] {
        let project = Project::new(&format!("awkward{edition}"), edition, runtime);
        let written = ["names", "docs", "shapes"].map(|name| {
            (
                name.to_owned(),
                std::fs::read_to_string(format!("{ROOT}/tests/users/schemas/{name}.sync")).unwrap(),
            )
        });
        let others = [("type".into(), String::new()), ("2d".into(), "object Lone {}".into())];
        let modules = modules(&project, written.into_iter().chain(others).chain(documented()));
        project.write("src/externs.rs", include_str!("schemas/externs.rs"));
        let externs = "mod externs;\npub use externs::{Path, Uuid};";
        project.write(
            "src/lib.rs",
            format!("//! A crate.\n#![no_std]\n{LINTS}\n{externs}\n{modules}"),
        );
        project.cargo("clippy --message-format short");
        project.cargo("doc --no-deps --document-private-items");
        assert!(project.cargo("test --doc").contains("running 0 tests"));
    }
}

#[test]
#[ignore = "long: it runs Cargo"]
fn schemas_at_the_limits_compile_and_replicate() {
    let project = Project::new("extreme", "2024", RUNTIME);
    let modules = modules(&project, [("extreme".into(), extreme())]);
    let main = "fn main() {
        let (mut server, mut client) = (Server::<Schema>::new(), Client::<Schema>::new());
        server.connect(ClientId(1)).unwrap();
        client.tick(Default::default()).for_each(|(channel, bytes)| server.receive(ClientId(1), channel, bytes));
        let (tall, many) = (server.spawn(Tall::default()), server.spawn(Many::default()));
        for _ in 0..2 {
            server.get_mut(tall).unwrap().top.deep_mut().push(Deep0::default());
            server.get_mut(many).unwrap().m63.set_dirty_bit(1);
            server.tick(Default::default()).into_iter().for_each(|packet| client.receive(packet.channel, packet.bytes));
        }
        std::thread::spawn(move || assert!(client.get(tall) == server.get(tall) && client.disconnect_reason().is_none())).join().unwrap();
    }";
    project.write("src/main.rs", format!("#![deny(warnings)]\n{modules}use {{of_extreme::*, syncgen_runtime::prelude::*}};\n{main}"));
    project.cargo("run");
}

#[test]
#[ignore = "long: it runs Cargo"]
fn a_batch_of_random_schemas_compiles_and_round_trips() {
    let project = Project::new("random", "2024", RUNTIME);
    let batch: Vec<_> = (0..40).map(random_schema::generate).collect();
    let modules = modules(
        &project,
        batch.iter().enumerate().map(|(seed, random)| (format!("s{seed}"), random.schema.clone())),
    );
    project.write("src/lib.rs", format!("//! A crate.\n{LINTS}\n{modules}"));
    let checks = batch
        .iter()
        .enumerate()
        .map(|(seed, random)| format!("{{ use random::of_s{seed} as it; {} }}\n", random.checks));
    let checks: String = checks.collect();
    project.write(
        "src/main.rs",
        format!("{}\nfn main() {{ {checks} }}", include_str!("schemas/round_trip.rs")),
    );
    project.cargo("clippy --lib --message-format short");
    assert!(project.cargo("run -q").matches("round trip").count() > 100);
}
