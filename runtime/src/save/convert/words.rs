//! How errors speak of types.

use crate::SaveError;
use crate::encoding::{Family, Shape};
use alloc::format;
use alloc::string::String;

#[cold]
pub fn mismatch(old: &Shape<'_>, new: &Shape<'_>) -> SaveError {
    let help = match (old, new) {
        (Shape::Record(before), Shape::Record(now)) if before.form == now.form => {
            format!("; if the type was renamed, give it #[was(\"{}\")]", before.names.current())
        }
        _ => String::new(),
    };
    SaveError::unconvertible(format_args!(
        "it was saved as {}, which cannot become {}{help}",
        words(old),
        words(new)
    ))
}

pub fn words(shape: &Shape<'_>) -> String {
    match *shape {
        Shape::Integer { signed, bytes } => {
            return format!("`{}{}`", if signed { 'i' } else { 'u' }, bytes * 8);
        }
        Shape::Record(ref record) => return format!("`{}`", record.names.current()),
        Shape::Tuple(ref items) => return format!("a tuple of {}", items.len()),
        Shape::Bool => "`bool`",
        Shape::F32 => "`f32`",
        Shape::F64 => "`f64`",
        Shape::Text => "`String`",
        Shape::Id => "an id",
        Shape::Uuid => "`Uuid`",
        Shape::Duration => "`Duration`",
        Shape::Opaque => "an extern type",
        Shape::Option(_) => "an `Option`",
        Shape::List(_) => "a list",
        Shape::Set(_) => "a set",
        Shape::Array(..) => "an array",
        Shape::Map(..) => "a map",
        Shape::Result(..) => "a `Result`",
        Shape::Vector(Family::Space, ..) => "a vector",
        Shape::Vector(Family::Rotation, ..) => "`Quat`",
        Shape::Vector(Family::Color, ..) => "`Color`",
        Shape::Vector(Family::Color32, ..) => "`Color32`",
    }
    .into()
}
