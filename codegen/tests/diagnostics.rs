//! Each schema in `errors/` sits beside the exact text that it must give. After changing a message
//! on purpose, run with `SYNCGEN_BLESS=1` and read the diff.

use crate::common::{Scratch, run_in};
use std::fs;
use std::path::Path;

#[test]
fn each_invalid_schema_gives_its_errors() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/errors");
    let paths = fs::read_dir(&folder).unwrap().map(|entry| entry.unwrap().path());
    let schemas: Vec<_> = paths
        .filter(|path| path.extension().is_some_and(|extension| extension == "sync"))
        .collect();
    assert!(schemas.len() > 20);
    for schema in schemas {
        let run = run_in(&folder, &format!("check {}", schema.file_name().unwrap().display()));
        if std::env::var_os("SYNCGEN_BLESS").is_some() {
            fs::write(schema.with_extension("stderr"), &run.err).unwrap();
        }
        let expected = fs::read_to_string(schema.with_extension("stderr")).unwrap();
        assert_eq!((run.code, run.err), (Some(1), expected), "{}", schema.display());
    }
}

#[test]
fn a_type_from_a_file_that_is_not_imported_says_what_to_import() {
    let scratch = Scratch::with(&[("a.sync", "struct A { b: B; }"), ("b.sync", "struct B {}")]);
    assert!(scratch.fails(1, "check .").err.contains("add `import \"b.sync\";`"));
}

#[test]
fn for_bevy_an_object_cannot_have_a_behaviour_twice() {
    let scratch = Scratch::with(&[(
        "a.sync",
        "behaviour Health {} object Tank { front: Health; rear: Health; }",
    )]);
    scratch.ok("generate a.sync -o -");
    let errors = scratch.fails(1, "generate a.sync -o - --bevy").err;
    assert!(
        errors.contains("cannot have `Health` twice")
            && errors.contains("`behaviour Rear: Health {}`"),
        "{errors}"
    );
}

#[test]
fn two_files_cannot_be_one_module() {
    let scratch = Scratch::with(&[("x/my-types.sync", ""), ("y/MyTypes.sync", "")]);
    let errors = scratch.fails(1, "check .").err;
    assert!(
        ["module `my_types`", "my-types.sync", "MyTypes.sync"]
            .iter()
            .all(|part| errors.contains(part)),
        "{errors}"
    );
}

#[test]
fn past_a_limit_a_schema_is_refused_with_a_place() {
    let chain = |count: usize, item: fn(usize) -> String| (0..count).map(item).collect::<String>();
    let cases = [
        (" ".repeat((4 << 20) + 1), "larger than 4 MiB"),
        (format!("struct A {{ a: {}", "Vec<".repeat(500_000)), "more than 32 brackets"),
        (format!("struct A {{ a: u8 = {}", "(".repeat(500_000)), "more than 32 brackets"),
        (
            chain(20_000, |i| format!("struct S{i} {{ a: S{}; }}\n", i + 1)) + "struct S20000 {}",
            "nests values more than 20 deep",
        ),
        (
            chain(20_000, |i| format!("behaviour B{i}: B{} {{}}\n", i + 1)) + "behaviour B20000 {}",
            "more than 64 levels",
        ),
        (
            chain(20_000, |i| format!("struct S{i} {{ a: S{}; }}\n", (i + 1) % 20_000)),
            "contains itself",
        ),
        (
            format!("struct A {{ {} }}", chain(257, |i| format!("f{i}: u8;\n"))),
            "more than 256 fields",
        ),
        (
            format!("enum A {{ {} }}", chain(4097, |i| format!("V{i},\n"))),
            "more than 4096 variants",
        ),
        (
            format!("behaviour B {{}} object A {{ {} }}", chain(65, |i| format!("f{i}: B;\n"))),
            "more than 64 behaviours",
        ),
        (
            format!("flags A: u64 {{ {} }}", chain(257, |i| format!("V{i} = 1,\n"))),
            "more than 256 flags",
        ),
        (format!("type A = ({});", "u8,".repeat(13)), "2 to 12 parts"),
        (
            chain(20_000, |i| format!("type T{i} = (T{0}, T{0});\n", i + 1)) + "type T20000 = u8;",
            "more than 64 types",
        ),
        (
            chain(20_000, |i| format!("const C{i}: u64 = C{0} + C{0};\n", i + 1))
                + "const C20000: u64 = 1;",
            "out of range for `u64`",
        ),
        (
            format!("const A: u8 = {}1{};", "-".repeat(200_000), "+1".repeat(200_000)),
            "out of range for `u8`",
        ),
        (format!("struct {} {{}}", "A".repeat(129)), "longer than 128"),
        (
            chain(20_000, |i| format!("struct S{i} {{ a: Missing{i}; }}\n")),
            "20000 errors, the first 100 shown",
        ),
    ];
    for (schema, message) in cases {
        let errors = Scratch::with(&[("big.sync", &schema)]).fails(1, "check big.sync").err;
        assert!(
            errors.contains(message) && errors.contains("big.sync"),
            "{message}: {errors:.600}"
        );
    }
}

/// What a successful `check` of this schema says.
fn warnings(schema: &str) -> String {
    Scratch::with(&[("game.sync", schema), ("other.sync", "struct O {}")])
        .fails(0, "check game.sync")
        .err
}

#[test]
fn a_schema_that_declares_nothing_gets_a_warning() {
    for schema in ["", "// Later.\n", "wire mirror;"] {
        assert!(warnings(schema).starts_with("warning: this schema declares nothing"), "{schema}");
    }
    assert_eq!(warnings("import \"other.sync\";"), "");
}

#[test]
fn objects_as_keys_get_a_warning_on_mirrors_wire() {
    let with = |wire: &str, ty: &str| {
        warnings(&format!("wire {wire}; struct K {{ id: NetId; }} behaviour B {{ b: {ty}; }}"))
    };
    for ty in ["SyncDictionary<NetId, u8>", "SyncDictionary<K, u8>", "SyncHashSet<NetId>"] {
        assert!(with("mirror", ty).contains("remove the key no later than"), "{ty}");
        assert_eq!(with("native", ty), "");
    }
    assert_eq!(with("mirror", "SyncDictionary<u8, NetId>") + &with("mirror", "SyncList<K>"), "");
}

#[test]
fn a_library_named_like_its_schema_gets_a_warning_and_a_way_out() {
    let scratch = Scratch::with(&[
        ("Cargo.toml", "[package]\nname = \"my-game\"\n[dependencies]\nname = \"1\""),
        ("my_game.sync", "struct A {}"),
    ]);
    let command = "generate my_game.sync -o src/generated.rs";
    scratch.ok(command);
    scratch.write("src/lib.rs", "");
    assert!(scratch.fails(0, command).err.contains("makes `use my_game::*` ambiguous"));
    scratch.ok(&format!("{command} --private-modules"));
    assert!(scratch.read("src/generated.rs").contains("\nmod my_game {"));
}

#[test]
fn csharp_that_cannot_work_is_refused_with_a_place_and_the_rust_is_not() {
    let cases = [
        ("grid: Vec<Vec<u16>>;", "an array of arrays"),
        ("grid: SyncList<Vec<Vec<u8>>>;", "an array of arrays"),
        ("gaps: Vec<Option<u32>>;", "an array of nullable values"),
        ("command fill(grid: Vec<Vec<u16>>);", "an array of arrays"),
        ("cells: SyncSortedSet<Cell>;", "C# cannot sort a `Cell`"),
        ("targets: SyncSortedSet<NetId>;", "C# cannot sort a `NetId`"),
        ("tints: SyncSortedSet<Color32>;", "C# cannot sort a `Color32`"),
    ];
    let scratch = |member: &str| {
        let schema = format!("wire mirror; struct Cell {{ x: u8; }}\nbehaviour B {{ {member} }}");
        Scratch::with(&[("a.sync", &schema)])
    };
    for (member, message) in cases {
        let errors = scratch(member).fails(1, "generate a.sync -o a.cs --lang csharp").err;
        assert!(errors.contains(message) && errors.contains("a.sync:2:"), "{errors}");
        scratch(member).fails(0, "generate a.sync -o a.rs");
    }
    for member in ["#[csharp(list)] a: Vec<Vec<Option<u32>>>;", "a: SyncList<Vec<u8>>;"] {
        scratch(member).ok("generate a.sync -o a.cs --lang csharp");
    }
}
