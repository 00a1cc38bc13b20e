//! Behaviours.

use super::calls::{Calls, Request};
use super::values::fingerprint;
use super::{Prelude, Scope, derives, docs, storage, table};
use crate::model::{Behaviour, Builtin, CallKind, CollectionKind, Decl, Field, Type, Wire};
use askama::Template;

/// How a field is read and written by the user.
#[derive(PartialEq)]
enum Access {
    Copy,
    Borrowed,
    Text,
    Collection,
}

struct FieldView {
    docs: String,
    serde: String,
    label: String,
    name: String,
    getter: String,
    setter: String,
    mut_getter: Option<String>,
    bit: String,
    ty: String,
    /// What the getter borrows.
    borrowed: String,
    stored: String,
    access: Access,
    descriptor: String,
    /// For a quantized SyncVar: the field that keeps its code, and that code's type.
    code: Option<(String, &'static str)>,
    default: String,
    /// The variant of the change enum, and for a collection what it holds.
    hook: Option<String>,
    change: String,
}

impl FieldView {
    fn new(scope: Scope<'_>, index: usize, field: &Field, is_all_private: bool) -> Self {
        let (name, ty, default) = (&field.name, scope.ty(&field.ty), scope.default(field));
        let arguments = scope.type_arguments(&field.ty);
        let (access, borrowed) = match &field.ty {
            Type::Collection(..) => (Access::Collection, ty.clone()),
            Type::Builtin(Builtin::String) => (Access::Text, "str".into()),
            Type::Vec(_) => (Access::Borrowed, format!("[{arguments}]")),
            other => {
                (if scope.is_copy(other) { Access::Copy } else { Access::Borrowed }, ty.clone())
            }
        };
        let verbatim = if scope.wire == Wire::Mirror { ", true" } else { "" };
        let (stored, default) = match access {
            Access::Collection => {
                (format!("rt::Tracked<{ty}{verbatim}>"), format!("rt::Tracked::new({default})"))
            }
            _ => (ty.clone(), default),
        };
        let change = match field.ty {
            Type::Collection(CollectionKind::List, _) => "List",
            Type::Collection(CollectionKind::Dictionary, _) => "Dictionary",
            _ => "Set",
        };
        Self {
            docs: docs::field(scope.schema, field, true, is_all_private),
            serde: storage::serde(&field.storage, None),
            label: name.snake.clone(),
            name: name.field(),
            getter: name.getter(),
            setter: name.setter(),
            mut_getter: scope.schema.is_editable_in_place(&field.ty).then(|| name.mut_getter()),
            bit: name.bit(),
            descriptor: name.descriptor(),
            code: table::code_field(index, field),
            hook: field.hook.map(|_| name.type_name()),
            change: format!("rt::{change}Change<{arguments}>"),
            ty,
            borrowed,
            stored,
            access,
            default,
        }
    }

    /// What follows the name of its variant of a change enum, in a pattern and in an expression.
    fn change_pattern(&self) -> &'static str {
        if self.is_collection() { "(change)" } else { "{ old, new }" }
    }

    fn is_collection(&self) -> bool {
        self.access == Access::Collection
    }
}

struct BaseView {
    path: String,
    /// The path of its change enum, if that has variants.
    change: Option<String>,
}

#[derive(Template)]
#[template(path = "rust/behaviour.jinja", escape = "none")]
struct View<'a> {
    docs: String,
    derives: String,
    /// The attributes of the mask and of the other bookkeeping.
    serde: [&'static str; 2],
    container: String,
    locals: Vec<FieldView>,
    name: String,
    change: String,
    fingerprint: String,
    base: Option<BaseView>,
    inherited: &'a [FieldView],
    fields: &'a [FieldView],
    all: &'a [FieldView],
    mask_type: &'static str,
    has_hooks: bool,
    has_own_hooks: bool,
    requests: Vec<Request>,
    calls: Vec<Calls<'a>>,
    prelude: &'a Prelude,
}

pub(super) fn render(scope: Scope<'_>, decl: &Decl, own: &Behaviour) -> askama::Result<String> {
    let synced = scope.schema.all_fields(decl);
    let all: Vec<_> = synced
        .iter()
        .map(|&(index, field)| FieldView::new(scope, index, field, own.owner_only))
        .collect();
    let (inherited, fields) = all.split_at(all.len() - own.fields.len());
    let base = own.base.map(|(id, _)| &scope.schema[id]).map(|base| BaseView {
        path: scope.type_path(base),
        change: scope.schema.has_hooks(base).then(|| scope.companion_path(base, "Change")),
    });
    let has_serde =
        decl.derives_serde(&["Serialize", "Deserialize"]) || !decl.storage.serde.is_empty();
    let serde = ["#[serde(skip, default = \"rt::Mask::unsent\")]", "#[serde(skip)]"];
    View {
        docs: docs::with_facts(
            &decl.docs,
            &format!("The `{}` behaviour.", decl.name.camel),
            &docs::options(&own.options()),
        ),
        container: storage::container(decl, true),
        locals: own.locals.iter().map(|field| FieldView::new(scope, 0, field, false)).collect(),
        derives: derives(decl, &["Clone", "Debug"], &["Default", "PartialEq"]),
        serde: if has_serde { serde } else { [""; 2] },
        name: decl.name.type_name(),
        change: decl.name.companion("Change"),
        fingerprint: fingerprint(decl),
        mask_type: if own.bit_count() <= 32 { "u32" } else { "u64" },
        has_hooks: scope.schema.has_hooks(decl),
        requests: own.calls.iter().filter_map(|call| Request::new(scope, decl, call)).collect(),
        has_own_hooks: fields.iter().any(|field| field.hook.is_some()),
        calls: CallKind::BOTH.iter().filter_map(|&kind| Calls::new(scope, decl, kind)).collect(),
        prelude: scope.prelude,
        all: &all,
        base,
        inherited,
        fields,
    }
    .render()
}
