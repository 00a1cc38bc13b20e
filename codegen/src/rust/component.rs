//! Mirror's own components. The runtime holds their state, so these are only their typed faces.

use super::{Prelude, Scope, docs};
use crate::model::{
    Behaviour, Builtin, Component, ComponentKind, Decl, Literal, Parameter, Setting, Type,
};
use askama::Template;

struct ParameterView {
    docs: String,
    label: String,
    /// How it is listed for the runtime.
    declared: String,
    access: Access,
}

enum Access {
    /// With the runtime's variant and getter for its type.
    Value {
        getter: String,
        setter: String,
        ty: &'static str,
        variant: &'static str,
        reader: &'static str,
    },
    Trigger {
        constant: String,
        unity_name: String,
    },
}

enum Body {
    Transform { settings: String },
    Animator { weights: String, parameters: Vec<ParameterView> },
}

#[derive(Template)]
#[template(path = "rust/component.jinja", escape = "none")]
struct View<'a> {
    docs: String,
    label: &'a str,
    name: String,
    body: Body,
    prelude: &'a Prelude,
}

fn parameter(
    scope: Scope<'_>,
    Parameter { name, docs, ty, default, .. }: &Parameter,
) -> ParameterView {
    let label = name.snake.clone();
    let Some(builtin) = *ty else {
        let unity_name =
            if let Some(Literal::String(text)) = default { text } else { &name.written };
        return ParameterView {
            docs: docs::outer(docs, &format!("The hash of the trigger `{label}`.")),
            declared: format!("({label:?}, rt::Parameter::Trigger)"),
            access: Access::Trigger {
                constant: name.trigger(),
                unity_name: format!("{unity_name:?}"),
            },
            label,
        };
    };
    let (variant, reader) = match builtin {
        Builtin::F32 => ("Float", "float"),
        Builtin::Bool => ("Bool", "bool"),
        _ => ("Int", "int"),
    };
    let ty = Type::Builtin(builtin);
    let default =
        default.as_ref().map_or_else(|| scope.zero(&ty), |literal| scope.literal(&ty, literal));
    ParameterView {
        docs: docs::outer(docs, &format!("The value of `{label}`.")),
        declared: format!("({label:?}, rt::Parameter::{variant}({default}))"),
        access: Access::Value {
            getter: name.getter(),
            setter: name.setter(),
            ty: builtin.name(),
            variant,
            reader,
        },
        label,
    }
}

pub(super) fn render(
    scope: Scope<'_>,
    decl: &Decl,
    own: &Behaviour,
    component: &Component,
) -> askama::Result<String> {
    let value = |setting: &Setting| match (&setting.ty, &setting.value) {
        (Type::Vec(element), Literal::List(items)) => {
            format!(
                "[{}]",
                items
                    .iter()
                    .map(|item| scope.literal(element, item))
                    .collect::<Vec<_>>()
                    .join(", ")
            )
        }
        (Type::Vec(element), Literal::Repeat(item, count)) => {
            format!("[{}; {count}]", scope.literal(element, item))
        }
        (ty, value) => scope.literal(ty, value),
    };
    let body = if component.kind == ComponentKind::Animator {
        let weights = component.settings.first().map_or_else(|| "[1.0]".into(), value);
        Body::Animator {
            weights,
            parameters: component.parameters.iter().map(|it| parameter(scope, it)).collect(),
        }
    } else {
        let calls: String =
            component.settings.iter().map(|it| format!(".{}({})", it.name, value(it))).collect();
        Body::Transform {
            settings: format!(
                "rt::TransformSettings::new(rt::TransformKind::{:?}){calls}",
                component.kind
            ),
        }
    };
    let docs = docs::with_facts(
        &decl.docs,
        &format!("Mirror's `{}`.", component.class),
        &docs::options(&own.options()),
    );
    View {
        docs,
        label: &decl.name.camel,
        name: decl.name.type_name(),
        body,
        prelude: scope.prelude,
    }
    .render()
}
