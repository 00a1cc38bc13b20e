//! Where `#[motion]` can work.

use super::{Checked, Checker, mirror};
use crate::diagnostic::Diagnostic;
use crate::limits;
use crate::model::{Builtin, Motion, Type, Wire};
use crate::source::Span;

impl Checker<'_> {
    pub fn motion(
        &mut self,
        motion: Motion,
        span: Span,
        ty: &Type,
        is_quantized: bool,
    ) -> Checked<Motion> {
        if self.schema.modules[span.file].wire == Wire::Mirror {
            return Err(mirror::cannot_carry(span, "`#[motion]`", "remove it").into());
        }
        if let Type::Declared(_) = ty {
            self.moving_types.push((motion, span, ty.clone()));
            return Ok(motion);
        }
        check(motion, span, ty, is_quantized).map(|()| motion)
    }

    /// A struct with one field moves as that field would.
    pub fn check_moving_newtypes(&mut self) {
        for (motion, span, ty) in std::mem::take(&mut self.moving_types) {
            let inner = |ty| self.schema.newtype_field(ty);
            let fields = std::iter::successors(inner(&ty), |field| inner(&field.ty));
            let result = match fields.take(limits::VALUE_DEPTH).last() {
                Some(field) => check(motion, span, &field.ty, field.encoding.number.is_some()),
                None => check(motion, span, &ty, false),
            };
            self.ok(result);
        }
    }
}

fn check(motion: Motion, span: Span, ty: &Type, is_quantized: bool) -> Checked<()> {
    let (message, help) = match ty {
        Type::Unknown => return Err(None),
        Type::Builtin(Builtin::Integer(_) | Builtin::IVec2 | Builtin::IVec3) => return Ok(()),
        _ if ty.builtin().is_none_or(|builtin| builtin.floats() == 0) => (
            "`#[motion]` is for a number, a vector, a `Color` or a rotation, or a struct of just one",
            "make each thing that moves a field of its own, outside any option, list or struct",
        ),
        Type::Builtin(Builtin::Quat) if motion == Motion::Wrap => {
            ("a rotation has no range to wrap in", "write a bare #[motion]")
        }
        Type::Builtin(Builtin::Quat) if !is_quantized => {
            ("motion is quantized", "write #[motion, quantize]")
        }
        _ if !is_quantized => (
            "motion is quantized",
            "give it a range: #[motion, quantize(min = -512, max = 512, step = 1 / 64)]",
        ),
        _ => return Ok(()),
    };
    Err(Diagnostic::new(span, message, help).into())
}
