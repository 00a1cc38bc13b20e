//! `#[was]` and `#[serde]`.

use super::Checker;
use crate::diagnostic::Diagnostic;
use crate::limits;
use crate::model::{Decl, Field, Kind, Schema, Storage};
use crate::names::Name;
use crate::source::Span;
use crate::syntax::ast::{AttributeOption, OptionValue};
use std::collections::HashMap;

pub fn former_name(option: &AttributeOption) -> Option<(Name, Span)> {
    let written = option.string().filter(|_| option.key.is_none())?;
    let is_name = written.text.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'_');
    let name = Name::new(&written.text);
    (is_name && !name.snake.is_empty() && name.written.len() <= limits::NAME_BYTES)
        .then_some((name, written.span))
}

/// The option as Rust. It holds nothing but names and strings.
pub fn serde_option(option: &AttributeOption) -> Option<String> {
    let word = option.word().filter(|word| !word.text.contains([':', '#']));
    match (&option.key, &option.value) {
        (None, _) => word.map(|word| word.text.clone()),
        (Some(key), OptionValue::Literal(_)) => {
            Some(format!("{} = {:?}", key.text, option.string()?.text))
        }
        (Some(key), OptionValue::Nested(options)) => {
            let options: Option<Vec<_>> = options.iter().map(serde_option).collect();
            Some(format!("{}({})", key.text, options?.join(", ")))
        }
    }
}

type Named<'a> = (&'a Name, Span, &'a Storage);

fn field(field: &Field) -> Named<'_> {
    (&field.name, field.span, &field.storage)
}

/// The parts of `decl`, in groups whose names a save must be able to tell apart.
fn groups<'a>(schema: &'a Schema, decl: &'a Decl) -> Vec<Vec<Named<'a>>> {
    let mut groups: Vec<Vec<_>> =
        decl.field_groups().iter().map(|group| group.iter().map(field).collect()).collect();
    match &decl.kind {
        Kind::Enum { variants, .. } | Kind::Flags { flags: variants, .. } => {
            groups.push(
                variants
                    .iter()
                    .map(|variant| (&variant.name, variant.span, &variant.storage))
                    .collect(),
            );
        }
        Kind::Object { members, .. } => {
            groups.push(
                members.iter().map(|member| (&member.name, member.span, &member.storage)).collect(),
            );
        }
        Kind::Behaviour(_) => {
            groups[0] = schema.all_fields(decl).into_iter().map(|(_, own)| field(own)).collect()
        }
        _ => {}
    }
    groups
}

impl Checker<'_> {
    pub fn check_storage(&mut self) {
        let (schema, errors) = (&self.schema, &mut self.errors);
        let is_saved = |decl: &&Decl| !matches!(decl.kind, Kind::Constant(_) | Kind::Alias(_));
        let types =
            schema.decls.iter().filter(is_saved).map(|decl| (&decl.name, decl.span, &decl.storage));
        errors.extend(reused_names(&types.collect::<Vec<_>>()));
        for decl in &schema.decls {
            errors.extend(groups(schema, decl).iter().flat_map(|group| reused_names(group)));
            errors.extend(serde_without_derive(schema, decl));
        }
    }
}

/// A saved name must lead to one place.
fn reused_names(group: &[Named<'_>]) -> Vec<Diagnostic> {
    let mut taken: HashMap<_, _> =
        group.iter().map(|(name, span, _)| (&name.snake, *span)).collect();
    let former = group.iter().flat_map(|(.., storage)| &storage.former_names);
    let clash = |(name, span): &'_ (Name, Span), other: Span| {
        let message = format!("a save's `{}` could be either of two things", name.written);
        Diagnostic::new(
            *span,
            message,
            "a former name cannot be used again: rename one, or remove this",
        )
        .related(other, "this has the name too")
    };
    former.filter_map(|each| Some(clash(each, taken.insert(&each.0.snake, each.1)?))).collect()
}

fn serde_without_derive(schema: &Schema, decl: &Decl) -> Option<Diagnostic> {
    let derives =
        |path: &String| matches!(path.rsplit("::").next(), Some("Serialize" | "Deserialize"));
    let mut parts = groups(schema, decl);
    if let Some(own) = decl.behaviour() {
        parts[0] = own.fields.iter().map(field).collect();
    }
    let parts = parts.into_iter().flatten().map(|(.., storage)| storage);
    let (_, span) =
        std::iter::once(&decl.storage).chain(parts).find_map(|storage| storage.serde.first())?;
    (!decl.derives.iter().any(derives)).then(|| {
        let message = format!("`{}` does not derive serde's traits", decl.name.written);
        Diagnostic::new(*span, message, "give it #[derive(serde::Serialize, serde::Deserialize)]")
    })
}
