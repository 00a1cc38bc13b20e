//! A behaviour's table of fields, from which the runtime's `field_table!` makes its descriptor and its
//! visitors. It is laid out here, as a printer cannot see into a macro.

use super::codecs::Codec;
use super::{Scope, indent, inline, storage};
use crate::model::{Behaviour, Builtin, CallKind, Decl, Field, Hook, Number};

/// The macro's call, or nothing if `decl` is no behaviour with generated fields.
pub(super) fn field_table(scope: Scope<'_>, decl: &Decl) -> String {
    let Some(own) = decl.behaviour().filter(|own| !own.is_opaque()) else { return String::new() };
    let all = scope.schema.all_fields(decl);
    let (inherited, fields) = all.split_at(all.len() - own.fields.len());
    let renamed = all.iter().map(|(_, field)| storage::field_names(&field.name, &field.storage));
    let mut body = format!(
        "{}\nimpl {} on {}, patch {}, changes {};\ninfo ({:?}){}{};\n",
        inline(all.len()),
        decl.name.type_name(),
        scope.wire_type(),
        decl.name.patch(),
        decl.name.companion("Change"),
        decl.name.camel,
        behaviour_options(scope, decl, own),
        storage::renamed(renamed),
    );
    if let Some((base, _)) = own.base {
        body += &base_row(scope, decl, &scope.schema[base], inherited);
    }
    if let Some(root) = custom_root(scope, decl) {
        let owner = call_if(own.owner_only, ".owner()");
        body += &format!("extern ({:?}, {:?}){owner};\n", root.name.snake, root.name.camel);
    }
    if !inherited.is_empty() {
        let rows = inherited.iter().map(|&(index, field)| {
            let (kind, ty, bit) = (kind(field), scope.ty(&field.ty), field.name.bit());
            format!("{index} => {kind} {ty}, bit {bit}, {};\n", field_info(scope, own, field))
        });
        body += &format!("inherited {{\n{}}}\n", indent(&rows.collect::<String>()));
    }
    let rows = fields.iter().map(|&(index, field)| own_row(scope, own, index, field));
    body += &format!("fields {{\n{}}}\n", indent(&rows.collect::<String>()));
    format!("\nrt::field_table! {{\n{}}}\n", indent(&body))
}

fn call_if(is_set: bool, call: &str) -> &str {
    if is_set { call } else { "" }
}

fn kind(field: &Field) -> &'static str {
    if field.ty.is_collection() { "collection" } else { "var" }
}

/// The hand-written behaviour that `decl` is, or derives from.
fn custom_root<'a>(scope: Scope<'a>, decl: &'a Decl) -> Option<&'a Decl> {
    let chain = scope.schema.chain(decl);
    chain.into_iter().find(|(_, level)| level.custom.is_some()).map(|(root, _)| root)
}

/// Names the base's patch, and turns its changes into those of `decl`.
fn base_row(scope: Scope<'_>, decl: &Decl, base: &Decl, inherited: &[(usize, &Field)]) -> String {
    // The patch is named directly: through the trait, a long chain would pass rustc's recursion limit.
    let patch = match base.behaviour().and_then(|base| base.custom.as_ref()) {
        Some(_) => format!("{}<{}>", scope.prelude.option, scope.type_path(base)),
        None => scope.path(base, &base.name.patch()),
    };
    let from = scope.companion_path(base, "Change");
    let to = decl.name.companion("Change");
    let mut arms = String::new();
    for (_, field) in inherited.iter().filter(|(_, field)| field.hook.is_some()) {
        let payload = if field.ty.is_collection() { "(change)" } else { " { old, new }" };
        let variant = field.name.type_name() + payload;
        arms += &format!("\n    {from}::{variant} => {to}::{variant},");
    }
    let end = call_if(!arms.is_empty(), "\n");
    format!("base base_: {patch}, link_, |change| match change {{{arms}{end}}};\n")
}

fn own_row(scope: Scope<'_>, own: &Behaviour, index: usize, field: &Field) -> String {
    let name = &field.name;
    let code = code_field(index, field).map(|(code, _)| format!(" + {code}")).unwrap_or_default();
    let codec = Codec::of_sync_field(scope, &field.ty, field.encoding);
    let codec =
        if codec.is_plain() { String::new() } else { format!(" as {} = {codec}", codec.ty) };
    let hook = field.hook.map(|_| format!(" => {}", name.type_name())).unwrap_or_default();
    format!(
        "{index} => {} {}{code}: {}, bit {}, {}{codec}, {}{hook};\n",
        kind(field),
        name.field(),
        scope.ty(&field.ty),
        name.bit(),
        name.descriptor(),
        field_info(scope, own, field),
    )
}

/// For a quantized SyncVar: the field that keeps its code, and that code's type.
pub(super) fn code_field(index: usize, field: &Field) -> Option<(String, &'static str)> {
    let bits = field.encoding.number?.bits(field.ty.builtin()?.floats())?;
    let ty = match bits {
        ..=32 => "u32",
        33..=64 => "u64",
        _ => "u128",
    };
    Some((format!("code{index}_"), ty))
}

/// The arguments and the setters of a field's `FieldInfo`.
fn field_info(scope: Scope<'_>, own: &Behaviour, field: &Field) -> String {
    let mut info = format!("({:?}, {:?})", field.name.snake, field.ty.spelled(scope.schema));
    info += call_if(field.owner_only || own.owner_only, ".owner()");
    info += call_if(field.hook == Some(Hook::Delta), ".hook()");
    info += call_if(field.hook == Some(Hook::Initial), ".hook_initial()");
    let encoding = field.encoding.spelled().join(", ");
    if !encoding.is_empty() {
        info += &format!(".encoding({encoding:?})");
    }
    if field.encoding.motion.is_some() {
        info += &format!(".motion(){}", axes(scope, field));
    }
    info
}

/// The setter that says which axes a motion field has.
fn axes(scope: Scope<'_>, field: &Field) -> String {
    if let Some(inner) = scope.schema.newtype_field(&field.ty) {
        return axes(scope, inner);
    }
    let count = field.ty.builtin().map_or(0, Builtin::components);
    let (count, last_step) = match (field.encoding.number, field.ty.builtin()) {
        (Some(Number::SmallestThree), _) => return ".rotation_axes()".into(),
        (Some(number @ Number::PerAxis(..)), _) => {
            let last_steps: Vec<_> =
                number.scales().iter().map(|scale| scale.last_step()).collect();
            return format!(".each_axis(&{last_steps:?})");
        }
        (Some(Number::Scaled(scale)), _) => (count, scale.last_step()),
        // An axis has at most 32 bits.
        (_, Some(Builtin::Integer(integer))) if integer.bytes == 8 => (2, u32::MAX),
        (_, Some(Builtin::Integer(integer))) => (1, u32::MAX >> (32 - 8 * integer.bytes)),
        _ => (count, u32::MAX),
    };
    format!(".axes({count}, {last_step})")
}

/// The setters of a behaviour's `BehaviourInfo`.
pub(super) fn behaviour_options(scope: Scope<'_>, decl: &Decl, own: &Behaviour) -> String {
    let mut options = String::new();
    if let Some((base, _)) = own.base {
        options += &format!(".base({:?})", scope.schema[base].name.camel);
    }
    options += call_if(own.owner_only, ".owner()");
    options += call_if(own.is_opaque() || custom_root(scope, decl).is_some(), ".custom()");
    options += call_if(own.component.is_some(), ".component()");
    options += call_if(own.from_owner, ".from_owner()");
    if let Some(micros) = own.interval_micros {
        options += &format!(".interval_micros({micros})");
    }
    let mut requests = Vec::new();
    for (decl, level) in scope.schema.chain(decl) {
        for call in level.calls.iter().filter(|call| call.kind == CallKind::Request) {
            let request = scope.path(decl, &decl.name.member_variant(&call.name));
            requests.push(format!("rt::request::<{request}>()"));
        }
    }
    if !requests.is_empty() {
        options += &format!(".requests(&[{}])", requests.join(", "));
    }
    options
}
