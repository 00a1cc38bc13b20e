//! The model's types and values, as a schema.

use super::model::{Field, Fields, Name, Type, Value};

impl Name {
    /// `letter` gives its case.
    pub fn spelled(self, letter: char) -> String {
        format!("{letter}{}{}", self.id, if self.is_renamed { "x" } else { "" })
    }

    /// Its `#[was]`, if it needs one.
    pub fn former(self, letter: char) -> String {
        if self.is_renamed { format!("#[was(\"{letter}{}\")] ", self.id) } else { String::new() }
    }
}

fn joined(items: impl IntoIterator<Item = String>) -> String {
    items.into_iter().collect::<Vec<_>>().join(", ")
}

impl Type {
    /// Adds the declarations that it needs to `schema`.
    fn spelled(&self, schema: &mut String) -> String {
        let (keyword, name, body) = match self {
            Self::Integer { signed, bits } => {
                return format!("{}{bits}", if *signed { 'i' } else { 'u' });
            }
            Self::Float { is_wide } => return if *is_wide { "f64" } else { "f32" }.into(),
            Self::Text => return "String".into(),
            Self::Option(inner) => return format!("Option<{}>", inner.spelled(schema)),
            Self::List(inner) => return format!("Vec<{}>", inner.spelled(schema)),
            Self::Array(inner, len) => return format!("[{}; {len}]", inner.spelled(schema)),
            Self::Map(inner) => return format!("Map<String, {}>", inner.spelled(schema)),
            Self::Newtype(name, inner) => ("struct", name, format!("({});", inner.spelled(schema))),
            Self::Struct(name, fields) => ("struct", name, body(fields, None, false, schema)),
            Self::Enum(name, variants) => {
                let variant = |(name, fields): &(Name, Vec<_>)| {
                    name.former('V') + &name.spelled('V') + &body(fields, None, false, schema)
                };
                ("enum", name, format!("{{ {} }}", joined(variants.iter().map(variant))))
            }
            Self::Flags(name, flags) => (
                "flags",
                name,
                format!(
                    "{{ {} }}",
                    joined(flags.iter().map(|flag| flag.former('V') + &flag.spelled('V')))
                ),
            ),
        };
        *schema += &format!("{}{keyword} {} {body}\n", name.former('T'), name.spelled('T'));
        name.spelled('T')
    }

    fn encoding(&self) -> &'static str {
        match self {
            Self::Integer { signed: true, bits: 16.. } => "#[zigzag]",
            Self::Integer { .. } => "#[fixed]",
            Self::Float { .. } => "#[quantize(min = 0, max = 9, step = 3)]",
            Self::Text | Self::List(_) | Self::Map(_) => "#[max_len(4)]",
            Self::Option(inner) | Self::Array(inner, _) => inner.encoding(),
            _ => "",
        }
    }

    fn literal(&self, value: &Value) -> String {
        let named = |fields: &[Field], values: &Fields| {
            joined(fields.iter().map(|field| {
                format!(
                    "{}: {}",
                    field.name.spelled('f'),
                    field.ty.literal(&values[&field.name.id])
                )
            }))
        };
        match (self, value) {
            (Self::Newtype(name, inner), _) => {
                format!("{}({})", name.spelled('T'), inner.literal(value))
            }
            (_, Value::Integer(number)) => number.to_string(),
            (_, Value::Float(number)) => format!("{number:?}"),
            (_, Value::Text(text)) => format!("{text:?}"),
            (Self::Option(inner), Value::Option(Some(some))) => {
                format!("Some({})", inner.literal(some))
            }
            (_, Value::Option(None)) => "None".into(),
            (Self::Map(inner), Value::Items(items)) => {
                format!(
                    "[{}]",
                    joined(
                        items
                            .iter()
                            .zip(0..)
                            .map(|(item, key)| format!("(\"{key}\", {})", inner.literal(item)))
                    )
                )
            }
            (Self::List(inner) | Self::Array(inner, _), Value::Items(items)) => {
                format!("[{}]", joined(items.iter().map(|item| inner.literal(item))))
            }
            (Self::Struct(name, fields), Value::Struct(values)) => {
                format!("{} {{ {} }}", name.spelled('T'), named(fields, values))
            }
            (Self::Enum(_, variants), Value::Variant(id, values)) => {
                let (name, fields) = variants.iter().find(|(name, _)| name.id == *id).unwrap();
                format!("{} {{ {} }}", name.spelled('V'), named(fields, values))
            }
            (Self::Flags(_, flags), Value::Flags(set)) => {
                let names = flags.iter().filter(|flag| set.contains(&flag.id));
                names.fold("0".into(), |all, flag| all + " | " + &flag.spelled('V'))
            }
            _ => panic!("{value:?} is no {self:?}"),
        }
    }
}

/// Fields in braces, with `values` in place of their defaults if there are any.
pub fn body(
    fields: &[Field],
    values: Option<&Fields>,
    is_behaviour: bool,
    schema: &mut String,
) -> String {
    let field = |Field { name, ty, default, style }: &Field| {
        let mut spelled = ty.spelled(schema);
        for (plain, collection) in [("Vec<", "SyncList<"), ("Map<", "SyncDictionary<")] {
            if let Some(rest) =
                spelled.strip_prefix(plain).filter(|_| is_behaviour && style & 1 == 1)
            {
                spelled = format!("{collection}{rest}");
            }
        }
        let encoding = if style & 2 == 2 { ty.encoding() } else { "" };
        let value = ty.literal(values.map_or(default, |values| &values[&name.id]));
        format!("{encoding} {}{}: {spelled} = {value}", name.former('f'), name.spelled('f'))
    };
    format!("{{ {} }}", joined(fields.iter().map(field)))
}
