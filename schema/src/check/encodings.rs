//! `#[zigzag]`, `#[fixed]`, `#[quantize]` and `#[max_len]`, against the type that they are on.

use super::attributes::only_number;
use super::{Checked, Checker, mirror};
use crate::diagnostic::Diagnostic;
use crate::limits;
use crate::model::{Builtin, Encoding, Number, Type, Wire};
use crate::source::Span;
use crate::syntax::ast::Attribute;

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
                encoding.max_len = self.ok(self.max_len(attribute, ty, wire, unfit));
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
                let number = self.ok(self.number(attribute, ty.leaf(), unfit));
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

    fn max_len(
        &self,
        attribute: &Attribute,
        ty: &Type,
        wire: Wire,
        unfit: impl Fn(&str) -> Diagnostic,
    ) -> Checked<u64> {
        let greatest =
            match std::iter::successors(Some(ty), |ty| ty.element()).find(|ty| ty.has_length()) {
                Some(Type::Builtin(_)) => wire.max_string(),
                Some(_) => limits::ELEMENTS,
                None => Err(unfit("strings, vectors, maps, sets and collections"))?,
            };
        self.count(only_number(attribute)?, 1..=greatest, "`max_len`")
    }

    fn number(
        &self,
        attribute: &Attribute,
        leaf: &Type,
        unfit: impl Fn(&str) -> Diagnostic,
    ) -> Checked<Number> {
        let types = match (attribute.name.text.as_str(), leaf.builtin()) {
            ("zigzag", Some(Builtin::Integer(integer))) if integer.signed && integer.bytes > 1 => {
                return Ok(Number::Zigzag);
            }
            ("zigzag", _) => "`i16`, `i32` and `i64`",
            (
                "fixed",
                Some(Builtin::Integer(_) | Builtin::NetId | Builtin::IVec2 | Builtin::IVec3),
            ) => {
                return Ok(Number::Fixed);
            }
            ("fixed", _) => "integers, their vectors, and ids",
            (_, Some(Builtin::Quat)) if attribute.options.is_empty() => {
                return Ok(Number::SmallestThree);
            }
            (_, Some(builtin)) if builtin.floats() > 0 => return self.quantize(attribute, builtin),
            _ => {
                "floats, `Vec2`, `Vec3`, `Vec4`, `Color` and `Quat`; in a struct, put it on the fields"
            }
        };
        Err(unfit(types).into())
    }
}
