//! A list of shapes as bytes, and back.

use crate::encoding::{
    Error, Family, Form, Names, RecordPart, RecordShape, Result, Shape, ShapeId, Source, check_len,
    store_bytes,
};
use crate::{Reader, Writer};
use alloc::vec::Vec;

// Each is above what a schema can reach.
const MAX_DEPTH: usize = 64;
const MAX_PARTS: usize = 4096;
const MAX_NAME: usize = 256;

const FAMILIES: [Family; 4] = [Family::Space, Family::Rotation, Family::Color, Family::Color32];
const FORMS: [Form; 6] =
    [Form::Struct, Form::Enum, Form::Variant, Form::Flags, Form::Behaviour, Form::Object];

pub fn write(shapes: &[Shape<'_>]) -> Vec<u8> {
    let mut writer = Writer::new();
    for shape in shapes {
        let mut numbers = |numbers: &[u64]| numbers.iter().for_each(|&n| writer.write_packed(n));
        match *shape {
            Shape::Bool => numbers(&[0]),
            Shape::Integer { signed, bytes } => numbers(&[1 + u64::from(signed), bytes.into()]),
            Shape::F32 => numbers(&[3]),
            Shape::F64 => numbers(&[4]),
            Shape::Text => numbers(&[5]),
            Shape::Id => numbers(&[6]),
            Shape::Uuid => numbers(&[7]),
            Shape::Duration => numbers(&[8]),
            Shape::Opaque => numbers(&[9]),
            Shape::Option(item) => numbers(&[10, item.into()]),
            Shape::List(item) => numbers(&[11, item.into()]),
            Shape::Set(item) => numbers(&[12, item.into()]),
            Shape::Array(item, len) => numbers(&[13, item.into(), len]),
            Shape::Map(key, item) => numbers(&[14, key.into(), item.into()]),
            Shape::Result(ok, error) => numbers(&[15, ok.into(), error.into()]),
            Shape::Vector(family, item, len) => numbers(&[16, family as u64, item.into(), len]),
            Shape::Tuple(ref items) => {
                numbers(&[17, items.len() as u64]);
                for &item in items.iter() {
                    numbers(&[item.into()]);
                }
            }
            Shape::Record(ref record) => {
                numbers(&[18 + record.form as u64, record.parts.len() as u64]);
                store_bytes(record.names.current().as_bytes(), &mut writer);
                for part in &record.parts {
                    store_bytes(part.names.current().as_bytes(), &mut writer);
                    writer.write_packed(part.shape.into());
                    writer.write_packed(part.number);
                }
            }
        }
    }
    writer.into_bytes()
}

/// Reads a stranger's description. Whatever it accepts is shallow, and has no cycles.
pub fn read(bytes: &[u8]) -> Result<Vec<Shape<'_>>> {
    let source = Source::exact(Reader::new(bytes));
    let mut parser = Parser { source, shapes: Vec::new(), depths: Vec::new(), deepest: 0 };
    while parser.source.reader.remaining() > 0 {
        let shape = parser.shape()?;
        parser.shapes.push(shape);
        parser.depths.push(core::mem::take(&mut parser.deepest) + 1);
    }
    Ok(parser.shapes)
}

struct Parser<'a> {
    source: Source<'a>,
    shapes: Vec<Shape<'a>>,
    depths: Vec<usize>,
    /// Among the parts of the shape that is being read.
    deepest: usize,
}

fn malformed() -> Error {
    Error::invalid("its description is malformed")
}

impl<'a> Parser<'a> {
    fn shape(&mut self) -> Result<Shape<'a>> {
        Ok(match self.source.reader.read_byte()? {
            0 => Shape::Bool,
            tag @ (1 | 2) => match self.source.reader.read_byte()? {
                bytes @ (1 | 2 | 4 | 8) => Shape::Integer { signed: tag == 2, bytes },
                _ => return Err(malformed()),
            },
            3 => Shape::F32,
            4 => Shape::F64,
            5 => Shape::Text,
            6 => Shape::Id,
            7 => Shape::Uuid,
            8 => Shape::Duration,
            9 => Shape::Opaque,
            10 => Shape::Option(self.earlier()?),
            11 => Shape::List(self.earlier()?),
            12 => Shape::Set(self.earlier()?),
            13 => Shape::Array(self.earlier()?, self.length()?),
            14 => Shape::Map(self.earlier()?, self.earlier()?),
            15 => Shape::Result(self.earlier()?, self.earlier()?),
            16 => {
                let family = FAMILIES.get(usize::from(self.source.reader.read_byte()?));
                Shape::Vector(*family.ok_or_else(malformed)?, self.earlier()?, self.length()?)
            }
            17 => Shape::Tuple((0..self.count()?).map(|_| self.earlier()).collect::<Result<_>>()?),
            tag => self.record(*FORMS.get(usize::from(tag - 18)).ok_or_else(malformed)?)?,
        })
    }

    fn record(&mut self, form: Form) -> Result<Shape<'a>> {
        let count = self.count()?;
        let names = self.name()?;
        let part = |_| {
            let names = self.name()?;
            let shape = self.earlier()?;
            let holds = match &self.shapes[shape as usize] {
                Shape::Record(record) => Some(record.form),
                _ => None,
            };
            let fits = match form {
                Form::Enum => holds == Some(Form::Variant),
                Form::Object => holds == Some(Form::Behaviour),
                _ => true,
            };
            let number = self.source.number()?;
            fits.then_some(RecordPart { names, shape, number }).ok_or_else(malformed)
        };
        Ok(Shape::Record(RecordShape {
            form,
            names,
            parts: (0..count).map(part).collect::<Result<_>>()?,
        }))
    }

    fn earlier(&mut self) -> Result<ShapeId> {
        let id: ShapeId = self.source.reader.read_packed_as()?;
        let depth = self.depths.get(id as usize).filter(|&&depth| depth < MAX_DEPTH);
        self.deepest = self.deepest.max(*depth.ok_or_else(malformed)?);
        Ok(id)
    }

    /// An empty array would take no bytes.
    fn length(&mut self) -> Result<u64> {
        Some(self.source.number()?).filter(|&len| len > 0).ok_or_else(malformed)
    }

    fn count(&mut self) -> Result<usize> {
        self.source.count().and_then(|count| check_len(count, MAX_PARTS).map(|()| count))
    }

    /// Names go into errors and reports, so they are only what a schema can say.
    fn name(&mut self) -> Result<Names<'a>> {
        let name = self.source.text()?;
        let is_plain = name.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'_');
        (is_plain && name.len() <= MAX_NAME).then_some(Names(name)).ok_or_else(malformed)
    }
}
