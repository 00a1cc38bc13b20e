//! Resolves the types of fields.

use super::scope::Wanted;
use super::{Checker, numbers};
use crate::diagnostic::Diagnostic;
use crate::limits;
use crate::model::{Builtin, CollectionKind, DeclId, Type};
use crate::syntax::ast::{self, ItemKind, TypeKind};

impl Checker<'_> {
    /// `is_sync_field` says whether it may be a collection.
    pub fn ty(&mut self, ty: &ast::Type, is_sync_field: bool) -> Type {
        let (name, arguments) = match &ty.kind {
            TypeKind::Named(name, arguments) => (name, arguments),
            TypeKind::Unit => {
                self.error(
                    ty.span,
                    "`()` can only be an answer, or a side of a `Result`",
                    "use `bool`, or leave this out",
                );
                return Type::Unknown;
            }
            TypeKind::Array(element, len) => {
                let element = Box::new(self.ty(element, false));
                let len =
                    self.ok(numbers::count(len, 1..=limits::INLINE_BYTES, "an array's length"));
                return len.map_or(Type::Unknown, |len| Type::Array(element, len));
            }
        };
        let collection = CollectionKind::ALL.into_iter().find(|kind| kind.name() == name.text);
        let builtin = Builtin::named(&name.text);
        let is_result = name.text == "Result";
        let is_generic =
            collection.is_some() || is_result || name.text == "Option" || name.text == "Vec";
        // A schema's own type hides a built-in one of exactly its name.
        let own =
            self.declared(&name.text).filter(|&id| self.scope.items[id].name.text == name.text);
        let hidden =
            arguments.is_empty() && own.is_some_and(|id| self.is_visible(id, name.span.file));
        if hidden || !is_generic && builtin.is_none() {
            let id = self.resolve(name, if is_sync_field { Wanted::Field } else { Wanted::Value });
            let fits = id.is_some() && self.has_arguments(ty, name, arguments, 0);
            return id
                .filter(|&id| fits && self.is_value(id, name))
                .map_or(Type::Unknown, Type::Declared);
        }
        let expected = usize::from(is_generic)
            + usize::from(is_result || collection == Some(CollectionKind::Dictionary));
        let mut resolved: Vec<Type> =
            arguments
                .iter()
                .map(|argument| {
                    if is_result { self.value_or_unit(argument) } else { self.ty(argument, false) }
                })
                .collect();
        if !self.has_arguments(ty, name, arguments, expected) {
            return Type::Unknown;
        }
        match (builtin, collection) {
            (Some(builtin), _) => Type::Builtin(builtin),
            (_, Some(kind)) if is_sync_field => Type::Collection(kind, resolved),
            (_, Some(_)) => {
                let message =
                    format!("`{}` can only be the whole type of a behaviour's field", name.text);
                self.error(ty.span, message, "use `Vec`, which is sent whole");
                Type::Unknown
            }
            _ if is_result => Type::Result(Box::new([resolved.remove(0), resolved.remove(0)])),
            _ if name.text == "Vec" => Type::Vec(Box::new(resolved.remove(0))),
            _ => Type::Option(Box::new(resolved.remove(0))),
        }
    }

    pub fn value_or_unit(&mut self, ty: &ast::Type) -> Type {
        if matches!(ty.kind, TypeKind::Unit) { Type::Unit } else { self.ty(ty, false) }
    }

    fn has_arguments(
        &mut self,
        ty: &ast::Type,
        name: &ast::Text,
        given: &[ast::Type],
        expected: usize,
    ) -> bool {
        if given.len() != expected {
            let (count, form) = [
                ("no type arguments", ""),
                ("one type argument", "<T>"),
                ("two type arguments", if name.text == "Result" { "<T, E>" } else { "<K, V>" }),
            ][expected];
            self.error(
                ty.span,
                format!("`{}` takes {count}", name.text),
                format!("write `{}{form}`", name.text),
            );
        }
        given.len() == expected
    }

    fn is_value(&mut self, id: DeclId, used: &ast::Text) -> bool {
        let item = self.scope.items[id];
        let (what, help) = match item.kind {
            ItemKind::Behaviour { .. } | ItemKind::ExternBehaviour(_) => {
                ("a behaviour", "make it a struct, or put both behaviours in an object")
            }
            ItemKind::Object(_) => ("an object", "refer to it with a `NetId`"),
            _ => return true,
        };
        let error =
            Diagnostic::new(used.span, format!("`{}` is {what}, not a value", used.text), help);
        self.errors.push(error.related(item.name.span, "it is declared here"));
        false
    }

    /// Resolves a base, or a field of an object.
    pub fn behaviour_named(&mut self, name: &ast::Text) -> Option<DeclId> {
        let is_builtin =
            self.declared(&name.text).is_none() && Builtin::named(&name.text).is_some();
        let id = if is_builtin { None } else { Some(self.resolve(name, Wanted::Behaviour)?) };
        let item = id.map(|id| self.scope.items[id]);
        if item.is_some_and(|item| {
            matches!(item.kind, ItemKind::Behaviour { .. } | ItemKind::ExternBehaviour(_))
        }) {
            return id;
        }
        let error = Diagnostic::new(
            name.span,
            format!("`{}` is not a behaviour", name.text),
            "name a behaviour here; values go in a behaviour's fields",
        );
        self.errors.push(
            item.into_iter()
                .fold(error, |error, item| error.related(item.name.span, "it is declared here")),
        );
        None
    }
}
