//! Recognises lines that were pasted from C# or Rust, and spells them as a schema does.

use heck::ToSnakeCase;

const MODIFIERS: &[&str] = &[
    "public",
    "private",
    "protected",
    "internal",
    "readonly",
    "partial",
    "sealed",
    "abstract",
    "virtual",
    "override",
    "static",
];

/// The schema's name for a C# type.
pub fn rust_spelling(csharp: &str) -> Option<&'static str> {
    Some(match csharp {
        "sbyte" => "i8",
        "byte" => "u8",
        "short" => "i16",
        "ushort" => "u16",
        "int" => "i32",
        "uint" => "u32",
        "long" => "i64",
        "ulong" => "u64",
        "float" => "f32",
        "double" => "f64",
        "string" | "str" => "String",
        "Vector2" => "Vec2",
        "Vector3" => "Vec3",
        "Vector4" => "Vec4",
        "Vector2Int" => "IVec2",
        "Vector3Int" => "IVec3",
        "Guid" => "Uuid",
        "TimeSpan" => "Duration",
        "Quaternion" => "Quat",
        "GameObject" | "NetworkIdentity" | "NetworkInstanceId" => "NetId",
        "List" => "Vec",
        "Dictionary" | "HashMap" | "BTreeMap" => "SyncDictionary",
        "HashSet" | "SyncSet" => "SyncHashSet",
        "SortedSet" | "BTreeSet" => "SyncSortedSet",
        _ => return None,
    })
}

/// A hint, if the statement around `offset` is in another language.
pub fn hint(text: &str, offset: usize) -> Option<String> {
    let start = text[..offset].rfind(['\n', ';', '{']).map_or(0, |index| index + 1);
    let mut statement = text[start..].trim_start();
    let mut attributes = String::new();
    while let Some((attribute, rest)) =
        statement.strip_prefix('[').and_then(|rest| rest.split_once(']'))
    {
        attributes += attribute;
        statement = rest.trim_start();
    }
    let statement = statement.split([';', '{', '}', '\n']).next()?;
    if statement.starts_with("pub ") {
        return Some("everything in a schema is public: remove `pub`".into());
    }
    if statement.starts_with("using ") || statement.starts_with("namespace ") {
        return Some("this looks like C#; a schema has only `import \"other.sync\";`".into());
    }
    let words: Vec<&str> =
        statement.split_whitespace().skip_while(|word| MODIFIERS.contains(word)).collect();
    let marked = !attributes.is_empty() || words.len() < statement.split_whitespace().count();
    let spelled = match words.as_slice() {
        ["class", rest @ ..] => match rest.concat().split_once(':') {
            Some((name, "NetworkBehaviour")) => format!("behaviour {name} {{ .. }}"),
            _ => format!("behaviour {} {{ .. }}", rest.concat().replace(':', ": ")),
        },
        [keyword @ ("struct" | "enum"), name, ..] if marked => format!("{keyword} {name} {{ .. }}"),
        ["void", rest @ ..] => call(&rest.join(" "), &attributes)?,
        [first, ..] if marked || rust_spelling(first).is_some() || first.starts_with("Sync") => {
            let hook = if attributes.contains("hook") { "#[hook(initial)] " } else { "" };
            format!("{hook}{};", field(&words.join(" "))?)
        }
        _ => return None,
    };
    Some(format!("this looks like C#; in a schema it is `{spelled}`"))
}

fn field(declaration: &str) -> Option<String> {
    let (declaration, value) = declaration.split_once('=').unwrap_or((declaration, ""));
    let (ty, name) = declaration.trim().rsplit_once(' ').filter(|_| !declaration.contains(':'))?;
    let value = value.trim();
    let value = if value.starts_with(|c: char| c.is_ascii_digit() || c == '-') {
        value.trim_end_matches('f')
    } else {
        value
    };
    let default = if value.is_empty() || value.starts_with("new ") {
        String::new()
    } else {
        format!(" = {value}")
    };
    Some(format!("{}: {}{default}", name.to_snake_case(), type_name(ty)))
}

fn type_name(csharp: &str) -> String {
    let is_word = |c: char| c.is_alphanumeric() || c == '_';
    let (inner, outer) = match (csharp.strip_suffix("[]"), csharp.strip_suffix('?')) {
        (Some(inner), _) => (inner, Some("Vec")),
        (_, Some(inner)) => (inner, Some("Option")),
        _ => (csharp, None),
    };
    let respell = |part: &str| {
        let (word, after) = part.split_at(part.trim_end_matches(|c| !is_word(c)).len());
        format!("{}{after}", rust_spelling(word).unwrap_or(word))
    };
    let inner: String = inner.split_inclusive(|c| !is_word(c)).map(respell).collect();
    outer.map_or(inner.clone(), |outer| format!("{outer}<{inner}>"))
}

fn call(signature: &str, attributes: &str) -> Option<String> {
    let (name, parameters) = signature.split_once('(')?;
    let (keyword, prefix) = match () {
        () if attributes.contains("Command") || name.starts_with("Cmd") => ("command", "Cmd"),
        () if attributes.contains("TargetRpc") || name.starts_with("Target") => {
            ("#[target] rpc", "Target")
        }
        () => ("rpc", "Rpc"),
    };
    let parameters = parameters.split(')').next()?.split(',');
    let arguments: Vec<String> =
        parameters.filter(|p| !p.contains("NetworkConnection")).filter_map(field).collect();
    Some(format!(
        "{keyword} {}({});",
        name.trim_start_matches(prefix).to_snake_case(),
        arguments.join(", ")
    ))
}
