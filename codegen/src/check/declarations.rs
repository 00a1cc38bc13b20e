//! Each declaration by itself. Behaviours are in their own file.

use super::attributes::Place;
use super::{Checker, mirror, numbers};
use crate::diagnostic::Diagnostic;
use crate::model::{Behaviour, Builtin, Decl, DeclId, Facts, Integer, Kind, Member, Variant, Wire};
use crate::source::Span;
use crate::syntax::ast::{self, ItemKind, TypeKind};
use crate::{limits, names};
use std::collections::HashMap;

impl<'a> Checker<'a> {
    pub fn lower_declarations(&mut self) {
        let mut asset_ids = HashMap::new();
        for (id, item) in self.scope.items.clone().into_iter().enumerate() {
            let decl = self.declaration(id, item, &mut asset_ids);
            self.schema.decls.push(decl);
        }
        let objects: Vec<Span> = self.schema.objects().iter().map(|decl| decl.span).collect();
        self.limit(objects.into_iter(), limits::OBJECTS, "objects", "compile some of them apart");
    }

    fn declaration(
        &mut self,
        id: DeclId,
        item: &'a ast::Item,
        asset_ids: &mut HashMap<u32, Span>,
    ) -> Decl {
        let place = match item.kind {
            ItemKind::Enum { .. } => Place::Enum,
            ItemKind::Struct(_) => Place::Struct,
            ItemKind::ExternType(_) => Place::ExternType,
            ItemKind::ExternBehaviour(_) => Place::ExternBehaviour,
            ItemKind::Behaviour { .. } => Place::Behaviour,
            ItemKind::Object(_) => Place::Object,
        };
        let attributes = self.attributes(&item.preamble, place);
        let (name, span) = (self.name(&item.name), item.name.span);
        if Builtin::named(&item.name.text).is_some_and(Builtin::is_primitive) {
            self.error(
                span,
                format!("`{}` is a primitive type", item.name.text),
                "choose another name",
            );
        }
        if let Some((asset_id, span)) = attributes.asset_id
            && let Some(first) = asset_ids.insert(asset_id, span)
        {
            let error = Diagnostic::new(
                span,
                format!("two objects have the asset id {asset_id}"),
                "give each its prefab's",
            );
            self.errors.push(error.related(first, "this is the other"));
        }
        let behaviour = Behaviour {
            owner_only: attributes.owner.is_some(),
            from_owner: attributes.from_owner,
            interval_micros: attributes.interval_micros,
            ..Behaviour::default()
        };
        let kind = match &item.kind {
            ItemKind::Enum { repr, variants } => {
                self.enumeration(id, span, repr.as_ref(), variants)
            }
            ItemKind::Struct(members) => Kind::Struct(self.plain_fields(id, members)),
            ItemKind::ExternType(path) => Kind::ExternType(self.rust_path(path)),
            ItemKind::ExternBehaviour(path) => {
                Kind::Behaviour(Behaviour { custom: Some(self.rust_path(path)), ..behaviour })
            }
            ItemKind::Behaviour { base, members } => Kind::Behaviour(Behaviour {
                base: base.as_ref().and_then(|base| Some((self.behaviour_named(base)?, base.span))),
                fields: self.fields(id, &members.fields, Place::SyncField),
                calls: members.calls.iter().map(|call| self.call(id, call)).collect(),
                ..behaviour
            }),
            ItemKind::Object(members) => Kind::Object {
                members: self.members(members),
                asset_id: attributes.asset_id.map(|(id, _)| id),
            },
        };
        let short = attributes.csharp.name.unwrap_or_else(|| name.camel.clone());
        let csharp = match &self.scope.namespaces[span.file] {
            Some(namespace) if !short.contains('.') => format!("{namespace}.{short}"),
            _ => short,
        };
        let (docs, derives) = (item.preamble.docs.clone(), attributes.derives);
        Decl { name, span, docs, derives, csharp, kind, facts: Facts::default(), fingerprint: 0 }
    }

    fn rust_path(&mut self, path: &ast::Text) -> String {
        names::nested_path(&path.text).unwrap_or_else(|| {
            self.error(
                path.span,
                "this is not a path to a Rust type",
                "write it like \"crate::ids::Uuid\"",
            );
            String::new()
        })
    }

    fn enumeration(
        &mut self,
        id: DeclId,
        span: Span,
        repr: Option<&ast::Text>,
        written: &'a [ast::Variant],
    ) -> Kind {
        if written.is_empty() {
            self.error(span, "this enum has no variants", "add one: the first is its default");
        }
        self.limit(
            written.iter().map(|variant| variant.name.span),
            limits::VARIANTS,
            "variants",
            "use an integer",
        );
        let chosen = repr.map(|repr| match Builtin::named(&repr.text) {
            Some(Builtin::Integer(integer)) => integer,
            _ => {
                let help = crate::syntax::rust_spelling(&repr.text)
                    .map_or("use `i8` to `u64`".into(), |name| format!("did you mean `{name}`?"));
                self.error(repr.span, "an enum is represented by an integer type", help);
                Integer { signed: true, bytes: 8 }
            }
        });
        let widest = chosen.unwrap_or(Integer::I32);
        let what = format!("`{}`, this enum's representation", Builtin::Integer(widest).name());
        let mut variants: Vec<Variant> = Vec::new();
        let mut taken = HashMap::new();
        for variant in written {
            let span = variant.name.span;
            let next = variants.last().map_or(0, |last| last.value + 1);
            let number =
                variant.value.clone().unwrap_or_else(|| ast::Text { text: next.to_string(), span });
            let value = self.ok(numbers::integer(&number, widest.range(), &what));
            if let Some(first) = value.and_then(|value| taken.insert(value, span)) {
                let error = Diagnostic::new(
                    span,
                    format!("two variants have the value {}", number.text),
                    "give each its own",
                );
                self.errors.push(error.related(first, "this is the other"));
            }
            let fields = self.plain_fields(id, &variant.members);
            if !fields.is_empty() && self.schema.modules[span.file].wire == Wire::Mirror {
                self.errors.push(mirror::cannot_carry(
                    span,
                    "an enum with data",
                    "use a struct that has a plain enum as a field",
                ));
            }
            let csharp = self.attributes(&variant.preamble, Place::Variant).csharp.name;
            let (name, docs) = (self.name(&variant.name), variant.preamble.docs.clone());
            variants.push(Variant {
                name,
                span,
                docs,
                value: value.unwrap_or(next),
                fields,
                csharp,
            });
        }
        let fits_byte = variants.iter().all(|variant| Integer::U8.range().contains(&variant.value));
        Kind::Enum {
            repr: chosen.unwrap_or(if fits_byte { Integer::U8 } else { Integer::I32 }),
            variants,
        }
    }

    fn members(&mut self, members: &ast::Members) -> Vec<Member> {
        self.deny_calls(members);
        let spans = members.fields.iter().map(|field| field.name.span);
        self.limit(spans, limits::MASK_BITS, "behaviours in one object", "merge some of them");
        members.fields.iter().filter_map(|field| self.member(field)).collect()
    }

    fn member(&mut self, field: &ast::Field) -> Option<Member> {
        self.attributes(&field.preamble, Place::Member);
        if let Some(default) = &field.default {
            self.error(
                default.span,
                "an object's field has no default",
                "give the defaults in the behaviour",
            );
        }
        let behaviour = match &field.ty.kind {
            TypeKind::Named(name, arguments) if arguments.is_empty() => {
                self.behaviour_named(name)?
            }
            _ => {
                self.error(
                    field.ty.span,
                    "an object's fields are behaviours",
                    "put this value in a behaviour",
                );
                return None;
            }
        };
        Some(Member {
            name: self.name(&field.name),
            span: field.name.span,
            docs: field.preamble.docs.clone(),
            behaviour,
        })
    }
}
