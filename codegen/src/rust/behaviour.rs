//! Behaviours.

use super::calls::{Calls, Request};
use super::codecs::Codec;
use super::values::fingerprint;
use super::{Prelude, Scope, derives, docs, inline, storage};
use crate::model::{
    Behaviour, Builtin, CallKind, CollectionKind, Decl, Field, Hook, Number, Type, Wire,
};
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
    index: usize,
    ty: String,
    /// What the getter borrows.
    borrowed: String,
    stored: String,
    staged: String,
    access: Access,
    codec: Codec,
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
        let (stored, staged, default) = match access {
            Access::Collection => (
                format!("rt::Tracked<{ty}{verbatim}>"),
                format!("rt::CollectionPatch<{ty}>"),
                format!("rt::Tracked::new({default})"),
            ),
            _ => (ty.clone(), format!("{}<{ty}>", scope.prelude.option), default),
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
            codec: Codec::new(&field.ty, field.encoding, scope.wire),
            code: code_type(field).map(|ty| (format!("code{index}_"), ty)),
            hook: field.hook.map(|_| name.type_name()),
            change: format!("rt::{change}Change<{arguments}>"),
            index,
            ty,
            borrowed,
            stored,
            staged,
            access,
            default,
        }
    }

    /// The method of the runtime's `Input` and `Output` that takes it.
    fn shape(&self) -> &'static str {
        if self.is_collection() { "collection" } else { "var" }
    }

    /// What follows the name of its variant of a change enum, in a pattern and in an expression.
    fn change_pattern(&self) -> &'static str {
        if self.is_collection() { "(change)" } else { "{ old, new }" }
    }

    fn is_collection(&self) -> bool {
        self.access == Access::Collection
    }
}

fn code_type(field: &Field) -> Option<&'static str> {
    let bits = match (&field.ty, field.encoding.number?) {
        (Type::Builtin(_), Number::SmallestThree) => 32,
        (Type::Builtin(builtin), number) => builtin.floats() * number.bits()?,
        _ => return None,
    };
    Some(match bits {
        ..=32 => "u32",
        33..=64 => "u64",
        _ => "u128",
    })
}

struct BaseView {
    path: String,
    /// Named directly: through the trait, a long chain would pass rustc's recursion limit.
    patch: String,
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
    renamed: String,
    locals: Vec<FieldView>,
    name: String,
    change: String,
    patch: String,
    fingerprint: String,
    layout: String,
    names: String,
    wire: &'static str,
    inline: &'static str,
    base: Option<BaseView>,
    inherited: &'a [FieldView],
    fields: &'a [FieldView],
    all: &'a [FieldView],
    collections: Vec<&'a FieldView>,
    /// The bits of this level's fields, and of its SyncVars alone.
    level_bits: u64,
    var_bits: u64,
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
    let bits = |with_collections: bool| {
        fields
            .iter()
            .filter(|field| with_collections || !field.is_collection())
            .map(|field| 1 << field.index)
            .sum()
    };
    let base = own.base.map(|(id, _)| &scope.schema[id]).map(|base| BaseView {
        path: scope.type_path(base),
        patch: match base.behaviour().and_then(|base| base.custom.as_ref()) {
            Some(_) => format!("{}<{}>", scope.prelude.option, scope.type_path(base)),
            None => scope.path(base, &base.name.patch()),
        },
        change: scope.schema.has_hooks(base).then(|| scope.companion_path(base, "Change")),
    });
    let chain = scope.schema.chain(decl);
    let custom_root =
        chain.iter().find(|(_, level)| level.custom.is_some()).map(|(root, _)| &*root.name.snake);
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
        renamed: storage::renamed(
            synced.iter().map(|(_, field)| storage::field_names(&field.name, &field.storage)),
        ),
        locals: own.locals.iter().map(|field| FieldView::new(scope, 0, field, false)).collect(),
        derives: derives(decl, &["Clone", "Debug"], &["Default", "PartialEq"]),
        serde: if has_serde { serde } else { [""; 2] },
        name: decl.name.type_name(),
        change: decl.name.companion("Change"),
        patch: decl.name.patch(),
        fingerprint: fingerprint(decl),
        layout: layout(scope, decl, own, "Self::FINGERPRINT"),
        names: custom_root
            .into_iter()
            .chain(all.iter().map(|field| &*field.label))
            .collect::<Vec<_>>()
            .join(" "),
        wire: scope.wire_type(),
        inline: inline(all.len()),
        collections: fields.iter().filter(|field| field.is_collection()).collect(),
        level_bits: bits(true),
        var_bits: bits(false),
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

/// The expression for a behaviour's `BehaviourInfo`.
pub(super) fn layout(scope: Scope<'_>, decl: &Decl, own: &Behaviour, fingerprint: &str) -> String {
    let schema = scope.schema;
    let option = |set: bool, call: &'static str| if set { call } else { "" };
    let owner = option(own.owner_only, ".owner()");
    let custom_root = schema.chain(decl).into_iter().find(|(_, level)| level.custom.is_some());
    let root = custom_root.filter(|_| own.custom.is_none()).map(|(root, _)| {
        format!("rt::field({:?}, {:?}, 0){owner},", root.name.snake, root.name.camel)
    });
    let fields = schema.all_fields(decl).into_iter().map(|(index, field)| {
        let encoding = field.encoding.spelled().join(", ");
        format!(
            "rt::field({:?}, {:?}, {index}){}{}{}{}{}{},",
            field.name.snake,
            field.ty.spelled(schema),
            option(field.ty.is_collection(), ".collection()"),
            option(field.owner_only || own.owner_only, ".owner()"),
            option(field.encoding.motion.is_some(), ".motion()"),
            option(field.hook == Some(Hook::Delta), ".hook()"),
            option(field.hook == Some(Hook::Initial), ".hook_initial()"),
            if encoding.is_empty() { encoding } else { format!(".encoding({encoding:?})") },
        )
    });
    let fields: Vec<_> = root.into_iter().chain(fields).collect();
    let fields = match (fields.len(), fields.concat()) {
        (0, _) => "&[]".into(),
        // A constant would be copied into the program at each use.
        (len, list) => format!("{{ static FIELDS: [rt::FieldInfo; {len}] = [{list}]; &FIELDS }}"),
    };
    let custom = if own.component.is_some() {
        ".custom().component()"
    } else {
        option(custom_root.is_some(), ".custom()")
    };
    let base =
        own.base.map(|(id, _)| format!(".base({:?})", schema[id].name.camel)).unwrap_or_default();
    let interval =
        own.interval_micros.map(|micros| format!(".interval_micros({micros})")).unwrap_or_default();
    let from_owner = option(own.from_owner, ".from_owner()");
    let requests = schema.chain(decl).into_iter().flat_map(|(decl, level)| {
        let requests = level.calls.iter().filter(|call| call.kind == CallKind::Request);
        requests.map(move |call| {
            format!("rt::request::<{}>(),", scope.path(decl, &decl.name.member_variant(&call.name)))
        })
    });
    let requests = match requests.collect::<String>() {
        none if none.is_empty() => none,
        list => format!(".requests(&[{list}])"),
    };
    format!(
        "rt::behaviour({:?}, {fingerprint}, {fields}){base}{owner}{custom}{from_owner}{interval}{requests}",
        decl.name.camel
    )
}
