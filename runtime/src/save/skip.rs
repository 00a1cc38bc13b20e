//! Passes over a saved value.

use crate::encoding::{Error, Form, RecordPart, RecordShape, Result, Shape, ShapeId, Source};

/// Reads which variant of an enum follows.
pub fn variant<'a>(
    record: &RecordShape<'a>,
    source: &mut Source<'_>,
) -> Result<(usize, RecordPart<'a>)> {
    let index = source.reader.read_packed_as()?;
    let part = record.parts.get::<usize>(index);
    Ok((index, *part.ok_or_else(|| Error::invalid("an enum has no such variant"))?))
}

pub fn skip(shapes: &[Shape<'_>], id: ShapeId, source: &mut Source<'_>) -> Result {
    let mut repeat = |items: &[ShapeId], count: Option<u64>| {
        let count = count.map_or_else(|| source.number(), Ok)?;
        (0..count).try_for_each(|_| items.iter().try_for_each(|&item| skip(shapes, item, source)))
    };
    match shapes[id as usize] {
        Shape::List(item) | Shape::Set(item) => repeat(&[item], None),
        Shape::Map(key, item) => repeat(&[key, item], None),
        Shape::Array(item, len) | Shape::Vector(_, item, len) => repeat(&[item], Some(len)),
        Shape::Tuple(ref items) if !items.is_empty() => repeat(items, Some(1)),
        Shape::Bool | Shape::Integer { bytes: 1, .. } | Shape::Tuple(_) => source.nothing(),
        Shape::Integer { .. } | Shape::Id => source.number().map(drop),
        Shape::F32 => source.reader.read_bytes(4).map(drop),
        Shape::F64 => source.reader.read_bytes(8).map(drop),
        Shape::Uuid => source.reader.read_bytes(16).map(drop),
        Shape::Duration => source.number().and(source.number()).map(drop),
        Shape::Text | Shape::Opaque => source.bytes().map(drop),
        Shape::Option(item) => match source.reader.read()? {
            true => skip(shapes, item, source),
            false => Ok(()),
        },
        Shape::Result(ok, error) => {
            skip(shapes, if source.reader.read()? { error } else { ok }, source)
        }
        Shape::Record(ref record) => match record.form {
            Form::Flags => source.number().map(drop),
            Form::Enum => match variant(record, source)?.1.shape {
                // Its number is a byte already.
                fields if is_empty(shapes, fields) => Ok(()),
                fields => skip(shapes, fields, source),
            },
            _ if record.parts.is_empty() => source.nothing(),
            _ => record.parts.iter().try_for_each(|part| skip(shapes, part.shape, source)),
        },
    }
}

fn is_empty(shapes: &[Shape<'_>], id: ShapeId) -> bool {
    matches!(&shapes[id as usize], Shape::Record(record) if record.parts.is_empty())
}
