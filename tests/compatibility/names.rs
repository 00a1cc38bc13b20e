//! A release adds no name that could meet one of a user's.

use std::collections::BTreeSet;
use syn::{Item, UseTree, Visibility};
use syncgen::Builder;
use syncgen_runtime::Channel;

const PRELUDE: &str = "Audience Behaviour Channel Client ClientEvent ClientId Color Color32 \
    CustomBehaviour DictionaryChange DirtyMask Handle ListChange NetId Object Quat Reader Server \
    ServerEvent SetChange SyncDictionary SyncHashSet SyncList SyncSortedSet SyncState Value Vec2 \
    Vec3 Vec4 Writer";

fn imported(tree: &UseTree, names: &mut BTreeSet<String>) {
    match tree {
        UseTree::Path(path) => imported(&path.tree, names),
        UseTree::Group(group) => group.items.iter().for_each(|tree| imported(tree, names)),
        UseTree::Name(name) => drop(names.insert(name.ident.to_string())),
        UseTree::Rename(rename) if rename.rename == "_" => {}
        UseTree::Rename(rename) => drop(names.insert(rename.rename.to_string())),
        UseTree::Glob(_) => drop(names.insert("*".into())),
    }
}

/// The public items, and the public methods and constants of each type. Names that start with `_`
/// are the generator's own, and no schema can make them.
fn public_names(items: &[Item], names: &mut BTreeSet<String>) {
    let is_public = |visibility: &Visibility| matches!(visibility, Visibility::Public(_));
    for item in items {
        let (visibility, name) = match item {
            Item::Struct(item) => (&item.vis, &item.ident),
            Item::Type(item) => (&item.vis, &item.ident),
            Item::Const(item) => (&item.vis, &item.ident),
            Item::Fn(item) => (&item.vis, &item.sig.ident),
            Item::Trait(item) => (&item.vis, &item.ident),
            Item::Enum(item) => {
                names.extend(item.variants.iter().map(|v| format!("{}::{}", item.ident, v.ident)));
                (&item.vis, &item.ident)
            }
            Item::Mod(item) => {
                public_names(item.content.as_ref().map_or(&[], |content| &content.1), names);
                (&item.vis, &item.ident)
            }
            Item::Use(item) if is_public(&item.vis) => {
                imported(&item.tree, names);
                continue;
            }
            Item::Impl(block) if block.trait_.is_none() => {
                let syn::Type::Path(owner) = &*block.self_ty else { continue };
                let members = block.items.iter().filter_map(|member| match member {
                    syn::ImplItem::Fn(f) => is_public(&f.vis).then_some(&f.sig.ident),
                    syn::ImplItem::Const(c) => is_public(&c.vis).then_some(&c.ident),
                    _ => None,
                });
                let owner = &owner.path.segments[0].ident;
                names.extend(members.map(|member| format!("{owner}::{member}")));
                continue;
            }
            Item::Macro(item) => {
                names.extend(dirty_bits(&item.mac.tokens.to_string()));
                continue;
            }
            _ => continue,
        };
        if is_public(visibility) && !name.to_string().starts_with('_') {
            names.insert(name.to_string());
        }
    }
}

/// The public constants that a `field_table!` defines: one for each `bit NAME`.
fn dirty_bits(table: &str) -> Vec<String> {
    let words: Vec<&str> = table.split([' ', '\n', ',', ';']).filter(|w| !w.is_empty()).collect();
    let after = |key| words.windows(2).filter(move |pair| pair[0] == key).map(|pair| pair[1]);
    let owner = after("impl").next().unwrap_or_default();
    after("bit").map(|name| format!("{owner}::{name}")).collect()
}

fn names_in(code: &str) -> BTreeSet<String> {
    let mut names = BTreeSet::new();
    public_names(&syn::parse_file(code).unwrap().items, &mut names);
    names
}

fn generated(schema: &str) -> String {
    let folder = tempfile::tempdir().unwrap();
    let output = folder.path().join("out.rs");
    let input = format!("{}/compatibility/{schema}", env!("CARGO_MANIFEST_DIR"));
    Builder::new().input(input).output(&output).generate().unwrap();
    std::fs::read_to_string(output).unwrap()
}

#[test]
fn the_prelude_gains_no_names() {
    let library = syn::parse_file(include_str!("../../runtime/src/lib.rs")).unwrap();
    let mut names = BTreeSet::new();
    for item in library.items {
        match item {
            Item::Mod(module) if module.ident == "prelude" => {
                public_names(&module.content.unwrap().1, &mut names);
            }
            _ => {}
        }
    }
    assert_eq!(names, PRELUDE.split(' ').map(String::from).collect());
}

#[test]
fn an_old_schema_gets_no_new_generated_names() {
    for (schema, committed) in [
        ("release_1/schemas/native.sync", include_str!("release_1/native.rs")),
        ("release_1/schemas/mirror.sync", include_str!("release_1/mirror.rs")),
        ("release_2/native/schema.sync", include_str!("release_2/native/generated.rs")),
        ("release_2/mirror/schema.sync", include_str!("release_2/mirror/generated.rs")),
    ] {
        let old = names_in(committed);
        assert!(old.iter().any(|name| name.contains("::set_")));
        assert_eq!(names_in(&generated(schema)), old);
    }
}

/// The fingerprints show that each name still means the schema's own type.
#[test]
fn no_word_is_reserved_and_a_users_type_hides_a_built_in_one() {
    let fingerprints = |code: &str| -> Vec<String> {
        let values = code.lines().filter_map(|line| line.split_once("FINGERPRINT: u64 = "));
        values.map(|(_, value)| value.trim_end_matches(';').into()).collect()
    };
    for (wire, recorded) in [
        ("native", include_str!("words_1/native.txt")),
        ("mirror", include_str!("words_1/mirror.txt")),
    ] {
        let ours = fingerprints(&generated(&format!("words_1/{wire}.sync")));
        assert_eq!(ours, recorded.lines().collect::<Vec<_>>());
    }
}

/// It compiles only while there are exactly these two.
#[test]
fn channel_does_not_grow() {
    let number = |channel| match channel {
        Channel::Reliable => 0,
        Channel::Unreliable => 1,
    };
    assert_eq!(
        [Channel::Reliable, Channel::Unreliable].map(|c| (number(c), c as u8)),
        [(0, 0), (1, 1)]
    );
}
