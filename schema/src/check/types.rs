//! Resolves the types of fields.

use super::Checker;
use super::scope::{GENERIC_TYPES, Wanted};
use crate::diagnostic::Diagnostic;
use crate::limits;
use crate::model::{Builtin, CollectionKind, DeclId, Type, Wire};
use crate::syntax::ast::{self, ItemKind, TypeKind};

impl Checker<'_> {
    /// `is_sync_field` says whether it may be a collection.
    pub fn ty(&mut self, ty: &ast::Type, is_sync_field: bool) -> Type {
        let resolved = match &ty.kind {
            TypeKind::Named(name, arguments) => self.named_type(ty, name, arguments, is_sync_field),
            TypeKind::Unit => {
                self.error(
                    ty.span,
                    "`()` can only be an answer, or a side of a `Result`",
                    "use `bool`, or leave this out",
                );
                None
            }
            TypeKind::Array(element, len) => {
                let element = Box::new(self.ty(element, false));
                let len = self.count(len, 1..=limits::INLINE_BYTES, "an array's length");
                self.ok(len).map(|len| Type::Array(element, len))
            }
            TypeKind::Tuple(items) if (2..=limits::TUPLE_ITEMS).contains(&items.len()) => {
                Some(Type::Tuple(items.iter().map(|item| self.ty(item, false)).collect()))
            }
            TypeKind::Tuple(items) => {
                let help = if items.len() == 1 { "remove the brackets" } else { "use a struct" };
                self.error(
                    ty.span,
                    format!("a tuple has 2 to {} parts", limits::TUPLE_ITEMS),
                    help,
                );
                None
            }
        };
        match resolved {
            Some(Type::Collection(kind, _)) if !is_sync_field => {
                let message = format!(
                    "`{}` can only be the whole type of a behaviour's synced field",
                    kind.name()
                );
                let plain = ["Vec", "Map", "Set", "Set"][kind as usize];
                self.error(ty.span, message, format!("use `{plain}`, which is sent whole"));
                Type::Unknown
            }
            resolved => resolved.unwrap_or(Type::Unknown),
        }
    }

    fn named_type(
        &mut self,
        ty: &ast::Type,
        name: &ast::Text,
        arguments: &[ast::Type],
        is_sync_field: bool,
    ) -> Option<Type> {
        let collection = CollectionKind::ALL.into_iter().find(|kind| kind.name() == name.text);
        let builtin = Builtin::named(&name.text);
        let form = match collection {
            Some(CollectionKind::Dictionary) => Some("<K, V>"),
            Some(_) => Some("<T>"),
            None => GENERIC_TYPES
                .iter()
                .find(|row| row.0 == name.text)
                .map(|row| row.1)
                .or(builtin.map(|_| "")),
        };
        let Some(form) = form.filter(|_| !arguments.is_empty() || self.own_type(name).is_none())
        else {
            let id =
                self.resolve(name, if is_sync_field { Wanted::Field } else { Wanted::Value })?;
            if !self.has_arguments(ty, name, arguments, "") || !self.is_value(id, name) {
                return None;
            }
            let is_alias = matches!(self.scope.items[id].kind, ItemKind::Alias(_));
            return Some(if is_alias {
                self.definitions.ty(id).clone()
            } else {
                Type::Declared(id)
            });
        };
        if name.text == "Handle" {
            return self
                .has_arguments(ty, name, arguments, form)
                .then(|| self.handle(&arguments[0]))?;
        }
        if name.text == "BehaviourRef" {
            return self
                .has_arguments(ty, name, arguments, form)
                .then(|| self.reference(&arguments[0]))?;
        }
        let argument = |argument| {
            if name.text == "Result" {
                self.value_or_unit(argument)
            } else {
                self.ty(argument, false)
            }
        };
        let mut resolved: Vec<Type> = arguments.iter().map(argument).collect();
        self.has_arguments(ty, name, arguments, form).then_some(())?;
        Some(match (builtin, collection, name.text.as_str()) {
            (Some(builtin), ..) => Type::Builtin(builtin),
            (_, Some(kind), _) => Type::Collection(kind, resolved),
            (.., "Result") => Type::Result(resolved.try_into().ok()?),
            (.., "Map") => Type::Map(resolved.try_into().ok()?),
            (.., "Set") => Type::Set(Box::new(resolved.pop()?)),
            (.., "Vec") => Type::Vec(Box::new(resolved.pop()?)),
            _ => Type::Option(Box::new(resolved.pop()?)),
        })
    }

    fn handle(&mut self, target: &ast::Type) -> Option<Type> {
        if let TypeKind::Named(name, arguments) = &target.kind
            && arguments.is_empty()
            && (self.declared(&name.text).is_some() || Builtin::named(&name.text).is_none())
        {
            let id = self.resolve(name, Wanted::Object)?;
            if matches!(self.scope.items[id].kind, ItemKind::Object(_)) {
                return Some(Type::Handle(id));
            }
        }
        self.error(
            target.span,
            "a handle refers to an object",
            "name an `object` here, or use a `NetId` for one of any type",
        );
        None
    }

    fn reference(&mut self, target: &ast::Type) -> Option<Type> {
        let (message, help) = match &target.kind {
            _ if self.schema.modules[target.span.file].wire != Wire::Mirror => (
                "a reference to a behaviour is for Mirror's wire",
                "use a `NetId`, which `behaviour` takes",
            ),
            TypeKind::Named(name, arguments) if arguments.is_empty() => {
                return self.behaviour_named(name).map(Type::Reference);
            }
            _ => ("this is not a behaviour", "name one here"),
        };
        self.error(target.span, message, help);
        None
    }

    pub fn value_or_unit(&mut self, ty: &ast::Type) -> Type {
        if matches!(ty.kind, TypeKind::Unit) { Type::Unit } else { self.ty(ty, false) }
    }

    /// `form` is how its arguments are written, such as `<K, V>`.
    fn has_arguments(
        &mut self,
        ty: &ast::Type,
        name: &ast::Text,
        given: &[ast::Type],
        form: &str,
    ) -> bool {
        let expected = form.split_terminator(',').count();
        if given.len() != expected {
            let count = ["no type arguments", "one type argument", "two type arguments"][expected];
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
            _ if item.kind.is_behaviour()
                && self.schema.modules[used.span.file].wire == Wire::Mirror =>
            {
                ("a behaviour", "refer to it with a `BehaviourRef<..>`, or make it a struct")
            }
            _ if item.kind.is_behaviour() => {
                ("a behaviour", "make it a struct, or put both behaviours in an object")
            }
            ItemKind::Object(_) => ("an object", "refer to it with a `Handle<..>`, or a `NetId`"),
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
        if item.is_some_and(|item| item.kind.is_behaviour()) {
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
