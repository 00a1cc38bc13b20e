//! `#[zigzag]`, `#[fixed]`, `#[quantize]` and `#[max_len]`, against the type that they are on.

use super::attributes::{misused, only_number};
use super::expressions::is_arithmetic;
use super::{Checked, Checker, mirror};
use crate::diagnostic::Diagnostic;
use crate::limits;
use crate::model::{Builtin, Encoding, Number, Steps, Type, Wire};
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

    fn quantize(&self, attribute: &Attribute, builtin: Builtin) -> Checked<Number> {
        let refuse =
            |message: &str, help: &str| Err(Diagnostic::new(attribute.span, message, help).into());
        if builtin == Builtin::Quat {
            return refuse(
                "a rotation needs no range",
                "write a bare #[quantize], which takes 4 bytes",
            );
        }
        let option = |key: &str| {
            let found = attribute
                .options
                .iter()
                .find(|option| option.key.as_ref().is_some_and(|k| k.text == key));
            let found = found.and_then(|option| option.literal());
            found
                .filter(|value| is_arithmetic(value) && attribute.options.len() == 3)
                .ok_or_else(|| misused(attribute))
        };
        let bound = |key| {
            if builtin != Builtin::F64 {
                self.float::<f32>(option(key)?)?;
            }
            self.float::<f64>(option(key)?)
        };
        let (min, max) = (bound("min")?, bound("max")?);
        let number = match option("step") {
            Ok(step) => Number::Stepped(Steps { min, max, step: self.float(step)? }),
            Err(_) => {
                Number::Quantize { min, max, bits: self.count(option("bits")?, 1..=32, "`bits`")? }
            }
        };
        // The runtime divides by the width, and multiplies by up to 2^32.
        if !(1e-290..1e290).contains(&(max - min)) {
            return refuse(
                "this range cannot be divided into steps",
                "make `min` less than `max`, by a finite amount",
            );
        }
        let Number::Stepped(steps) = number else { return Ok(number) };
        if !(1e-290..=max - min).contains(&steps.step) || steps.last() < 1.0 {
            refuse(
                "this step does not divide the range",
                "make it more than zero, and no more than `max - min`",
            )
        } else if steps.last() > f64::from(u32::MAX) {
            refuse("this range has more than 2^32 steps", "use a larger step, or a smaller range")
        } else if steps.farthest() > (1_u64 << 48) as f64 {
            refuse(
                "this range is too far from zero for so fine a step",
                "use a larger step, or a range nearer to zero",
            )
        } else {
            Ok(number)
        }
    }
}
