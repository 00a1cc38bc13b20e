//! Fields of every kind, and the arguments of calls.

use super::attributes::{Place, is_known};
use super::{Checker, mirror};
use crate::limits;
use crate::model::{DeclId, Field, Wire};
use crate::syntax::ast;

impl<'a> Checker<'a> {
    pub fn fields(&mut self, owner: DeclId, fields: &'a [ast::Field], place: Place) -> Vec<Field> {
        let spans = fields.iter().map(|field| field.name.span);
        self.limit(spans, limits::FIELDS, "fields", "group some of them in a struct");
        fields.iter().take(limits::FIELDS).map(|field| self.field(owner, field, place)).collect()
    }

    /// The fields of something that can have no calls.
    pub fn plain_fields(&mut self, owner: DeclId, members: &'a ast::Members) -> Vec<Field> {
        self.deny_calls(members);
        self.fields(owner, &members.fields, Place::PlainField)
    }

    pub fn deny_calls(&mut self, members: &ast::Members) {
        for call in &members.calls {
            self.error(
                call.name.span,
                "only a behaviour can have commands and rpcs",
                "move this into a behaviour",
            );
        }
    }

    fn field(&mut self, owner: DeclId, field: &'a ast::Field, place: Place) -> Field {
        let attributes = self.attributes(&field.preamble, place);
        let is_local = attributes.local.is_some();
        let ty = self.ty(&field.ty, place == Place::SyncField && !is_local);
        let span = field.name.span;
        match &field.default {
            Some(default) if place == Place::Argument => {
                self.error(default.span, "an argument has no default", "remove it")
            }
            Some(default) => _ = self.defaults.insert((owner, span.start), default),
            None => {}
        }
        if is_local {
            let others =
                field.preamble.attributes.iter().filter(|other| other.name.text != "local");
            for other in others.filter(|other| is_known(&other.name.text)) {
                let message = format!(
                    "`#[{}]` means nothing on a field that is never sent or saved",
                    other.name.text
                );
                self.error(other.span, message, "remove it, or `#[local]`");
            }
        } else if self.schema.modules[span.file].wire == Wire::Mirror {
            self.errors.extend(mirror::check_type(&ty, field.ty.span));
            let help = "move the field to a behaviour that is `#[owner]` as a whole";
            self.errors.extend(
                attributes
                    .owner
                    .map(|span| mirror::cannot_carry(span, "`#[owner]` on one field", help)),
            );
        }
        let mut encoding = self.encoding(&attributes.encodings, &ty, field.ty.span);
        if !is_local {
            encoding.number = encoding.number.or(self.aliased_number(&field.ty, true));
        }
        if let Some((motion, span)) = attributes.motion.filter(|_| !is_local) {
            let is_quantized = encoding.number.is_some()
                || attributes.encodings.iter().any(|other| other.name.text == "quantize");
            let checked = self.motion(motion, span, &ty, is_quantized);
            encoding.motion = self.ok(checked);
        }
        Field {
            name: self.name(&field.name),
            span,
            type_span: field.ty.span,
            docs: field.preamble.docs.clone(),
            encoding,
            ty,
            default: None,
            hook: attributes.hook,
            owner_only: attributes.owner.is_some(),
            is_local,
            csharp: attributes.csharp.into_field(),
            storage: attributes.storage,
        }
    }
}
