//! After a syntax error, the parser goes on with the next declaration.

use syncgen_schema::syntax::parse;

/// The names of the declarations that were kept, and how many errors there were.
fn recover(text: &str) -> (Vec<String>, usize) {
    let (tree, errors) = parse(0, text);
    for item in &tree.items {
        assert_eq!(text[item.name.span.range()], item.name.text, "a span is off");
    }
    (tree.items.into_iter().map(|item| item.name.text).collect(), errors.len())
}

#[test]
fn each_broken_declaration_is_one_error_and_the_others_are_kept() {
    let broken = [
        "struct B { n u8; }",
        "struct B { n: u8;",
        "struct B { n: Vec<u8; }",
        "struct B { n: u8; } }",
        "strcut B { n: u8; }",
        "const B: u8 = 1",
        "const B: String = \"open;",
        "#[was(\"X\")",
        "behaviour B { größe: u8; }",
        "pub struct B { n: u8; }",
    ];
    for first in broken {
        for second in broken {
            let text = format!("struct A {{}}\n{first}\nenum C {{ X }}\n{second}\nobject D {{}}\n");
            assert_eq!(recover(&text), (vec!["A".into(), "C".into(), "D".into()], 2), "{text}");
        }
    }
}

#[test]
fn a_kept_declaration_has_its_docs_and_attributes() {
    let text = "//! File.\nimport \"a.sync\";\nstruct A { n\n/// Kept.\n#[owner]\nbehaviour B {}";
    let (tree, errors) = parse(0, text);
    assert_eq!((errors.len(), tree.imports.len(), &tree.docs[..]), (1, 1, &["File.".into()][..]));
    let preamble = &tree.items[0].preamble;
    assert_eq!((&preamble.docs[0][..], &preamble.attributes[0].name.text[..]), ("Kept.", "owner"));
}

#[test]
fn an_error_at_the_end_loses_nothing_of_a_real_schema() {
    let schemas = [
        include_str!("../../tests/fixtures/schemas/language.sync"),
        include_str!("../../tests/fixtures/schemas/stock.sync"),
        include_str!("../../tests/users/schemas/docs.sync"),
        include_str!("../../tests/users/schemas/names.sync"),
    ];
    for text in schemas {
        let (names, errors) = recover(&text.replace("r#", "r_"));
        assert!(errors == 0 && !names.is_empty());
        assert_eq!(recover(&format!("{}\nstruct Cut {{", text.replace("r#", "r_"))), (names, 1));
    }
}
