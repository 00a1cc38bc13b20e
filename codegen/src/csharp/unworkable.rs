//! What Mirror's wire can carry, and yet its weaver or its client cannot. Such a schema still gives
//! Rust.

use crate::diagnostic::Diagnostic;
use crate::model::{Builtin, CollectionKind, Field, Kind, Schema, Type};

pub fn errors(schema: &Schema) -> Vec<Diagnostic> {
    let fields = schema.decls.iter().flat_map(|decl| decl.field_groups().into_iter().flatten());
    fields
        .filter(|field| !field.is_local)
        .filter_map(|field| nested_array(field).or_else(|| unsortable(schema, field)))
        .collect()
}

/// The weaver takes an array's innermost type for its element.
fn nested_array(field: &Field) -> Option<Diagnostic> {
    let mut inner = None;
    field.ty.walk(&mut |ty| match (ty, ty.arguments()) {
        (Type::Vec(_), [Type::Vec(_)]) => inner = Some("arrays"),
        (Type::Vec(_), [Type::Option(_)]) => inner = Some("nullable values"),
        _ => {}
    });
    inner.filter(|_| !field.csharp.list).map(|inner| {
        Diagnostic::new(
            field.type_span,
            format!("Mirror's weaver cannot serialize an array of {inner}"),
            "add `#[csharp(list)]`: a `List<T>` works, and has the same bytes",
        )
    })
}

fn unsortable(schema: &Schema, field: &Field) -> Option<Diagnostic> {
    let Type::Collection(CollectionKind::SortedSet, arguments) = &field.ty else { return None };
    let has_order = match *arguments[0].leaf() {
        Type::Builtin(builtin) => {
            builtin.is_primitive() || matches!(builtin, Builtin::String | Builtin::Uuid)
        }
        Type::Handle(_) | Type::Reference(_) => false,
        // Whether an extern type is `IComparable` is up to the user.
        Type::Declared(id) => !matches!(schema[id].kind, Kind::Struct(_)),
        _ => true,
    };
    (!has_order).then(|| {
        Diagnostic::new(
            field.type_span,
            format!("C# cannot sort a `{}`", arguments[0].spelled(schema)),
            "use a `SyncHashSet`, which has the same bytes, or sort numbers, strings or enums",
        )
    })
}
