//! The generator's own workload: behaviours of 20 fields, as a schema and as Protocol Buffers.

use std::fs;
use std::path::Path;

/// How many fields each behaviour has.
pub const FIELDS: usize = 20;

/// The types that the fields go through, in both languages.
const TYPES: [(&str, &str); 8] = [
    ("i32", "int32"),
    ("f32", "float"),
    ("String", "string"),
    ("bool", "bool"),
    ("u64", "uint64"),
    ("Vec<u32>", "repeated uint32"),
    ("f64", "double"),
    ("u32", "uint32"),
];

fn declarations(
    count: usize,
    keyword: &str,
    field: impl Fn(usize, (&str, &str)) -> String,
) -> String {
    let fields: String =
        (0..FIELDS).map(|index| field(index, TYPES[index % TYPES.len()])).collect();
    (0..count).map(|index| format!("{keyword} Type{index} {{\n{fields}}}\n")).collect()
}

/// A schema of `count` behaviours.
pub fn schema(count: usize) -> String {
    declarations(count, "behaviour", |index, (ty, _)| format!("    field_{index}: {ty};\n"))
}

/// The same as messages.
pub fn proto(count: usize) -> String {
    let messages = declarations(count, "message", |index, (_, ty)| {
        format!("    {ty} field_{index} = {};\n", index + 1)
    });
    format!("syntax = \"proto3\";\npackage big;\n{messages}")
}

/// Writes a schema of `count` behaviours into `folder`, and returns what generates `big.rs` from it.
pub fn job(folder: &Path, count: usize) -> anyhow::Result<impl Fn() + use<>> {
    let (input, output) = (folder.join("big.sync"), folder.join("big.rs"));
    fs::write(&input, schema(count))?;
    Ok(move || {
        let _ = fs::remove_file(&output);
        syncgen::Builder::new().input(&input).output(&output).generate().expect("a valid schema");
    })
}
