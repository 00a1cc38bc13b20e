//! Mirror's own components: their classes, their options, and an animator's parameters.

use super::{Checked, Checker};
use crate::diagnostic::{Diagnostic, one_of, suggest};
use crate::limits;
use crate::model::ComponentKind::{self, Animator, Hybrid, Reliable, Unreliable};
use crate::model::{Builtin, Component, Encoding, Integer, Literal, Parameter, Setting, Type};
use crate::syntax::ast::{self, AttributeOption, LiteralKind, TypeKind};
use std::collections::HashMap;

const CLASSES: [(&str, ComponentKind); 8] = [
    ("NetworkTransformReliable", Reliable),
    ("NetworkTransformUnreliable", Unreliable),
    ("NetworkTransformHybrid", Hybrid),
    ("NetworkRigidbodyReliable", Reliable),
    ("NetworkRigidbodyUnreliable", Unreliable),
    ("NetworkRigidbodyReliable2D", Reliable),
    ("NetworkRigidbodyUnreliable2D", Unreliable),
    ("NetworkAnimator", Animator),
];

/// What an option takes.
#[derive(Clone, Copy)]
enum Form {
    Value(Builtin),
    Precision,
    Sensitivity,
    /// One of two words. The second sets the setting with this name.
    Choice([&'static str; 2], &'static str),
    Weights,
    /// It bears only on how a Unity client shows the object.
    Ignored(Builtin),
}

const TRANSFORMS: &[ComponentKind] = &[Reliable, Unreliable, Hybrid];
const OPTIONS: &[(&str, Form, &[ComponentKind])] = &[
    ("sync_position", Form::Value(Builtin::Bool), TRANSFORMS),
    ("sync_rotation", Form::Value(Builtin::Bool), TRANSFORMS),
    ("sync_scale", Form::Value(Builtin::Bool), TRANSFORMS),
    ("only_sync_on_change", Form::Value(Builtin::Bool), TRANSFORMS),
    ("compress_rotation", Form::Value(Builtin::Bool), TRANSFORMS),
    ("position_precision", Form::Precision, &[Reliable, Hybrid]),
    ("rotation_precision", Form::Precision, &[Hybrid]),
    ("scale_precision", Form::Precision, &[Reliable, Hybrid]),
    ("position_sensitivity", Form::Sensitivity, &[Unreliable]),
    ("rotation_sensitivity", Form::Sensitivity, TRANSFORMS),
    ("scale_sensitivity", Form::Sensitivity, &[Unreliable]),
    ("target", Form::Choice(["root", "child"], "is_child"), TRANSFORMS),
    ("coordinate_space", Form::Choice(["local", "world"], "is_in_world_space"), TRANSFORMS),
    ("position", Form::Value(Builtin::Vec3), TRANSFORMS),
    ("rotation", Form::Value(Builtin::Quat), TRANSFORMS),
    ("scale", Form::Value(Builtin::Vec3), TRANSFORMS),
    ("interpolate_position", Form::Ignored(Builtin::Bool), TRANSFORMS),
    ("interpolate_rotation", Form::Ignored(Builtin::Bool), TRANSFORMS),
    ("interpolate_scale", Form::Ignored(Builtin::Bool), TRANSFORMS),
    ("timeline_offset", Form::Ignored(Builtin::Bool), TRANSFORMS),
    ("only_sync_on_change_correction_multiplier", Form::Ignored(Builtin::F32), &[Reliable, Hybrid]),
    ("buffer_reset_multiplier", Form::Ignored(Builtin::F32), &[Unreliable]),
    ("layer_weights", Form::Weights, &[Animator]),
];

/// An animator counts its layers in a byte.
const MAX_LAYERS: u64 = 255;

impl Checker<'_> {
    pub fn component(&mut self, written: &ast::Component) -> Component {
        let name = &written.class;
        let known = CLASSES.into_iter().find(|(class, _)| *class == name.text);
        let (class, kind) = known.unwrap_or(CLASSES[0]);
        let mut component = Component { class, kind, settings: Vec::new(), parameters: Vec::new() };
        if known.is_none() {
            let all = CLASSES.map(|(class, _)| class);
            let otherwise = format!("write {}", one_of(all.map(|class| format!("`{class}`"))));
            self.error(
                name.span,
                format!("Mirror has no component `{}` that syncgen knows", name.text),
                suggest(&name.text, all, otherwise),
            );
            return component;
        }
        self.errors.extend(self.require_mirror(name.span, &format!("`{class}`")).err());
        let mut seen = HashMap::new();
        for option in &written.options {
            let setting = self.setting(option, &component);
            component.settings.extend(self.ok(setting).flatten());
            if let Some((key, first)) =
                option.key.as_ref().and_then(|key| Some((key, seen.insert(&key.text, key.span)?)))
            {
                let error =
                    Diagnostic::new(key.span, format!("`{}` is given twice", key.text), "keep one");
                self.errors.push(error.related(first, "first here"));
            }
        }
        let is_on = |name| {
            component
                .settings
                .iter()
                .any(|it| it.name == name && matches!(it.value, Literal::Bool(true)))
        };
        if is_on("sync_scale") && is_on("is_in_world_space") {
            self.error(
                name.span,
                "Unity cannot set a scale in world space",
                "remove `sync_scale` or `coordinate_space`",
            );
        }

        self.deny_calls(&written.members);
        let fields = &written.members.fields;
        if kind == Animator {
            self.limit(
                fields.iter().map(|field| field.name.span),
                limits::MASK_BITS,
                "parameters",
                "Mirror sends no more",
            );
            component.parameters = fields.iter().map(|field| self.parameter(field)).collect();
        } else if let Some(first) = fields.first() {
            self.error(
                first.name.span,
                format!("`{class}` has no fields of yours"),
                "put them in another behaviour",
            );
        }
        component
    }

    fn setting(&self, option: &AttributeOption, component: &Component) -> Checked<Option<Setting>> {
        let Some((key, literal)) = option.key.as_ref().zip(option.literal()) else {
            return Err(Diagnostic::new(
                option.span,
                "an option has a name and a value",
                "write it like `sync_scale = true`",
            )
            .into());
        };
        let own = || OPTIONS.iter().filter(|(.., kinds)| kinds.contains(&component.kind));
        let Some(&(name, form, _)) = own().find(|(name, ..)| *name == key.text) else {
            let help = match key.text.as_str() {
                "sync_interval" => "put `#[interval(50ms)]` before the declaration".into(),
                "sync_direction" | "client_authority" => {
                    "put `#[from_owner]` before the declaration if the client is in charge".into()
                }
                other if OPTIONS.iter().any(|(name, ..)| *name == other) => {
                    "only another kind has that: remove it".into()
                }
                other => suggest(
                    other,
                    own().map(|(name, ..)| *name),
                    "the options are those of the inspector, in `snake_case`",
                ),
            };
            return Err(Diagnostic::new(
                key.span,
                format!("`{}` has no option `{}`", component.class, key.text),
                help,
            )
            .into());
        };
        let typed = |ty: Type, max_len| {
            self.value(literal, &ty, Encoding { max_len, ..Encoding::default() })
                .map(|value| Setting { name, ty, value })
        };
        let wrong = |needs: String| {
            Err(Diagnostic::new(literal.span, format!("`{name}` cannot be this"), needs).into())
        };
        match form {
            Form::Value(builtin) => typed(Type::Builtin(builtin), None).map(Some),
            Form::Ignored(builtin) => typed(Type::Builtin(builtin), None).map(|_| None),
            Form::Weights => {
                typed(Type::Vec(Type::Builtin(Builtin::F32).into()), Some(MAX_LAYERS)).map(Some)
            }
            Form::Precision if self.float::<f32>(literal)? <= 0.0 => {
                wrong("write a number above 0".into())
            }
            Form::Sensitivity if self.float::<f32>(literal)? < 0.0 => {
                wrong("write a number that is not negative".into())
            }
            Form::Precision | Form::Sensitivity => {
                typed(Type::Builtin(Builtin::F32), None).map(Some)
            }
            Form::Choice(words, name) => match &literal.kind {
                LiteralKind::Path(word)
                    if words.iter().any(|known| known.eq_ignore_ascii_case(&word.text)) =>
                {
                    let value = Literal::Bool(words[1].eq_ignore_ascii_case(&word.text));
                    Ok(Some(Setting { name, ty: Type::Builtin(Builtin::Bool), value }))
                }
                _ => wrong(format!("write `{}` or `{}`", words[0], words[1])),
            },
        }
    }

    fn parameter(&mut self, field: &ast::Field) -> Parameter {
        if let Some(attribute) = field.preamble.attributes.first() {
            self.error(attribute.span, "a parameter takes no attributes", "remove it");
        }
        let is_trigger = matches!(&field.ty.kind, TypeKind::Named(name, arguments) if name.text == "Trigger" && arguments.is_empty());
        let ty =
            if is_trigger { Type::Builtin(Builtin::String) } else { self.ty(&field.ty, false) };
        let builtin = ty.builtin().filter(|it| {
            matches!(*it, Builtin::F32 | Builtin::Bool | Builtin::Integer(Integer::I32))
        });
        if !is_trigger && builtin.is_none() && ty != Type::Unknown {
            self.error(
                field.ty.span,
                "an animator has no parameters of this type",
                "use `f32`, `i32`, `bool` or `Trigger`",
            );
        }
        let default = field.default.as_ref().filter(|_| is_trigger || builtin.is_some());
        let default = default
            .map(|literal| self.value(literal, &ty, Encoding::default()))
            .and_then(|value| self.ok(value));
        Parameter {
            name: self.name(&field.name),
            span: field.name.span,
            docs: field.preamble.docs.clone(),
            ty: builtin,
            default,
        }
    }
}
