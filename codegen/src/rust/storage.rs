//! What saves and serde are told.

use crate::model::{Decl, Field, Storage};
use crate::names::Name;

/// A name and then its former ones, as the runtime takes them. `style` picks the case.
pub fn names(name: &Name, storage: &Storage, style: fn(&Name) -> &str) -> String {
    let former = storage.former_names.iter().map(|(former, _)| style(former));
    format!("{:?}", std::iter::once(style(name)).chain(former).collect::<Vec<_>>().join(" "))
}

pub fn type_names(name: &Name, storage: &Storage) -> String {
    names(name, storage, |name| &name.camel)
}

pub fn field_names(name: &Name, storage: &Storage) -> String {
    names(name, storage, |name| &name.snake)
}

/// The call that adds these lists of names to a descriptor, if any has more than one.
pub fn renamed(lists: impl Iterator<Item = String>) -> String {
    let mut lists: Vec<_> = lists.filter(|names| names.contains(' ')).collect();
    lists.sort();
    lists.dedup();
    if lists.is_empty() {
        return String::new();
    }
    format!(".renamed(&[{}])", lists.join(", "))
}

/// The expression that describes a field that holds a `ty`.
pub fn described(field: &Field, ty: &str) -> String {
    let limit = field.encoding.max_len.map(|len| format!(".max_len({len})")).unwrap_or_default();
    format!("rt::part::<{ty}>({}){limit}", field_names(&field.name, &field.storage))
}

/// The attribute with the user's options, and with `ours`.
pub fn serde(storage: &Storage, ours: Option<&str>) -> String {
    let options: Vec<_> =
        storage.serde.iter().map(|(option, _)| option.as_str()).chain(ours).collect();
    if options.is_empty() { String::new() } else { format!("#[serde({})]\n", options.join(", ")) }
}

/// Whether serde should fill the fields that are missing. The user may have arranged otherwise.
pub fn fills_defaults(decl: &Decl) -> bool {
    let otherwise = ["default", "transparent", "from", "try_from", "untagged"];
    decl.derives_serde(&["Deserialize"]) && !decl.storage.has_serde_option(&otherwise)
}

/// The serde attribute of a type that has named fields, if `has_names`.
pub fn container(decl: &Decl, has_names: bool) -> String {
    serde(&decl.storage, (has_names && fills_defaults(decl)).then_some("default"))
}
