//! What needs the facts of the types inside: keys, depth, and bounds on memory.

use super::{Checker, mirror};
use crate::diagnostic::Diagnostic;
use crate::limits;
use crate::model::{CollectionKind, DeclId, Encoding, Field, Kind, Schema, Type, Wire};

impl Checker<'_> {
    pub fn check_sizes(&mut self, id: DeclId) {
        let (schema, decl) = (&self.schema, &self.schema[id]);
        if decl.facts.is_excessive {
            return;
        }
        for field in decl.field_groups().into_iter().flatten() {
            self.errors.extend(check_type(schema, field, &field.ty, field.encoding).err());
        }
        let groups: Vec<_> =
            decl.field_groups().into_iter().map(|group| schema.group_facts(group)).collect();
        let mut memory = groups.iter().map(|facts| facts.memory).chain([decl.facts.memory]);
        let is_value = matches!(decl.kind, Kind::Struct(_) | Kind::Enum { .. });
        let deepest = groups.iter().map(|facts| facts.depth).max();
        let problem = if deepest.unwrap_or(0) + usize::from(is_value) > limits::VALUE_DEPTH {
            Some((
                format!("nests values more than {} deep", limits::VALUE_DEPTH),
                "flatten some of them",
            ))
        } else if memory.any(|bytes| bytes > limits::INLINE_BYTES) {
            Some((
                format!("takes more than {} KiB of the stack", limits::INLINE_BYTES >> 10),
                "use a `Vec` in place of a large array",
            ))
        } else {
            None
        };
        if let Some((what, help)) = problem {
            self.errors.push(Diagnostic::new(
                decl.span,
                format!("`{}` {what}", decl.name.written),
                help,
            ));
            self.schema.decls[id].facts.is_excessive = true;
        }
    }
}

fn check_type(
    schema: &Schema,
    field: &Field,
    ty: &Type,
    encoding: Encoding,
) -> Result<(), Diagnostic> {
    let wire = schema.modules[field.span.file].wire;
    let error = |message: &str, help: &str| Err(Diagnostic::new(field.type_span, message, help));
    for (index, argument) in ty.arguments().iter().enumerate() {
        check_type(schema, field, argument, encoding.within(ty, index))?;
    }
    if let Type::Collection(kind, arguments) = ty
        && *kind != CollectionKind::List
    {
        let key = schema.type_facts(&arguments[0], Encoding::default(), wire);
        let derives_eq = |id: DeclId| {
            schema[id].derives.iter().any(|path| path.rsplit("::").next() == Some("Eq"))
        };
        match arguments[0].leaf() {
            _ if key.has_floats => {
                return error(
                    "a key or a set's element cannot hold floats",
                    "use integers, strings, enums, or structs of those",
                );
            }
            _ if key.has_vec && wire == Wire::Mirror => {
                return Err(mirror::cannot_carry(
                    field.type_span,
                    "a key that holds a `Vec`",
                    "C# compares arrays by reference: use a string",
                ));
            }
            &Type::Declared(id)
                if key.has_extern
                    && !matches!(schema[id].kind, Kind::ExternType(_))
                    && !derives_eq(id) =>
            {
                return error(
                    "this key holds an extern type, so nothing is derived for it",
                    "give it #[derive(Eq, Hash, PartialOrd, Ord)]",
                );
            }
            _ => {}
        }
    }
    let element = schema.element_facts(ty, encoding, wire);
    match ty {
        Type::Vec(_) | Type::Collection(..) | Type::Array(..) if element.size.min == 0 => error(
            "these elements take no bytes",
            "give the struct a field, or send a count in an integer",
        ),
        Type::Vec(_) | Type::Collection(..) if element.memory > limits::INLINE_BYTES => error(
            "each element takes more than 64 KiB of the stack",
            "use a `Vec` in place of a large array",
        ),
        Type::Vec(_) | Type::Collection(..)
            if element.memory / element.size.min > limits::MEMORY_PER_BYTE =>
        {
            error(
                &format!(
                    "each byte of this on the wire can take {} bytes of memory",
                    element.memory / element.size.min
                ),
                "a peer could exhaust memory with that: use a `Vec` in place of the large array inside",
            )
        }
        _ => Ok(()),
    }
}
