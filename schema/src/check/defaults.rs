//! Default values, against their types.

use super::enumerations::flag_named;
use super::expressions::is_arithmetic;
use super::{Checked, Checker};
use crate::diagnostic::{Diagnostic, suggest};
use crate::limits;
use crate::model::{Builtin, Decl, DeclId, Encoding, Field, Integer, Kind, Literal, Type, Variant};
use crate::names::Name;
use crate::syntax::ast::{self, LiteralKind};

/// Makes the error for a literal of another type, given the right form.
type Mismatch<'a> = &'a dyn Fn(&str) -> Option<Diagnostic>;

impl Checker<'_> {
    pub fn check_defaults(&mut self) {
        for id in 0..self.schema.decls.len() {
            let fields = self.schema[id].field_groups().into_iter().flatten();
            let typed = fields.map(|field| {
                let literal = self.defaults.get(&(id, field.span.start))?;
                Some(self.value(literal, &field.ty, field.encoding))
            });
            let typed: Vec<_> = typed.collect();
            let typed: Vec<_> = typed.into_iter().map(|result| self.ok(result?)).collect();
            for (field, default) in self.schema.decls[id].fields_mut().into_iter().zip(typed) {
                field.default = default.or(field.default.take());
            }
        }
    }

    pub fn value(&self, literal: &ast::Literal, ty: &Type, encoding: Encoding) -> Checked<Literal> {
        let inner = |literal: &ast::Literal, index: usize| {
            self.value(literal, &ty.arguments()[index], encoding.within(ty, index))
        };
        let mismatch = &|form: &str| {
            let message = format!("this is not a value of type `{}`", ty.spelled(&self.schema));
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
        let parts = |items: &[ast::Literal]| {
            items
                .iter()
                .zip(0..)
                .map(|(item, index)| inner(item, index))
                .collect::<Checked<_>>()
                .map(Literal::Tuple)
        };
        Ok(match (ty, &literal.kind) {
            (Type::Unknown, _) => return Err(None),
            (Type::Builtin(_) | Type::Handle(_), _) => {
                let value = self.builtin_value(literal, ty.builtin().ok_or(None)?, mismatch)?;
                if let Literal::String(text) = &value {
                    check_len(
                        text.len() as u64,
                        self.schema.modules[literal.span.file].wire.max_string(),
                    )?;
                }
                value
            }
            (Type::Reference(_), _) => Err(Diagnostic::new(
                literal.span,
                "a reference starts as none",
                "remove the default",
            ))?,
            (Type::Declared(id), _) => self.declared_value(literal, *id, mismatch)?,
            (Type::Option(_), LiteralKind::Path(path)) if path.text == "None" => {
                Literal::Option(None)
            }
            (Type::Option(_), LiteralKind::Applied(path, items))
                if path.text == "Some" && items.len() == 1 =>
            {
                Literal::Option(Some(Box::new(inner(&items[0], 0)?)))
            }
            (Type::Option(_), _) => return Err(mismatch("None` or `Some(..)")),
            (Type::Result(_), LiteralKind::Applied(path, items))
                if matches!(&*path.text, "Ok" | "Err") && items.len() == 1 =>
            {
                let side = usize::from(path.text == "Err");
                Literal::Result(side, Box::new(inner(&items[0], side)?))
            }
            (Type::Result(_), _) => return Err(mismatch("Ok(..)` or `Err(..)")),
            (Type::Unit | Type::Tuple(_), LiteralKind::Tuple(items))
                if items.len() == ty.arguments().len() =>
            {
                parts(items)?
            }
            (Type::Unit | Type::Tuple(_), _) => {
                return Err(mismatch(&placeholders(ty.arguments().len())));
            }
            (_, LiteralKind::List(entries)) if ty.has_entries() => {
                check_len(entries.len() as u64, limits::ELEMENTS)?;
                let entry = |entry: &ast::Literal| match &entry.kind {
                    LiteralKind::Tuple(pair) if pair.len() == 2 => parts(pair),
                    _ => Err(mismatch("[(key, value), ..]")),
                };
                Literal::List(entries.iter().map(entry).collect::<Checked<_>>()?)
            }
            _ if ty.has_entries() => return Err(mismatch("[(key, value), ..]")),
            (_, LiteralKind::List(items)) => {
                check_len(items.len() as u64, limits::ELEMENTS)?;
                Literal::List(items.iter().map(|item| inner(item, 0)).collect::<Checked<_>>()?)
            }
            (_, LiteralKind::Repeat(item, count)) => {
                let count = self.count(count, 1..=limits::INLINE_BYTES, "a repeat count")?;
                check_len(count, limits::ELEMENTS)?;
                Literal::Repeat(Box::new(inner(item, 0)?), count)
            }
            _ => return Err(mismatch("[a, b]` or `[a; 3]")),
        })
    }

    fn builtin_value(
        &self,
        literal: &ast::Literal,
        builtin: Builtin,
        mismatch: Mismatch<'_>,
    ) -> Checked<Literal> {
        let (component, form) = match builtin {
            Builtin::Bool => (None, "true"),
            Builtin::Integer(_) => (None, "100"),
            Builtin::F32 | Builtin::F64 => (None, "1.5"),
            Builtin::String => (None, "\"text\""),
            Builtin::Uuid => (None, "\"67e55044-10b1-426f-9247-bb680e5fe0c8\""),
            Builtin::Duration => return self.duration(literal).map(Literal::Duration),
            Builtin::NetId => (Some(Builtin::Integer(Integer::U32)), "NetId(0)"),
            Builtin::Color32 => (Some(Builtin::Integer(Integer::U8)), "(255, 0, 0, 255)"),
            Builtin::IVec2 => (Some(Builtin::Integer(Integer::I32)), "(0, 1)"),
            Builtin::IVec3 => (Some(Builtin::Integer(Integer::I32)), "(0, 1, 0)"),
            Builtin::Vec2 => (Some(Builtin::F32), "(0.0, 1.0)"),
            Builtin::Vec3 => (Some(Builtin::F32), "(0.0, 1.0, 0.0)"),
            Builtin::Vec4 | Builtin::Quat | Builtin::Color => {
                (Some(Builtin::F32), "(0.0, 0.0, 0.0, 1.0)")
            }
        };
        let is_number = is_arithmetic(literal);
        let items = match (&literal.kind, builtin) {
            (_, Builtin::Integer(integer)) if is_number => {
                return self
                    .integer(literal, integer.range(), &format!("`{}`", builtin.name()))
                    .map(Literal::Integer);
            }
            (_, Builtin::F32) if is_number => return self.float(literal).map(Literal::F32),
            (_, Builtin::F64) if is_number => return self.float(literal).map(Literal::F64),
            (_, Builtin::NetId) if is_number => std::slice::from_ref(literal),
            (LiteralKind::Path(path), _) => {
                let truth =
                    path.text.parse().ok().filter(|_| builtin == Builtin::Bool).map(Literal::Bool);
                return self
                    .constant_of(literal, &Type::Builtin(builtin))?
                    .cloned()
                    .or(truth)
                    .ok_or_else(|| mismatch(form));
            }
            (LiteralKind::String(text), Builtin::String) => {
                return Ok(Literal::String(text.clone()));
            }
            (LiteralKind::String(text), Builtin::Uuid) => {
                return uuid(text).ok_or_else(|| mismatch(form));
            }
            (LiteralKind::Tuple(items), _) => items,
            (LiteralKind::Applied(path, items), _)
                if path.text.trim_end_matches("::new") == builtin.name() =>
            {
                items
            }
            _ => &[],
        };
        let fits = items.len() == builtin.components() && items.iter().all(is_arithmetic);
        let component = component.filter(|_| fits).ok_or_else(|| mismatch(form))?;
        let components = items.iter().map(|item| self.builtin_value(item, component, mismatch));
        components.collect::<Checked<_>>().map(Literal::Tuple)
    }

    fn declared_value(
        &self,
        literal: &ast::Literal,
        id: DeclId,
        mismatch: Mismatch<'_>,
    ) -> Checked<Literal> {
        let path = match &literal.kind {
            LiteralKind::Path(path)
            | LiteralKind::Braced(path, _)
            | LiteralKind::Applied(path, _) => path.text.as_str(),
            _ => "",
        };
        let (decl, ty) = (&self.schema[id], Type::Declared(id));
        let is_own = |name: &str| {
            Name::new(name).camel == decl.name.camel
                || self.declared(name).is_some_and(|alias| *self.definitions.ty(alias) == ty)
        };
        let type_name = &decl.name.written;
        match &decl.kind {
            Kind::Struct(fields) if is_own(path) => {
                let fields = self.field_values(literal, type_name, fields, mismatch)?;
                Ok(Literal::Declared { variant: None, fields })
            }
            Kind::Struct(fields) => Err(mismatch(&form(type_name, fields))),
            Kind::Flags { flags, .. } => self.flags_value(literal, id, flags, mismatch),
            Kind::Enum { variants, .. } => {
                let (prefix, name) = path.rsplit_once("::").unwrap_or((type_name, path));
                if name.is_empty() || !is_own(prefix) {
                    return Err(variants.first().and_then(|first| {
                        mismatch(&format!("{type_name}::{}", first.name.written))
                    }));
                }
                let camel = Name::new(name).camel;
                match variants.iter().position(|variant| variant.name.camel == camel) {
                    Some(index) => {
                        self.variant_value(literal, decl, (index, &variants[index]), mismatch)
                    }
                    None => self.constant_of(literal, &ty)?.cloned().ok_or_else(|| {
                        let names = variants.iter().map(|variant| variant.name.written.as_str());
                        let help = suggest(name, names, "name one of its variants");
                        let error = Diagnostic::new(
                            literal.span,
                            format!("`{type_name}` has no variant `{name}`"),
                            help,
                        );
                        error.related(decl.span, "it is declared here").into()
                    }),
                }
            }
            _ => Err(Some(Diagnostic::new(
                literal.span,
                "an extern type has no literals",
                "remove this: its `Default` is used",
            ))),
        }
    }

    fn flags_value(
        &self,
        literal: &ast::Literal,
        id: DeclId,
        flags: &[Variant],
        mismatch: Mismatch<'_>,
    ) -> Checked<Literal> {
        let name = &self.schema[id].name;
        if !is_arithmetic(literal) {
            return Err(flags
                .first()
                .and_then(|first| mismatch(&format!("{} | ..` or `0", first.name.written))));
        }
        let constant = |path: &ast::Text| {
            let constant = self.visible_constant(path).ok()??;
            match self.definitions.value(constant).ok()? {
                Literal::Integer(bits) if *self.definitions.ty(constant) == Type::Declared(id) => {
                    Some(*bits)
                }
                _ => None,
            }
        };
        let named = |path: &ast::Text| {
            flag_named(name, flags, path).map(|flag| flag.value).or_else(|| constant(path))
        };
        let all = flags.iter().fold(0, |all, flag| all | flag.value);
        let bits = self.integer_among(&named, literal, 0..=all, &format!("`{}`", name.written))?;
        if bits & !all != 0 {
            let message = format!("this has a bit that `{}` does not name", name.written);
            return Err(Diagnostic::new(literal.span, message, "join flags with `|`").into());
        }
        Ok(Literal::Integer(bits))
    }

    fn variant_value(
        &self,
        literal: &ast::Literal,
        decl: &Decl,
        (index, variant): (usize, &Variant),
        mismatch: Mismatch<'_>,
    ) -> Checked<Literal> {
        let path = format!("{}::{}", decl.name.written, variant.name.written);
        let fields = self.field_values(literal, &path, &variant.fields, mismatch)?;
        let is_given = |place: usize| fields.iter().any(|given| given.0 == place);
        if let Some(missing) = (0..variant.fields.len()).find(|&place| !is_given(place)) {
            let message =
                format!("the field `{}` is missing", variant.fields[missing].name.written);
            return Err(
                Diagnostic::new(literal.span, message, "a variant needs all its fields").into()
            );
        }
        Ok(Literal::Declared { variant: Some(index), fields })
    }

    fn field_values(
        &self,
        literal: &ast::Literal,
        path: &str,
        fields: &[Field],
        mismatch: Mismatch<'_>,
    ) -> Checked<Vec<(usize, Literal)>> {
        let is_tuple = fields.first().is_some_and(|first| first.name.is_positional());
        match &literal.kind {
            LiteralKind::Path(_) if !is_tuple => Ok(Vec::new()),
            LiteralKind::Braced(_, given) if !is_tuple => self.named_values(given, fields),
            LiteralKind::Applied(_, items) if is_tuple && items.len() == fields.len() => {
                let values = items
                    .iter()
                    .zip(fields)
                    .map(|(item, field)| self.value(item, &field.ty, field.encoding));
                values.zip(0..).map(|(value, index)| Ok((index, value?))).collect()
            }
            _ => Err(mismatch(&form(path, fields))),
        }
    }

    fn named_values(
        &self,
        given: &[(ast::Text, ast::Literal)],
        fields: &[Field],
    ) -> Checked<Vec<(usize, Literal)>> {
        let mut values: Vec<(usize, Literal)> = Vec::new();
        for (name, literal) in given {
            let snake = Name::new(&name.text).snake;
            let index =
                fields.iter().position(|field| field.name.snake == snake).ok_or_else(|| {
                    let help = suggest(
                        &name.text,
                        fields.iter().map(|field| field.name.written.as_str()),
                        "remove it",
                    );
                    Diagnostic::new(name.span, format!("there is no field `{}`", name.text), help)
                })?;
            if let Some(first) = values.iter().position(|value| value.0 == index) {
                let error = Diagnostic::new(
                    name.span,
                    format!("`{}` is given twice", name.text),
                    "keep one",
                );
                return Err(Some(error.related(given[first].0.span, "first here")));
            }
            values.push((index, self.value(literal, &fields[index].ty, fields[index].encoding)?));
        }
        values.sort_by_key(|value| value.0);
        Ok(values)
    }
}

fn placeholders(count: usize) -> String {
    format!("({})", vec![".."; count].join(", "))
}

/// How a value of a struct or a variant is written.
fn form(path: &str, fields: &[Field]) -> String {
    match fields.first() {
        Some(first) if first.name.is_positional() => {
            format!("{path}{}", placeholders(fields.len()))
        }
        Some(_) => format!("{path} {{ field: value }}"),
        None => path.into(),
    }
}

fn uuid(text: &str) -> Option<Literal> {
    let is_grouped = text.split('-').map(str::len).eq([8, 4, 4, 4, 12]) && !text.contains('+');
    let bits = u128::from_str_radix(&text.replace('-', ""), 16).ok().filter(|_| is_grouped)?;
    Some(Literal::Integer(bits as i128))
}
