//! Each declaration by itself. Behaviours and enums are in their own files.

use super::Checker;
use super::attributes::Place;
use crate::diagnostic::Diagnostic;
use crate::model::{Behaviour, Builtin, Decl, DeclId, Facts, Field, Kind, Member, function_hash};
use crate::source::Span;
use crate::syntax::ast::{self, ItemKind, TypeKind};
use crate::{limits, names};
use heck::ToUpperCamelCase;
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
            ItemKind::Flags { .. } => Place::Flags,
            ItemKind::Constant(..) => Place::Constant,
            ItemKind::Alias(_) => Place::Alias,
            ItemKind::Struct(_) | ItemKind::Message(_) => Place::Struct,
            ItemKind::ExternType(_) => Place::ExternType,
            ItemKind::ExternBehaviour(_) => Place::ExternBehaviour,
            ItemKind::Behaviour { .. } => Place::Behaviour,
            ItemKind::Component(_) => Place::Component,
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
            ItemKind::Flags { repr, flags } => self.flags(&item.name, repr.as_ref(), flags),
            ItemKind::Alias(_) => Kind::Alias(self.definitions.ty(id).clone()),
            ItemKind::Constant(ty, _) => Kind::Constant(
                Field::plain(name.clone(), span, self.definitions.ty(id).clone(), ty.span).into(),
            ),
            ItemKind::Struct(members) | ItemKind::Message(members) => {
                Kind::Struct(self.plain_fields(id, members))
            }
            ItemKind::ExternType(path) => Kind::ExternType(self.rust_path(path)),
            ItemKind::ExternBehaviour(path) => {
                Kind::Behaviour(Behaviour { custom: Some(self.rust_path(path)), ..behaviour })
            }
            ItemKind::Behaviour { base, members } => {
                let base =
                    base.as_ref().and_then(|base| Some((self.behaviour_named(base)?, base.span)));
                let fields = self.fields(id, &members.fields, Place::SyncField);
                let (locals, fields) = fields.into_iter().partition(|field| field.is_local);
                let calls = members.calls.iter().map(|call| self.call(id, call)).collect();
                Kind::Behaviour(Behaviour { base, fields, locals, calls, ..behaviour })
            }
            ItemKind::Component(written) => Kind::Behaviour(Behaviour {
                component: Some(self.component(written).into()),
                ..behaviour
            }),
            ItemKind::Object(members) => Kind::Object {
                members: self.members(members),
                asset_id: attributes.asset_id.map(|(id, _)| id),
            },
        };
        let short = attributes.csharp.name.unwrap_or_else(|| match &kind {
            Kind::Behaviour(Behaviour { component: Some(own), .. }) => {
                format!("Mirror.{}", own.class)
            }
            // C# has constants only in classes.
            Kind::Constant(_) => {
                let file = self.schema.modules[span.file].name.to_upper_camel_case();
                let lead = if file.starts_with(|c: char| c.is_ascii_digit()) { "_" } else { "" };
                format!("{lead}{file}Constants/{}", name.camel)
            }
            _ => name.camel.clone(),
        });
        let csharp = match &self.scope.namespaces[span.file] {
            Some(namespace) if !short.contains('.') => format!("{namespace}.{short}"),
            _ => short,
        };
        let message_id = matches!(item.kind, ItemKind::Message(_)).then(|| {
            self.errors.extend(self.require_mirror(span, "a message").err());
            // Reflection names a nested type so.
            function_hash(&csharp.replace('/', "+"))
        });
        let (docs, derives, storage) =
            (item.preamble.docs.clone(), attributes.derives, attributes.storage);
        Decl {
            name,
            span,
            docs,
            derives,
            storage,
            csharp,
            message_id,
            kind,
            facts: Facts::default(),
            fingerprint: 0,
        }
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

    fn members(&mut self, members: &ast::Members) -> Vec<Member> {
        self.deny_calls(members);
        let spans = members.fields.iter().map(|field| field.name.span);
        self.limit(spans, limits::MASK_BITS, "behaviours in one object", "merge some of them");
        members.fields.iter().filter_map(|field| self.member(field)).collect()
    }

    fn member(&mut self, field: &ast::Field) -> Option<Member> {
        let storage = self.attributes(&field.preamble, Place::Member).storage;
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
            storage,
        })
    }
}
