//! Which of the runtime's codecs writes a field.

use super::Scope;
use crate::model::{Builtin, CollectionKind, Encoding, Integer, Motion, Number, Scale, Type, Wire};
use std::fmt;

/// A constant expression, which is what `Display` shows, and its type.
pub struct Codec {
    expression: String,
    pub ty: String,
}

impl Codec {
    pub fn new(ty: &Type, encoding: Encoding, wire: Wire) -> Self {
        let mirror = wire == Wire::Mirror;
        let inner =
            |index: usize| Self::new(&ty.arguments()[index], encoding.within(ty, index), wire);
        let plain = Self::unit("Plain");
        let wraps = encoding.motion == Some(Motion::Wrap);
        let is_wide = |ty: &Type| {
            matches!(
                ty.builtin(),
                Some(Builtin::NetId | Builtin::IVec2 | Builtin::IVec3 | Builtin::Uuid)
            )
        };
        let codec = match ty {
            Type::Collection(CollectionKind::List, _) => {
                Self::elements(&format!("items({})", inner(0)), &plain, &inner(0))
            }
            Type::Collection(CollectionKind::Dictionary, _) => Self::elements(
                &format!("entries({}, {})", inner(0), inner(1)),
                &inner(0),
                &inner(1),
            ),
            Type::Collection(..) => {
                Self::elements(&format!("keys({})", inner(0)), &inner(0), &plain)
            }
            Type::Declared(_)
            | Type::Reference(_)
            | Type::Result(_)
            | Type::Tuple(_)
            | Type::Unit
            | Type::Unknown => plain,
            _ if !mirror && encoding == Encoding::default() => plain,
            Type::Vec(_) | Type::Set(_) | Type::Map(_) => {
                inner(ty.arguments().len() - 1).inside("Sequence", &format!("::{}", wire.name()))
            }
            // Mirror writes the number in a `Nullable` at its full width.
            Type::Option(inner) if mirror => match **inner {
                Type::Builtin(Builtin::Integer(integer)) if integer.is_packed() => {
                    Self::unit("Fixed").inside("Each", "")
                }
                ref inner if is_wide(inner) => Self::unit("Fixed").inside("Each", ""),
                _ => plain,
            },
            Type::Option(_) | Type::Array(..) => inner(0).inside("Each", ""),
            Type::Builtin(Builtin::String) => {
                Self::unit("Text").then(&format!("::{}", wire.name().to_uppercase()))
            }
            _ if mirror && is_wide(ty) => Self::unit("Fixed"),
            Type::Builtin(Builtin::Integer(integer))
                if mirror && integer.signed && integer.is_packed() =>
            {
                Self::unit("Zigzag")
            }
            Type::Builtin(_) | Type::Handle(_) => match encoding.number {
                None => plain,
                Some(Number::Zigzag) => Self::unit("Zigzag"),
                Some(Number::Fixed) => Self::unit("Fixed"),
                Some(Number::SmallestThree) => Self::unit("SmallestThree"),
                Some(Number::Scaled(scale)) => Self::of_scale(scale, wraps),
                Some(Number::PerAxis(scales, count)) => {
                    let axes: Vec<_> =
                        scales[..count].iter().map(|&scale| Self::of_scale(scale, wraps)).collect();
                    let listed: Vec<_> = axes.iter().map(Self::to_string).collect();
                    Self {
                        expression: format!("rt::PerAxis([{}])", listed.join(", ")),
                        ty: format!("rt::PerAxis<{}, {count}>", axes[0].ty),
                    }
                }
            },
        };
        let is_integral =
            encoding.motion.is_some() && ty.builtin().is_some_and(|builtin| builtin.floats() == 0);
        let codec = if is_integral {
            Self {
                ty: format!("rt::Integral<{}, {wraps}>", codec.ty),
                ..codec.inside("Integral", "")
            }
        } else {
            codec
        };
        match encoding.max_len.filter(|_| ty.has_length()) {
            Some(len) => codec.then(&format!(".max_len({len})")),
            None => codec,
        }
    }

    /// The codec of a behaviour's field. One for the motion of a newtype reaches the value within.
    pub(super) fn of_sync_field(scope: Scope<'_>, ty: &Type, encoding: Encoding) -> Self {
        let Some(field) = scope.schema.newtype_field(ty).filter(|_| encoding.motion.is_some())
        else {
            return Self::new(ty, encoding, scope.wire);
        };
        let inner = Self::of_sync_field(
            scope,
            &field.ty,
            Encoding { motion: encoding.motion, ..field.encoding },
        );
        let outer = scope.ty(ty);
        let name = field.name.field();
        let wrap =
            if name == "0" { outer.clone() } else { format!("|{name}| {outer} {{ {name} }}") };
        Self {
            expression: format!(
                "rt::Newtype::new({inner}, |value: &{outer}| &value.{name}, {wrap})"
            ),
            ty: format!("rt::Newtype<{}, {outer}, {}>", inner.ty, scope.ty(&field.ty)),
        }
    }

    fn of_scale(scale: Scale, wraps: bool) -> Self {
        let codec = match scale {
            Scale::Bits { min, max, bits } => {
                Self::unit("Quantize").then(&format!("::new({min:?}, {max:?}, {bits})"))
            }
            Scale::Stepped(steps) => {
                let (range, step) = ([steps.min, steps.max], steps.fraction());
                let (first, last) = (steps.first(), steps.last());
                Self::unit("Stepped")
                    .then(&format!("::new({range:?}, {step:?}, {first:?}, {last})"))
            }
        };
        if wraps { codec.inside("Wrapped", "") } else { codec }
    }

    /// The codec of an enum's tag.
    pub fn of_tag(repr: Integer, wire: Wire) -> Self {
        let number = (wire == Wire::Native && repr.is_packed()).then_some(Number::Fixed);
        Self::new(
            &Type::Builtin(Builtin::Integer(repr)),
            Encoding { number, ..Encoding::default() },
            wire,
        )
    }

    pub fn is_plain(&self) -> bool {
        self.expression == "rt::Plain"
    }

    fn unit(name: &str) -> Self {
        Self { expression: format!("rt::{name}"), ty: format!("rt::{name}") }
    }

    fn elements(call: &str, key: &Self, item: &Self) -> Self {
        Self {
            expression: format!("rt::{call}"),
            ty: format!("rt::Elements<{}, {}>", key.ty, item.ty),
        }
    }

    fn inside(self, outer: &str, constructor: &str) -> Self {
        Self {
            expression: format!("rt::{outer}{constructor}({self})"),
            ty: format!("rt::{outer}<{}>", self.ty),
        }
    }

    fn then(self, suffix: &str) -> Self {
        Self { expression: self.expression + suffix, ty: self.ty }
    }
}

impl fmt::Display for Codec {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.expression)
    }
}
