//! Default values, against their types.

use super::{Checker, numbers};
use crate::diagnostic::{Diagnostic, suggest};
use crate::limits;
use crate::model::{
    Builtin, CollectionKind, Decl, Encoding, Field, Integer, Kind, Literal, Schema, Type,
};
use crate::names::Name;
use crate::syntax::ast::{self, LiteralKind};

/// The error is `None` where a type had one already.
type Result<T> = std::result::Result<T, Option<Diagnostic>>;

impl Checker<'_> {
    pub fn check_defaults(&mut self) {
        let defaults = std::mem::take(&mut self.defaults);
        for group in defaults.chunk_by(|a, b| a.0 == b.0) {
            let id = group[0].0;
            let mut written = group.iter().peekable();
            let mut typed = Vec::new();
            for field in self.schema[id].field_groups().into_iter().flatten() {
                let literal = written.next_if(|(_, span, _)| *span == field.span);
                let result = literal
                    .map(|(_, _, literal)| value(&self.schema, literal, &field.ty, field.encoding));
                typed.push(
                    result
                        .and_then(|result| result.map_err(|error| self.errors.extend(error)).ok()),
                );
            }
            for (field, default) in self.schema.decls[id].fields_mut().into_iter().zip(typed) {
                field.default = default;
            }
        }
    }
}

fn value(
    schema: &Schema,
    literal: &ast::Literal,
    ty: &Type,
    encoding: Encoding,
) -> Result<Literal> {
    let inner = |literal: &ast::Literal, index: usize| {
        value(schema, literal, &ty.arguments()[index], encoding.within(ty, index))
    };
    let mismatch = |form: &str| {
        let message = format!("this is not a value of type `{}`", ty.spelled(schema));
        Some(Diagnostic::new(literal.span, message, format!("write it like `{form}`")))
    };
    let check_len = |len: u64, greatest: u64| match (ty, encoding.max_len.unwrap_or(greatest)) {
        (&Type::Array(_, exact), _) if len != exact => Err(Diagnostic::new(
            literal.span,
            format!("this has length {len}, and the array's is {exact}"),
            format!("`[value; {exact}]` repeats one"),
        )),
        (_, max) if len > max && ty.has_length() => Err(Diagnostic::new(
            literal.span,
            format!("this default has length {len}, over the limit of {max}"),
            "shorten it",
        )),
        _ => Ok(()),
    };
    Ok(match (ty, &literal.kind) {
        (Type::Unknown, _) => return Err(None),
        (Type::Builtin(Builtin::String), LiteralKind::String(text)) => {
            check_len(text.len() as u64, schema.modules[literal.span.file].wire.max_string())?;
            Literal::String(text.clone())
        }
        (Type::Builtin(builtin), _) => builtin_value(literal, *builtin, mismatch)?,
        (Type::Declared(id), _) => declared_value(schema, literal, &schema[*id], mismatch)?,
        (Type::Option(_), LiteralKind::Path(path)) if path.text == "None" => Literal::Option(None),
        (Type::Option(_), LiteralKind::Applied(path, items))
            if path.text == "Some" && items.len() == 1 =>
        {
            Literal::Option(Some(Box::new(inner(&items[0], 0)?)))
        }
        (Type::Result(_), LiteralKind::Applied(path, items))
            if matches!(&*path.text, "Ok" | "Err") && items.len() == 1 =>
        {
            let side = usize::from(path.text == "Err");
            Literal::Result(side, Box::new(inner(&items[0], side)?))
        }
        (Type::Result(_), _) => return Err(mismatch("Ok(..)` or `Err(..)")),
        (Type::Unit, LiteralKind::Tuple(items)) if items.is_empty() => Literal::Tuple(Vec::new()),
        (Type::Unit, _) => return Err(mismatch("()")),
        (Type::Option(_), _) => return Err(mismatch("None` or `Some(..)")),
        (Type::Collection(CollectionKind::Dictionary, _), LiteralKind::List(entries)) => {
            check_len(entries.len() as u64, limits::ELEMENTS)?;
            let entry = |entry: &ast::Literal| match &entry.kind {
                LiteralKind::Tuple(pair) if pair.len() == 2 => {
                    Ok(Literal::Tuple(vec![inner(&pair[0], 0)?, inner(&pair[1], 1)?]))
                }
                _ => Err(mismatch("[(key, value), ..]")),
            };
            Literal::List(entries.iter().map(entry).collect::<Result<_>>()?)
        }
        (Type::Collection(CollectionKind::Dictionary, _), _) => {
            return Err(mismatch("[(key, value), ..]"));
        }
        (_, LiteralKind::List(items)) => {
            check_len(items.len() as u64, limits::ELEMENTS)?;
            Literal::List(items.iter().map(|item| inner(item, 0)).collect::<Result<_>>()?)
        }
        (_, LiteralKind::Repeat(item, count)) => {
            let count = numbers::count(count, 1..=limits::INLINE_BYTES, "a repeat count")?;
            check_len(count, limits::ELEMENTS)?;
            Literal::Repeat(Box::new(inner(item, 0)?), count)
        }
        _ => return Err(mismatch("[a, b]` or `[a; 3]")),
    })
}

fn builtin_value(
    literal: &ast::Literal,
    builtin: Builtin,
    mismatch: impl Fn(&str) -> Option<Diagnostic>,
) -> Result<Literal> {
    let what = format!("`{}`", builtin.name());
    let (component, count, form) = match builtin {
        Builtin::Bool => (builtin, 0, "true"),
        Builtin::Integer(_) => (builtin, 0, "100"),
        Builtin::F32 | Builtin::F64 => (builtin, 0, "1.5"),
        Builtin::String => (builtin, 0, "\"text\""),
        Builtin::NetId => (Builtin::Integer(Integer::U32), 1, "NetId(0)"),
        Builtin::Color32 => (Builtin::Integer(Integer::U8), 4, "(255, 0, 0, 255)"),
        Builtin::Vec2 => (Builtin::F32, 2, "(0.0, 1.0)"),
        Builtin::Vec3 => (Builtin::F32, 3, "(0.0, 1.0, 0.0)"),
        Builtin::Vec4 | Builtin::Quat | Builtin::Color => (Builtin::F32, 4, "(0.0, 0.0, 0.0, 1.0)"),
    };
    let items = match (&literal.kind, builtin) {
        (LiteralKind::Path(path), Builtin::Bool) => {
            return path.text.parse().map(Literal::Bool).map_err(|_| mismatch(form));
        }
        (LiteralKind::Number(number), Builtin::Integer(integer)) => {
            return Ok(Literal::Integer(numbers::integer(number, integer.range(), &what)?));
        }
        (LiteralKind::Number(number), Builtin::F32) => {
            return Ok(Literal::F32(numbers::float(number)?));
        }
        (LiteralKind::Number(number), Builtin::F64) => {
            return Ok(Literal::F64(numbers::float(number)?));
        }
        (LiteralKind::Number(_), Builtin::NetId) => std::slice::from_ref(literal),
        (LiteralKind::Tuple(items), _) => items,
        (LiteralKind::Applied(path, items), _)
            if path.text.trim_end_matches("::new") == builtin.name() =>
        {
            items
        }
        _ => &[],
    };
    if count == 0
        || items.len() != count
        || items.iter().any(|item| !matches!(item.kind, LiteralKind::Number(_)))
    {
        return Err(mismatch(form));
    }
    let components =
        items.iter().map(|item| builtin_value(item, component, (|_| None) as fn(&str) -> _));
    components.collect::<Result<_>>().map(Literal::Tuple)
}

fn declared_value(
    schema: &Schema,
    literal: &ast::Literal,
    decl: &Decl,
    mismatch: impl Fn(&str) -> Option<Diagnostic>,
) -> Result<Literal> {
    let (path, given) = match &literal.kind {
        LiteralKind::Path(path) => (path.text.as_str(), &[][..]),
        LiteralKind::Braced(path, fields) => (path.text.as_str(), fields.as_slice()),
        _ => ("", &[][..]),
    };
    let is_own = |name: &str| Name::new(name).camel == decl.name.camel;
    let type_name = &decl.name.written;
    match &decl.kind {
        Kind::Struct(fields) if is_own(path) => {
            Ok(Literal::Declared { variant: None, fields: field_values(schema, given, fields)? })
        }
        Kind::Struct(_) => Err(mismatch(&format!("{type_name} {{ field: value }}"))),
        Kind::Enum { variants, .. } => {
            let (prefix, name) = path.rsplit_once("::").unwrap_or((type_name, path));
            if name.is_empty() || !is_own(prefix) {
                return Err(variants
                    .first()
                    .and_then(|first| mismatch(&format!("{type_name}::{}", first.name.written))));
            }
            let camel = Name::new(name).camel;
            let index = variants
                .iter()
                .position(|variant| variant.name.camel == camel)
                .ok_or_else(|| {
                    let help = suggest(
                        name,
                        variants.iter().map(|variant| variant.name.written.as_str()),
                        "name one of its variants",
                    );
                    Diagnostic::new(
                        literal.span,
                        format!("`{type_name}` has no variant `{name}`"),
                        help,
                    )
                    .related(decl.span, "it is declared here")
                })?;
            let fields = field_values(schema, given, &variants[index].fields)?;
            match variants[index]
                .fields
                .iter()
                .enumerate()
                .find(|(index, _)| !fields.iter().any(|given| given.0 == *index))
            {
                Some((_, missing)) => {
                    let message = format!("the field `{}` is missing", missing.name.written);
                    Err(Some(Diagnostic::new(
                        literal.span,
                        message,
                        "a variant needs all its fields",
                    )))
                }
                None => Ok(Literal::Declared { variant: Some(index), fields }),
            }
        }
        _ => Err(Some(Diagnostic::new(
            literal.span,
            "an extern type has no literals",
            "remove this: its `Default` is used",
        ))),
    }
}

fn field_values(
    schema: &Schema,
    given: &[(ast::Text, ast::Literal)],
    fields: &[Field],
) -> Result<Vec<(usize, Literal)>> {
    let mut values: Vec<(usize, Literal)> = Vec::new();
    for (name, literal) in given {
        let snake = Name::new(&name.text).snake;
        let index = fields.iter().position(|field| field.name.snake == snake).ok_or_else(|| {
            let help = suggest(
                &name.text,
                fields.iter().map(|field| field.name.written.as_str()),
                "remove it",
            );
            Diagnostic::new(name.span, format!("there is no field `{}`", name.text), help)
        })?;
        if let Some(first) = values.iter().position(|value| value.0 == index) {
            let error =
                Diagnostic::new(name.span, format!("`{}` is given twice", name.text), "keep one");
            return Err(Some(error.related(given[first].0.span, "first here")));
        }
        values.push((index, value(schema, literal, &fields[index].ty, fields[index].encoding)?));
    }
    values.sort_by_key(|value| value.0);
    Ok(values)
}
