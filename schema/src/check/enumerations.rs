//! Enums and flags.

use super::attributes::Place;
use super::{Checker, mirror, numbers};
use crate::diagnostic::Diagnostic;
use crate::limits;
use crate::model::{Builtin, DeclId, Field, Integer, Kind, Variant, Wire};
use crate::names::Name;
use crate::source::Span;
use crate::syntax::ast;
use std::collections::HashMap;

/// The flag of `owner` that a path such as `A1` or `Cells::A1` names.
pub fn flag_named<'a>(owner: &Name, flags: &'a [Variant], path: &ast::Text) -> Option<&'a Variant> {
    let (prefix, name) = path.text.rsplit_once("::").unwrap_or((&owner.written, &path.text));
    let (is_own, snake) = (Name::new(prefix).camel == owner.camel, Name::new(name).snake);
    flags.iter().find(|flag| is_own && flag.name.snake == snake)
}

impl<'a> Checker<'a> {
    pub fn enumeration(
        &mut self,
        id: DeclId,
        span: Span,
        repr: Option<&ast::Text>,
        written: &'a [ast::Variant],
    ) -> Kind {
        if written.is_empty() {
            self.error(span, "this enum has no variants", "add one: the first is its default");
        }
        self.limit(
            written.iter().map(|variant| variant.name.span),
            limits::VARIANTS,
            "variants",
            "use an integer",
        );
        let chosen = repr.map(|repr| self.representation(repr, "an enum is"));
        let widest = chosen.unwrap_or(Integer::I32);
        let what = format!("`{}`, this enum's representation", Builtin::Integer(widest).name());
        let mut variants: Vec<Variant> = Vec::new();
        let mut taken = HashMap::new();
        for variant in written {
            let span = variant.name.span;
            let next = variants.last().map_or(0, |last| last.value + 1);
            let value = match &variant.value {
                Some(given) => self.integer(given, widest.range(), &what),
                None => numbers::integer(
                    &ast::Text { text: next.to_string(), span },
                    widest.range(),
                    &what,
                )
                .map_err(Some),
            };
            let value = self.ok(value);
            if let Some((value, first)) =
                value.and_then(|value| Some((value, taken.insert(value, span)?)))
            {
                let error = Diagnostic::new(
                    span,
                    format!("two variants have the value {value}"),
                    "give each its own",
                );
                self.errors.push(error.related(first, "this is the other"));
            }
            let fields = self.plain_fields(id, &variant.members);
            if !fields.is_empty() && self.schema.modules[span.file].wire == Wire::Mirror {
                let help = "use a struct that has a plain enum as a field";
                self.errors.push(mirror::cannot_carry(span, "an enum with data", help));
            }
            variants.push(self.variant(variant, Place::Variant, value.unwrap_or(next), fields));
        }
        let fits_byte = variants.iter().all(|variant| Integer::U8.range().contains(&variant.value));
        Kind::Enum {
            repr: chosen.unwrap_or(if fits_byte { Integer::U8 } else { Integer::I32 }),
            variants,
        }
    }

    pub fn flags(
        &mut self,
        name: &ast::Text,
        repr: Option<&ast::Text>,
        written: &[ast::Variant],
    ) -> Kind {
        if written.is_empty() {
            self.error(name.span, "there are no flags here", "add one");
        }
        self.limit(
            written.iter().map(|flag| flag.name.span),
            limits::FLAGS,
            "flags",
            "use a `Set` of an enum",
        );
        let chosen = repr.map(|repr| self.representation(repr, "flags are"));
        let widest = chosen.unwrap_or(Integer { signed: false, bytes: 8 });
        let (owner, range) = (Name::new(&name.text), 0..=*widest.range().end());
        let (mut flags, mut all): (Vec<Variant>, i128) = (Vec::new(), 0);
        for flag in written.iter().take(limits::FLAGS) {
            let span = flag.name.span;
            if !flag.members.fields.is_empty() || !flag.members.calls.is_empty() {
                self.error(span, "a flag has no fields", "remove them, or use an enum");
            }
            let next = 1 << (128 - all.leading_zeros());
            let value = match &flag.value {
                Some(given) => {
                    let earlier = |path: &ast::Text| Some(flag_named(&owner, &flags, path)?.value);
                    self.integer_among(&earlier, given, range.clone(), "these flags")
                }
                None if range.contains(&next) => Ok(next),
                None => {
                    let message = format!(
                        "`{}` has no bit left for this flag",
                        Builtin::Integer(widest).name()
                    );
                    Err(Diagnostic::new(span, message, "use a wider type, or a `Set` of an enum")
                        .into())
                }
            };
            let value = self.ok(value).unwrap_or(0);
            all |= value;
            flags.push(self.variant(flag, Place::Flag, value, Vec::new()));
        }
        let mut unsigned = [1, 2, 4].map(|bytes| Integer { signed: false, bytes }).into_iter();
        let smallest = unsigned.find(|repr| repr.range().contains(&all));
        Kind::Flags { repr: chosen.or(smallest).unwrap_or(widest), flags }
    }

    fn representation(&mut self, repr: &ast::Text, subject: &str) -> Integer {
        if let Some(Builtin::Integer(integer)) = Builtin::named(&repr.text) {
            return integer;
        }
        let help = crate::syntax::rust_spelling(&repr.text)
            .map_or("use `i8` to `u64`".into(), |name| format!("did you mean `{name}`?"));
        self.error(repr.span, format!("{subject} represented by an integer type"), help);
        Integer { signed: true, bytes: 8 }
    }

    fn variant(
        &mut self,
        written: &ast::Variant,
        place: Place,
        value: i128,
        fields: Vec<Field>,
    ) -> Variant {
        let attributes = self.attributes(&written.preamble, place);
        Variant {
            name: self.name(&written.name),
            span: written.name.span,
            docs: written.preamble.docs.clone(),
            csharp: attributes.csharp.name,
            storage: attributes.storage,
            value,
            fields,
        }
    }
}
