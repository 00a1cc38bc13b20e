//! A game's worth of types, as a schema with a program that uses it, and under prost's derive.

use std::fmt::Write;

/// A type in a schema, and prost's attribute and Rust type for it.
type Type = [&'static str; 3];

const U32: Type = ["u32", "uint32", "u32"];
const F32: Type = ["f32", "float", "f32"];
const TEXT: Type = ["String", "string", "String"];
const VALUES: [Type; 12] = [
    U32,
    F32,
    TEXT,
    ["i32", "int32", "i32"],
    ["bool", "bool", "bool"],
    ["u8", "uint32", "u32"],
    ["u16", "uint32", "u32"],
    ["NetId", "uint32", "u32"],
    ["Kind", "int32", "i32"],
    ["Option<u32>", "uint32, optional", "Option<u32>"],
    ["Vec3", "message, required", "Vec3"],
    ["Quat", "message, required", "Quat"],
];
const COLLECTIONS: [Type; 3] = [
    ["SyncList<Slot>", "message, repeated", "Vec<Slot>"],
    ["SyncHashSet<u32>", "uint32, repeated", "Vec<u32>"],
    [
        "SyncDictionary<u32, Slot>",
        "map = \"uint32, message\"",
        "std::collections::HashMap<u32, Slot>",
    ],
];

/// Behaviours of 20 fields, every second with a collection, in half as many objects.
pub struct Game(Vec<Vec<Type>>);

impl Game {
    /// The same `count` always gives the same game.
    pub fn new(count: usize) -> Self {
        let mut rng = fastrand::Rng::with_seed(1);
        let behaviour = |index| {
            let last: &[Type] = if index % 2 == 0 { &COLLECTIONS } else { &VALUES };
            let choices = [&[U32][..]].into_iter().chain([&VALUES[..]; 18]).chain([last]);
            choices.map(|types| types[rng.usize(..types.len())]).collect()
        };
        Self((0..count).map(behaviour).collect())
    }

    /// The edit whose cost is measured.
    pub fn add_field(&mut self) {
        self.0[1].push(U32);
    }

    /// Each object's behaviours. All have the first.
    fn objects(&self) -> impl Iterator<Item = Vec<usize>> {
        (0..self.0.len() / 2)
            .map(|index| if index == 0 { vec![0, 1] } else { vec![0, 2 * index, 2 * index + 1] })
    }

    /// `line` once for each object, whose number stands for `#`.
    fn for_each_object(&self, line: &str) -> String {
        (0..self.objects().count()).map(|index| line.replace('#', &index.to_string())).collect()
    }

    /// The schema. A fifth of the fields have hooks, and some behaviours have calls or a private field.
    pub fn schema(&self) -> Result<String, std::fmt::Error> {
        let mut text = String::from(
            "enum Kind { A, B, C }\nstruct Slot { id: u32; count: u16; name: String; }\n",
        );
        for (number, fields) in self.0.iter().enumerate() {
            writeln!(text, "behaviour B{number} {{")?;
            for (index, [ty, ..]) in fields.iter().enumerate() {
                let option = match index {
                    _ if index % 5 == 4 => "#[hook]",
                    7 if number % 4 == 0 => "#[owner]",
                    _ => "",
                };
                writeln!(text, "{option} f{index}: {ty};")?;
            }
            if number % 3 == 0 {
                text += "command act(target: NetId, at: Vec3);\nrpc did(amount: i32);\n";
            }
            text += "}\n";
        }
        for (number, members) in self.objects().enumerate() {
            let members: String =
                members.iter().map(|member| format!("b{member}: B{member}; ")).collect();
            writeln!(text, "object O{number} {{ {members}}}")?;
        }
        Ok(text)
    }

    /// A server and a client that spawn, change and call every type of object.
    pub fn program(&self) -> String {
        include_str!("../programs/syncgen.rs.in")
            .replace(
                "SPAWN_ALL",
                &self.for_each_object("let object_# = server.spawn_owned(PLAYER, O#::default());"),
            )
            .replace(
                "CHANGE_ALL",
                &self.for_each_object("server.get_mut(object_#).unwrap().b0.set_f0(frame);"),
            )
    }

    /// The types as messages, with a program that encodes and decodes every object.
    pub fn prost_program(&self) -> String {
        let values = [("Vec3", &[F32; 3][..]), ("Quat", &[F32; 4]), ("Slot", &[U32, U32, TEXT])];
        let of_types = |name: &str, fields: &[Type]| {
            message(name, fields.iter().map(|&[_, attribute, ty]| (attribute, ty.into())))
        };
        let mut text: String = values.map(|(name, fields)| of_types(name, fields)).concat();
        text.extend(
            self.0
                .iter()
                .enumerate()
                .map(|(number, fields)| of_types(&format!("B{number}"), fields)),
        );
        for (number, members) in self.objects().enumerate() {
            text += &message(
                &format!("O{number}"),
                members.iter().map(|member| ("message, required", format!("B{member}"))),
            );
        }
        text + &include_str!("../programs/prost.rs.in")
            .replace("USE_ALL", &self.for_each_object("there_and_back::<O#>();"))
    }
}

fn message(name: &str, fields: impl Iterator<Item = (&'static str, String)>) -> String {
    let field = |((attribute, ty), tag)| {
        format!("#[prost({attribute}, tag = \"{tag}\")] pub f{tag}: {ty},\n")
    };
    let fields: String = fields.zip(1..).map(field).collect();
    format!("#[derive(Clone, PartialEq, prost::Message)]\npub struct {name} {{\n{fields}}}\n")
}
