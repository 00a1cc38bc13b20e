//! `syncgen inspect`.

use super::{Inputs, print};
use crate::model::{Behaviour, Call, CallKind, Decl, Field, Kind, Schema, Size};
use serde_json::{Value, json};

/// Show each behaviour's fields, bits, options, sizes and fingerprint
#[derive(clap::Args)]
#[command(after_help = "\
Sizes are the least and greatest bytes of the initial state. In JSON, null means hand-written.

Examples:
  syncgen inspect schemas
  syncgen inspect schemas --json | jq '.behaviours[].name'")]
pub struct Inspect {
    #[command(flatten)]
    inputs: Inputs,
    /// Print JSON in place of tables
    #[arg(long)]
    json: bool,
}

impl Inspect {
    pub fn run(self) -> anyhow::Result<()> {
        let (schema, _) = self.inputs.builder().compile()?;
        let report = report(&schema);
        print(&if self.json { format!("{report:#}\n") } else { tables(&report) })
    }
}

fn report(schema: &Schema) -> Value {
    let mut report =
        json!({ "behaviours": [], "objects": [], "values": [], "constants": [], "aliases": [] });
    for &id in schema.sorted_modules().iter().flat_map(|module| &module.decls) {
        let decl = &schema[id];
        let (list, kind, mut entry) = match &decl.kind {
            Kind::Behaviour(own) => ("behaviours", "behaviour", behaviour(schema, decl, own)),
            Kind::Object { members, asset_id } => {
                let members = members.iter().map(|member| {
                    let behaviour = &schema[member.behaviour];
                    let entry = json!({ "name": member.name.snake, "type": behaviour.name.camel });
                    with_size(entry, behaviour.facts.size)
                });
                let options: Vec<_> = asset_id.iter().map(|id| format!("asset_id({id})")).collect();
                (
                    "objects",
                    "object",
                    json!({ "fields": members.collect::<Value>(), "options": options }),
                )
            }
            Kind::Constant(field) => {
                let entry = json!({ "type": field.ty.spelled(schema), "value": field.spelled_default(schema) });
                definition(&mut report["constants"], schema, decl, entry);
                continue;
            }
            Kind::Alias(ty) => {
                definition(
                    &mut report["aliases"],
                    schema,
                    decl,
                    json!({ "type": ty.spelled(schema) }),
                );
                continue;
            }
            Kind::Flags { flags, .. } => {
                let bits = flags
                    .iter()
                    .map(|flag| format!("{} = {:#x}", flag.name.constant(), flag.value));
                ("values", "flags", json!({ "options": bits.collect::<Value>() }))
            }
            Kind::Struct(_) if decl.message_id.is_some() => {
                let id = decl.message_id.map(|id| format!("{} = {id:#06x}", decl.csharp));
                ("values", "message", json!({ "options": [id] }))
            }
            Kind::Struct(_) => ("values", "struct", json!({})),
            Kind::Enum { .. } => ("values", "enum", json!({})),
            Kind::ExternType(_) => ("values", "extern type", json!({})),
        };
        entry["name"] = json!(decl.name.camel);
        entry["kind"] = json!(kind);
        entry["module"] = json!(schema.modules[decl.file()].name);
        entry["wire"] = json!(schema.wire(decl).name());
        // As text, since many readers of JSON keep only 53 bits of a number.
        entry["fingerprint"] = json!(format!("{:016x}", decl.fingerprint));
        if let Value::Array(list) = &mut report[list] {
            list.push(with_size(entry, decl.facts.size));
        }
    }
    report
}

fn with_size(mut entry: Value, size: Size) -> Value {
    entry["min_bytes"] = json!(size.min);
    entry["max_bytes"] = json!(Some(size.max).filter(|&max| max != Size::UNBOUNDED));
    entry
}

/// Adds a constant or an alias, which has no bytes of its own.
fn definition(list: &mut Value, schema: &Schema, decl: &Decl, mut entry: Value) {
    let is_constant = matches!(decl.kind, Kind::Constant(_));
    entry["name"] = json!(if is_constant { decl.name.constant() } else { decl.name.camel.clone() });
    entry["module"] = json!(schema.modules[decl.file()].name);
    list.as_array_mut().into_iter().for_each(|list| list.push(entry.take()));
}

fn behaviour(schema: &Schema, decl: &Decl, own: &Behaviour) -> Value {
    let field = |bit: Option<usize>, field: &Field| {
        json!({
            "bit": bit,
            "name": field.name.snake,
            "type": field.ty.spelled(schema),
            "options": field.options(own.owner_only),
        })
    };
    let synced = |(bit, own): (usize, &Field)| {
        with_size(field(Some(bit), own), schema.field_facts(own).size)
    };
    let locals = schema.chain(decl).into_iter().flat_map(|(_, level)| &level.locals);
    let call = |call: &Call| {
        let arguments = call
            .arguments
            .iter()
            .map(|each| json!({ "name": each.name.snake, "type": each.ty.spelled(schema) }));
        let mut entry = json!({
            "kind": if call.kind == CallKind::Rpc { "rpc" } else { "command" },
            "name": call.name.snake,
            "code": call.code,
            "signature": call.signature,
            "arguments": arguments.collect::<Value>(),
            "options": call.options(),
        });
        if let Some(answer) = call.answer.first() {
            entry["answer"] = answer.ty.spelled(schema).into();
        }
        entry
    };
    let class = own.component.as_ref().map(|component| component.class.into());
    let options: Vec<_> =
        own.custom.iter().map(|_| "extern".into()).chain(class).chain(own.options()).collect();
    json!({
        "base": own.base.map(|(id, _)| &schema[id].name.camel),
        "options": options,
        "fields": schema.all_fields(decl).into_iter().map(synced).collect::<Value>(),
        "locals": locals.map(|local| with_size(field(None, local), Size::default())).collect::<Value>(),
        "calls": CallKind::ALL.iter().flat_map(|&kind| schema.all_calls(decl, kind)).map(call).collect::<Value>(),
    })
}

/// The report for people. It is drawn from the JSON, so the two cannot disagree.
fn tables(report: &Value) -> String {
    let entries =
        ["behaviours", "objects", "values"].into_iter().flat_map(|list| items(&report[list]));
    let constants = items(&report["constants"]).iter().map(|entry| {
        format!(
            "const {}: {} = {}\n",
            text(&entry["name"]),
            text(&entry["type"]),
            text(&entry["value"])
        )
    });
    let aliases = items(&report["aliases"])
        .iter()
        .map(|entry| format!("type {} = {}\n", text(&entry["name"]), text(&entry["type"])));
    let definitions =
        Some(constants.chain(aliases).collect::<String>()).filter(|lines| !lines.is_empty());
    entries.map(table).chain(definitions).collect::<Vec<_>>().join("\n")
}

fn items(list: &Value) -> &[Value] {
    list.as_array().map_or(&[], Vec::as_slice)
}

fn text(value: &Value) -> String {
    match value {
        Value::Null => String::new(),
        Value::String(text) => text.clone(),
        Value::Array(items) => items.iter().map(text).collect::<Vec<_>>().join(", "),
        other => other.to_string(),
    }
}

fn bytes(entry: &Value) -> String {
    let min = text(&entry["min_bytes"]);
    match entry["max_bytes"].as_u64() {
        Some(max) if entry["min_bytes"] == max => min,
        Some(max) if max < 10_000_000 => format!("{min}..{max}"),
        // Hand-written, or bounded only by the limit on elements, whose digits say little.
        _ => format!("{min} or more"),
    }
}

fn table(entry: &Value) -> String {
    let base = entry["base"].as_str().map(|base| format!(": {base}")).unwrap_or_default();
    let title = format!("{} {}{base}", text(&entry["kind"]), text(&entry["name"]));
    let summary = format!(
        "bytes {}  fingerprint {}  {}",
        bytes(entry),
        text(&entry["fingerprint"]),
        text(&entry["options"])
    );
    let mut rows: Vec<[String; 5]> = Vec::new();
    if entry["kind"] == "behaviour" && !items(&entry["fields"]).is_empty() {
        rows.push(["bit", "field", "type", "bytes", "options"].map(Into::into));
    }
    for field in items(&entry["fields"]).iter().chain(items(&entry["locals"])) {
        rows.push([
            text(&field["bit"]),
            text(&field["name"]),
            text(&field["type"]),
            bytes(field),
            text(&field["options"]),
        ]);
    }
    let widths: [usize; 5] =
        std::array::from_fn(|column| rows.iter().map(|row| row[column].len()).max().unwrap_or(0));
    let cells = |row: &[String; 5]| {
        row.iter().zip(widths).map(|(cell, width)| format!("  {cell:width$}")).collect::<String>()
    };
    let calls = items(&entry["calls"]).iter().map(|call| {
        let arguments: Vec<_> = items(&call["arguments"])
            .iter()
            .map(|each| format!("{}: {}", text(&each["name"]), text(&each["type"])))
            .collect();
        let hash = call["signature"]
            .as_str()
            .zip(call["code"].as_u64())
            .map(|(signature, code)| format!("  {code:#06x} {signature}"));
        let answer = call["answer"].as_str().map(|ty| format!(" -> {ty}"));
        format!(
            "  {} {}({}){}  {}",
            text(&call["kind"]),
            text(&call["name"]),
            arguments.join(", "),
            hash.or(answer).unwrap_or_default(),
            text(&call["options"])
        )
    });
    let lines =
        std::iter::once(format!("{title}  {summary}")).chain(rows.iter().map(cells)).chain(calls);
    lines.map(|line| format!("{}\n", line.trim_end())).collect()
}
