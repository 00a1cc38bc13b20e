//! The ranges of `#[quantize]`, on a field or on an alias.

use super::attributes::misused;
use super::expressions::is_arithmetic;
use super::{Checked, Checker};
use crate::diagnostic::Diagnostic;
use crate::model::{Builtin, DeclId, Number, Scale, Steps};
use crate::syntax::ast;
use crate::syntax::ast::{Attribute, LiteralKind, TypeKind};

impl Checker<'_> {
    pub fn quantize(&self, attribute: &Attribute, builtin: Builtin) -> Checked<Number> {
        if builtin == Builtin::Quat {
            let help = "write a bare #[quantize], which takes 4 bytes";
            return Err(Diagnostic::new(attribute.span, "a rotation needs no range", help).into());
        }
        let count = builtin.components();
        let mut scales = [self.scale(attribute, builtin, 0)?; 4];
        for (axis, scale) in scales.iter_mut().enumerate().take(count).skip(1) {
            *scale = self.scale(attribute, builtin, axis)?;
        }
        let is_uniform = scales.iter().all(|&scale| scale == scales[0]);
        Ok(if is_uniform { Number::Scaled(scales[0]) } else { Number::PerAxis(scales, count) })
    }

    /// Each option is one number for all axes, or a tuple with one for each.
    fn scale(&self, attribute: &Attribute, builtin: Builtin, axis: usize) -> Checked<Scale> {
        let refuse =
            |message: &str, help: &str| Err(Diagnostic::new(attribute.span, message, help).into());
        let named = |key: &str| {
            attribute
                .options
                .iter()
                .find(|option| option.key.as_ref().is_some_and(|k| k.text == key))
        };
        let option = |key: &str| {
            let found = named(key)
                .and_then(|option| option.literal())
                .filter(|_| attribute.options.len() == 3);
            let value = found.ok_or_else(|| misused(attribute))?;
            let value = match &value.kind {
                LiteralKind::Tuple(items) if items.len() == builtin.components() => &items[axis],
                LiteralKind::Tuple(items) if items.len() > 1 => {
                    let (name, count) = (builtin.name(), builtin.components());
                    let message =
                        format!("this has {} numbers, and `{name}` has {count}", items.len());
                    return Err(Diagnostic::new(
                        value.span,
                        message,
                        "write one number, or one for each component",
                    ));
                }
                _ => value,
            };
            if is_arithmetic(value) { Ok(value) } else { Err(misused(attribute)) }
        };
        let bound = |key| {
            if builtin != Builtin::F64 {
                self.float::<f32>(option(key)?)?;
            }
            self.float::<f64>(option(key)?)
        };
        let min = bound("min")?;
        let max = bound("max")?;
        let scale = match named("step") {
            Some(_) => Scale::Stepped(Steps { min, max, step: self.float(option("step")?)? }),
            None => Scale::Bits { min, max, bits: self.count(option("bits")?, 1..=32, "`bits`")? },
        };
        // The runtime divides by the width, and multiplies by up to 2^32.
        if !(1e-290..1e290).contains(&(max - min)) {
            return refuse(
                "this range cannot be divided into steps",
                "make `min` less than `max`, by a finite amount",
            );
        }
        let Scale::Stepped(steps) = scale else { return Ok(scale) };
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
            Ok(scale)
        }
    }

    /// Works out how an alias is quantized: by its own attribute, or by an alias that it names.
    pub fn quantize_alias(&mut self, id: DeclId, written: &ast::Type) {
        let attributes = &self.scope.items[id].preamble.attributes;
        let own: Vec<_> =
            attributes.iter().filter(|it| it.name.text == "quantize").take(1).collect();
        let ty = self.definitions.ty(id).clone();
        let inherited = self.aliased_number(written, true);
        if let Some(number) = self.encoding(&own, &ty, written.span).number.or(inherited) {
            self.definitions.numbers.insert(id, number);
        }
    }

    /// The encoding that an alias within `ty` brings. Like an attribute, it reaches only the innermost
    /// element. One that is elsewhere, or in a type that is not `is_encoded`, is an error.
    pub fn aliased_number(&mut self, ty: &ast::Type, is_encoded: bool) -> Option<Number> {
        let (parts, passes_on) = match &ty.kind {
            TypeKind::Named(name, arguments) if arguments.is_empty() => {
                let number = self.definitions.numbers.get(&self.own_type(name)?).copied()?;
                if !is_encoded {
                    let message = format!("`{}` would not be quantized here", name.text);
                    self.error(ty.span, message, "put it in a struct, and use that");
                }
                return is_encoded.then_some(number);
            }
            TypeKind::Named(name, arguments) => (&arguments[..], name.text != "Result"),
            TypeKind::Array(element, _) => (std::slice::from_ref(&**element), true),
            TypeKind::Tuple(items) => (&items[..], false),
            TypeKind::Unit => return None,
        };
        let (last, others) = parts.split_last()?;
        for other in others {
            self.aliased_number(other, false);
        }
        self.aliased_number(last, is_encoded && passes_on)
    }
}
