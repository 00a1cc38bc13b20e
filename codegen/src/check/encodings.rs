//! `#[zigzag]`, `#[fixed]`, `#[quantize]` and `#[max_len]`, against the type that they are on.

use super::attributes::{misused, only_number};
use super::{Checker, mirror, numbers};
use crate::diagnostic::Diagnostic;
use crate::limits;
use crate::model::{Builtin, Encoding, Number, Type, Wire};
use crate::source::Span;
use crate::syntax::ast::{Attribute, OptionKind};

impl Checker<'_> {
    pub fn encoding(&mut self, attributes: &[&Attribute], ty: &Type, type_span: Span) -> Encoding {
        let wire = self.schema.modules[type_span.file].wire;
        let mut encoding = Encoding::default();
        let mut chosen: Option<Span> = None;
        for &attribute in attributes.iter().filter(|_| *ty.leaf() != Type::Unknown) {
            let name = attribute.name.text.as_str();
            let unfit = |types: &str| {
                Diagnostic::new(
                    attribute.span,
                    format!("`#[{name}]` does not apply to this type"),
                    format!("it is for {types}"),
                )
                .related(type_span, "the type is here")
            };
            if name == "max_len" {
                encoding.max_len = self.ok(max_len(attribute, ty, wire, unfit));
            } else if let Some(first) = chosen.replace(attribute.span) {
                let error =
                    Diagnostic::new(attribute.span, "a value has one encoding", "keep one of them");
                self.errors.push(error.related(first, "this is the other"));
            } else if wire == Wire::Mirror && name != "zigzag" {
                self.errors.push(mirror::cannot_carry(
                    attribute.span,
                    &format!("`#[{name}]`"),
                    "remove it",
                ));
            } else {
                let number = self.ok(number(attribute, ty.leaf(), unfit));
                if wire == Wire::Native {
                    encoding.number = number;
                } else if number.is_some() && !mirror::zigzags(ty) {
                    self.errors.push(mirror::cannot_carry(
                        attribute.span,
                        "`#[zigzag]` on this type",
                        "remove it",
                    ));
                }
            }
        }
        encoding
    }
}

fn max_len(
    attribute: &Attribute,
    ty: &Type,
    wire: Wire,
    unfit: impl Fn(&str) -> Diagnostic,
) -> Result<u64, Diagnostic> {
    let greatest =
        match std::iter::successors(Some(ty), |ty| ty.element()).find(|ty| ty.has_length()) {
            Some(Type::Builtin(_)) => wire.max_string(),
            Some(_) => limits::ELEMENTS,
            None => return Err(unfit("strings, vectors and collections")),
        };
    numbers::count(only_number(attribute)?, 1..=greatest, "`max_len`")
}

fn number(
    attribute: &Attribute,
    leaf: &Type,
    unfit: impl Fn(&str) -> Diagnostic,
) -> Result<Number, Diagnostic> {
    let builtin = if let Type::Builtin(builtin) = leaf { Some(*builtin) } else { None };
    match (attribute.name.text.as_str(), builtin) {
        ("zigzag", Some(Builtin::Integer(integer))) if integer.signed && integer.bytes > 1 => {
            Ok(Number::Zigzag)
        }
        ("zigzag", _) => Err(unfit("`i16`, `i32` and `i64`")),
        ("fixed", Some(Builtin::Integer(_) | Builtin::NetId)) => Ok(Number::Fixed),
        ("fixed", _) => Err(unfit("integers and `NetId`")),
        (_, Some(Builtin::Quat)) if attribute.options.is_empty() => Ok(Number::SmallestThree),
        (_, Some(builtin)) if builtin.floats() > 0 => quantize(attribute, builtin),
        _ => Err(unfit(
            "floats, `Vec2`, `Vec3`, `Vec4`, `Color` and `Quat`; in a struct, put it on the fields",
        )),
    }
}

fn quantize(attribute: &Attribute, builtin: Builtin) -> Result<Number, Diagnostic> {
    if builtin == Builtin::Quat {
        return Err(Diagnostic::new(
            attribute.span,
            "a rotation needs no range",
            "write a bare #[quantize], which takes 4 bytes",
        ));
    }
    let option = |key: &str| {
        let found = attribute
            .options
            .iter()
            .find(|option| option.key.as_ref().is_some_and(|k| k.text == key));
        let found = found
            .filter(|option| option.kind == OptionKind::Number && attribute.options.len() == 3);
        found.map(|option| &option.value).ok_or_else(|| misused(attribute))
    };
    let bound = |key| {
        if builtin != Builtin::F64 {
            numbers::float::<f32>(option(key)?)?;
        }
        numbers::float::<f64>(option(key)?)
    };
    let (min, max) = (bound("min")?, bound("max")?);
    let bits = numbers::count(option("bits")?, 1..=32, "`bits`")?;
    // The runtime divides by the width, and multiplies by up to 2^32.
    if !(1e-290..1e290).contains(&(max - min)) {
        return Err(Diagnostic::new(
            attribute.span,
            "this range cannot be divided into steps",
            "make `min` less than `max`, by a finite amount",
        ));
    }
    Ok(Number::Quantize { min, max, bits })
}
