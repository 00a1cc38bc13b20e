//! Behaviours, as partial `NetworkBehaviour` classes.

use super::expressions::Spelling;
use super::names::{self, TypeName, global};
use super::summary;
use crate::model::{Behaviour, Call, CallKind, CollectionKind, Decl, Field, Schema, Type};
use askama::Template;

struct FieldView {
    docs: String,
    ty: String,
    name: String,
    default: Option<String>,
    is_collection: bool,
    hook: Option<Relay>,
    /// The statement that reports a collection's initial contents, which Mirror does not.
    replay: Option<String>,
}

/// A method that Mirror calls, and the partial method to which it passes its arguments.
struct Relay {
    name: String,
    handler: String,
    parameters: String,
    arguments: String,
}

impl Relay {
    /// Each parameter is a type and a name.
    fn new(name: String, handler: String, parameters: &[(String, String)]) -> Self {
        let join = |part: fn(&(String, String)) -> String| {
            parameters.iter().map(part).collect::<Vec<_>>().join(", ")
        };
        Self {
            name,
            handler,
            parameters: join(|(ty, name)| format!("{ty} {name}")),
            arguments: join(|(_, name)| name.clone()),
        }
    }
}

struct CallView {
    docs: String,
    attribute: String,
    relay: Relay,
    /// Mirror wants a command's sender to be optional.
    has_sender: bool,
}

#[derive(Template)]
#[template(path = "csharp/class.jinja", escape = "none")]
struct Class {
    docs: String,
    name: String,
    base: String,
    owner_only: bool,
    from_owner: bool,
    interval: f32,
    fields: Vec<FieldView>,
    calls: Vec<CallView>,
    replays: bool,
}

pub fn render(schema: &Schema, decl: &Decl, behaviour: &Behaviour) -> askama::Result<String> {
    Class {
        docs: summary(&decl.docs),
        name: TypeName::new(&decl.csharp).own,
        replays: behaviour.fields.iter().any(names::is_replayed),
        base: global(
            behaviour.base.map_or("Mirror.NetworkBehaviour", |(id, _)| &schema[id].csharp),
        ),
        owner_only: behaviour.owner_only,
        from_owner: behaviour.from_owner,
        interval: (behaviour.interval_micros.unwrap_or(0) as f64 / 1e6) as f32,
        fields: behaviour.fields.iter().map(|field| field_view(Spelling(schema, field))).collect(),
        calls: behaviour.calls.iter().map(|call| call_view(schema, call)).collect(),
    }
    .render()
}

fn field_view(spelling: Spelling<'_>) -> FieldView {
    let field = spelling.1;
    let ty = spelling.ty(&field.ty);
    let argument = |index: usize| spelling.ty(&field.ty.arguments()[index]);
    let operation = (format!("{ty}.Operation"), "operation");
    let parameters = match field.ty {
        Type::Collection(CollectionKind::List, _) => {
            vec![operation, ("int".into(), "index"), (argument(0), "item")]
        }
        Type::Collection(CollectionKind::Dictionary, _) => {
            vec![operation, (argument(0), "key"), (argument(1), "item")]
        }
        Type::Collection(..) => vec![operation, (argument(0), "item")],
        _ => vec![(ty.clone(), "oldValue"), (ty.clone(), "newValue")],
    };
    let parameters: Vec<_> = parameters.into_iter().map(|(ty, name)| (ty, name.into())).collect();
    FieldView {
        docs: summary(&field.docs),
        name: names::field(field),
        default: spelling.default(),
        is_collection: field.ty.is_collection(),
        replay: names::is_replayed(field).then(|| replay(field, &ty)),
        hook: field
            .hook
            .map(|_| Relay::new(names::hook_relay(field), names::hook(field), &parameters)),
        ty,
    }
}

fn replay(field: &Field, ty: &str) -> String {
    let contents = format!("this.{}", names::field(field));
    let add = |arguments: &str| {
        format!("this.{}({ty}.Operation.OP_ADD, {arguments});", names::hook_relay(field))
    };
    match field.ty {
        Type::Collection(CollectionKind::List, _) => {
            let add = add(&format!("index, {contents}[index]"));
            format!("for (var index = 0; index < {contents}.Count; index++) {add}")
        }
        Type::Collection(CollectionKind::Dictionary, _) => {
            format!("foreach (var entry in {contents}) {}", add("entry.Key, entry.Value"))
        }
        _ => format!("foreach (var item in {contents}) {}", add("item")),
    }
}

fn call_view(schema: &Schema, call: &Call) -> CallView {
    let parameter =
        |argument: &Field| (Spelling(schema, argument).ty(&argument.ty), names::field(argument));
    let mut parameters: Vec<_> = call.arguments.iter().map(parameter).collect();
    let is_command = call.kind == CallKind::Command;
    if call.csharp_connection {
        let mut name = String::from(if is_command { "sender" } else { "target" });
        while parameters.iter().any(|(_, taken)| *taken == name) {
            name.push('_');
        }
        parameters.insert(
            if is_command { parameters.len() } else { 0 },
            (global("Mirror.NetworkConnectionToClient"), name),
        );
    }
    let kind = if is_command {
        "Command"
    } else if call.target {
        "TargetRpc"
    } else {
        "ClientRpc"
    };
    let options = [
        (call.unreliable, "channel = global::Mirror.Channels.Unreliable"),
        (call.anyone, "requiresAuthority = false"),
        (call.skip_owner, "includeOwner = false"),
    ];
    let options: Vec<_> =
        options.iter().filter(|(set, _)| *set).map(|(_, option)| *option).collect();
    let options =
        if options.is_empty() { String::new() } else { format!("({})", options.join(", ")) };
    CallView {
        docs: summary(&call.docs),
        attribute: format!("global::Mirror.{kind}{options}"),
        relay: Relay::new(names::escape(&call.csharp_name), names::handler(call), &parameters),
        has_sender: is_command && call.csharp_connection,
    }
}
