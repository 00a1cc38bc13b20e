//! Aliases and constants, which other declarations are spelled with.
//!
//! Aliases and numbers come before all else, as lengths and attributes need them. Other constants wait
//! for the enums and flags that they are of.

use super::{Checked, Checker};
use crate::diagnostic::Diagnostic;
use crate::limits;
use crate::model::{Builtin, DeclId, Encoding, Kind, Literal, Number, Type};
use crate::syntax::ast;
use crate::syntax::ast::ItemKind;
use std::collections::HashMap;

#[derive(Default)]
pub struct Definitions {
    /// Each after those that it names.
    order: Vec<DeclId>,
    types: HashMap<DeclId, Type>,
    /// A constant with an error has none.
    values: HashMap<DeclId, Literal>,
    /// How the aliases with `#[quantize]` are written.
    pub numbers: HashMap<DeclId, Number>,
}

impl Definitions {
    /// What an alias stands for, or the type of a constant.
    pub fn ty(&self, id: DeclId) -> &Type {
        self.types.get(&id).unwrap_or(&Type::Unknown)
    }

    pub fn value(&self, id: DeclId) -> Checked<&Literal> {
        self.values.get(&id).ok_or(None)
    }
}

impl<'a> Checker<'a> {
    pub fn define_aliases_and_numbers(&mut self) {
        self.order_definitions();
        for id in self.definitions.order.clone() {
            let item = self.scope.items[id];
            let ty = match &item.kind {
                ItemKind::Alias(written) => self.aliased_type(written),
                ItemKind::Constant(written, _) => self.ty(written, false),
                _ => continue,
            };
            let is_builtin = matches!(ty, Type::Builtin(_));
            self.definitions.types.insert(id, ty);
            if is_builtin {
                self.define_constant(id);
            }
        }
        // A range may name any of those numbers.
        for id in self.definitions.order.clone() {
            if let ItemKind::Alias(written) = &self.scope.items[id].kind {
                self.quantize_alias(id, written);
            }
        }
    }

    pub fn define_other_constants(&mut self) {
        for id in std::mem::take(&mut self.definitions.order) {
            if !matches!(self.definitions.ty(id), Type::Builtin(_)) {
                self.define_constant(id);
            }
            if let Kind::Constant(field) = &mut self.schema.decls[id].kind {
                field.default = self.definitions.values.get(&id).cloned();
            }
        }
    }

    fn aliased_type(&mut self, written: &ast::Type) -> Type {
        let (ty, mut parts) = (self.ty(written, true), 0);
        ty.walk(&mut |_| parts += 1);
        if parts <= limits::ALIAS_PARTS {
            return ty;
        }
        let message = format!("this alias spells out more than {} types", limits::ALIAS_PARTS);
        self.error(written.span, message, "make some of them a struct");
        Type::Unknown
    }

    fn define_constant(&mut self, id: DeclId) {
        let ItemKind::Constant(written, literal) = &self.scope.items[id].kind else { return };
        let ty = self.definitions.ty(id);
        let is_simple = match ty {
            Type::Builtin(builtin) => *builtin != Builtin::NetId,
            Type::Declared(of) => match &self.schema[*of].kind {
                Kind::Enum { variants, .. } => {
                    variants.iter().all(|variant| variant.fields.is_empty())
                }
                kind => matches!(kind, Kind::Flags { .. }),
            },
            ty => *ty == Type::Unknown,
        };
        let value = if is_simple {
            self.value(literal, ty, Encoding::default())
        } else {
            let help = "use a number, a bool, a string, a time, a UUID, a vector, a colour, flags, or an enum without data";
            Err(Diagnostic::new(written.span, "a constant cannot have this type", help).into())
        };
        if let Some(value) = self.ok(value) {
            self.definitions.values.insert(id, value);
        }
    }

    /// The aliases and constants that one of them names.
    fn named_definitions(&self, id: DeclId) -> Vec<(DeclId, &'a ast::Text)> {
        let mut named = Vec::new();
        let mut visit = |name: &'a ast::Text, is_value| {
            let found =
                if is_value { self.constant_named(&name.text) } else { self.own_type(name) };
            named.extend(found.filter(|&id| self.is_definition(id)).map(|id| (id, name)));
        };
        match &self.scope.items[id].kind {
            ItemKind::Alias(ty) => ty.names(&mut visit),
            ItemKind::Constant(ty, value) => {
                ty.names(&mut visit);
                value.names(&mut visit);
            }
            _ => {}
        }
        named
    }

    fn is_definition(&self, id: DeclId) -> bool {
        matches!(self.scope.items[id].kind, ItemKind::Alias(_) | ItemKind::Constant(..))
    }

    /// The search keeps its own stack, as a chain can be long.
    fn order_definitions(&mut self) {
        let (mut is_done, mut order, mut errors) = (HashMap::new(), Vec::new(), Vec::new());
        for root in (0..self.scope.items.len()).filter(|&id| self.is_definition(id)) {
            if *is_done.entry(root).or_insert(false) {
                continue;
            }
            let mut path = vec![(root, self.named_definitions(root).into_iter())];
            while let Some((id, named)) = path.last_mut() {
                match named.next().map(|(next, name)| (next, name, is_done.get(&next))) {
                    Some((next, _, None)) => {
                        is_done.insert(next, false);
                        path.push((next, self.named_definitions(next).into_iter()));
                    }
                    Some((next, name, Some(false))) => {
                        let message = format!("`{}` is defined by itself", name.text);
                        let error =
                            Diagnostic::new(name.span, message, "spell one of the steps out");
                        errors.push(
                            error.related(self.scope.items[next].name.span, "it is declared here"),
                        );
                    }
                    Some(_) => {}
                    None => {
                        is_done.insert(*id, true);
                        order.extend(path.pop().map(|(id, _)| id));
                    }
                }
            }
        }
        self.errors.extend(errors);
        self.definitions.order = order;
    }
}
