//! Where `#[motion]` can work.

use super::{Checked, Checker, mirror};
use crate::diagnostic::Diagnostic;
use crate::model::{Builtin, DeclId, Motion, Type, Wire};
use crate::source::Span;

impl Checker<'_> {
    pub fn motion(
        &self,
        motion: Motion,
        span: Span,
        ty: &Type,
        is_quantized: bool,
    ) -> Checked<Motion> {
        let (message, help) = match ty {
            _ if self.schema.modules[span.file].wire == Wire::Mirror => {
                return Err(mirror::cannot_carry(span, "`#[motion]`", "remove it").into());
            }
            Type::Unknown => return Err(None),
            _ if ty.builtin().is_none_or(|builtin| builtin.floats() == 0) => (
                "`#[motion]` is for a float, a vector of floats, a colour or a rotation",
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
            _ => return Ok(motion),
        };
        Err(Diagnostic::new(span, message, help).into())
    }

    /// Prediction needs one writer, whose samples every receiver shares.
    pub fn deny_motion_from_owner(&mut self, id: DeclId) {
        let (schema, decl) = (&self.schema, &self.schema[id]);
        let Some((writer, _)) = schema.chain(decl).into_iter().find(|(_, level)| level.from_owner)
        else {
            return;
        };
        for (_, field) in
            schema.all_fields(decl).into_iter().filter(|(_, field)| field.encoding.motion.is_some())
        {
            let message = format!(
                "the owner writes `{}`, and only a server can send motion",
                field.name.written
            );
            let help = "remove `#[motion]`; or have the server copy what the owner writes to a `#[motion]` field of another behaviour";
            self.errors.push(
                Diagnostic::new(field.span, message, help)
                    .related(writer.span, "this is `#[from_owner]`"),
            );
        }
    }
}
