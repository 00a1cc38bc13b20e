//! Flags, which `bitflags` implements.

use super::codecs::Codec;
use super::values::fingerprint;
use super::{Scope, derives, docs, storage};
use crate::model::{Builtin, Decl, Integer, Kind, Variant};
use askama::Template;

const DERIVED: [&str; 9] =
    ["Clone", "Copy", "Debug", "Default", "PartialEq", "Eq", "PartialOrd", "Ord", "Hash"];

/// The macro's call, or nothing for another kind of declaration. It is laid out here, as a printer
/// cannot see into a macro.
pub fn declaration(decl: &Decl) -> String {
    let Kind::Flags { repr, flags } = &decl.kind else { return String::new() };
    let is_plain =
        decl.derives_serde(&["Serialize", "Deserialize"]) && decl.storage.serde.is_empty();
    let flag = |flag: &Variant| {
        let docs = docs::comment(&flag.docs, &format!("The `{}` flag.", flag.name.camel));
        format!("{docs}const {} = {:#x};\n", flag.name.constant(), flag.value)
    };
    let body = format!(
        "{}{}\n{}pub struct {}: {} {{\n{}}}",
        docs::comment(&decl.docs, &format!("The `{}` flags.", decl.name.camel)),
        derives(decl, &DERIVED, &[]),
        storage::serde(&decl.storage, is_plain.then_some("transparent")),
        decl.name.type_name(),
        Builtin::Integer(*repr).name(),
        super::indent(&flags.iter().map(flag).collect::<String>()),
    );
    format!("rt::bitflags! {{\n{}}}\n\n", super::indent(&body))
}

#[derive(Template)]
#[template(path = "rust/flags.jinja", escape = "none")]
struct View {
    name: String,
    names: String,
    fingerprint: String,
    repr: &'static str,
    codec: Codec,
    /// The names and the bits of each.
    flags: Vec<(String, i128)>,
}

pub(super) fn render(
    scope: Scope<'_>,
    decl: &Decl,
    repr: Integer,
    flags: &[Variant],
) -> askama::Result<String> {
    View {
        name: decl.name.type_name(),
        names: storage::type_names(&decl.name, &decl.storage),
        fingerprint: fingerprint(decl),
        repr: Builtin::Integer(repr).name(),
        codec: Codec::of_tag(repr, scope.wire),
        flags: flags
            .iter()
            .map(|flag| (storage::type_names(&flag.name, &flag.storage), flag.value))
            .collect(),
    }
    .render()
}
