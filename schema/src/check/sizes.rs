//! What needs the facts of the types inside: keys, depth, and bounds on memory.

use super::{Checker, mirror};
use crate::diagnostic::Diagnostic;
use crate::limits;
use crate::model::{DeclId, Encoding, Field, Kind, Schema, Type, Wire};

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
    if let Some(key_type) = ty.key() {
        let key = schema.type_facts(key_type, Encoding::default(), wire);
        let derives_eq = |id: DeclId| {
            schema[id].derives.iter().any(|path| path.rsplit("::").next() == Some("Eq"))
        };
        let lacks_traits = |part: &Type| {
            matches!(*part, Type::Declared(id)
                if schema[id].facts.has_extern && !matches!(schema[id].kind, Kind::ExternType(_)) && !derives_eq(id))
        };
        match () {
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
            _ if key_type.any(&lacks_traits) => {
                return error(
                    "this key holds an extern type, so nothing is derived for it",
                    "give it #[derive(Eq, Hash, PartialOrd, Ord)]",
                );
            }
            _ => {}
        }
    }
    let element = schema.element_facts(ty, encoding, wire);
    let per_byte = |memory: u64, bytes: u64| memory.checked_div(bytes).unwrap_or(0);
    let memory_per_byte = per_byte(element.memory, element.size.min).max(match ty {
        // Even one entry gets a whole node of the tree.
        Type::Map(_) | Type::Set(_) => {
            per_byte(element.memory.saturating_mul(11), element.size.min.saturating_add(1))
        }
        _ => 0,
    });
    match ty {
        _ if field.is_local || !ty.has_elements() && !matches!(ty, Type::Array(..)) => Ok(()),
        _ if element.size.min == 0 => error(
            "these elements take no bytes",
            "give the struct a field, or send a count in an integer",
        ),
        Type::Array(..) => Ok(()),
        _ if element.memory > limits::INLINE_BYTES => error(
            "each element takes more than 64 KiB of the stack",
            "use a `Vec` in place of a large array",
        ),
        _ if memory_per_byte > limits::MEMORY_PER_BYTE => error(
            &format!("each byte of this on the wire can take {memory_per_byte} bytes of memory"),
            "a peer could exhaust memory with that: use a `Vec` in place of the large array inside",
        ),
        _ => Ok(()),
    }
}
