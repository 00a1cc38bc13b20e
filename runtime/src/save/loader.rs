//! Goes through a save's objects, converting them if the schema has changed.

use super::convert::Converter;
use super::error::{SaveError, SaveErrorKind};
use super::{Contents, OrDamaged, description, envelope, objects};
use crate::encoding::{Form, RecordShape, Shape, ShapeId, Shapes, Source};
use crate::state::Members;
use crate::{LoadReport, Reader};
use alloc::vec::Vec;

/// A save whose checksum and description are sound.
pub struct Opened<'a> {
    /// `None` if they are the same as today's.
    old: Option<Vec<Shape<'a>>>,
    new: &'a [Shape<'a>],
    body: Reader<'a>,
}

impl<'a> Opened<'a> {
    pub fn new(bytes: &'a [u8], contents: Contents, shapes: &'a Shapes) -> Result<Self, SaveError> {
        let (described, body) = envelope::open(bytes, contents)?;
        let is_changed = described != description::write(&shapes.list);
        let old = is_changed.then(|| description::read(described)).transpose().or_damaged()?;
        Ok(Self { old, new: &shapes.list, body })
    }

    pub fn loader(&self) -> Loader<'_> {
        Loader {
            source: Source::exact(self.body.clone()),
            converter: self.old.as_deref().map(|old| Converter::new(old, self.new)),
            report: LoadReport::default(),
        }
    }

    /// The types of object in the save, in its order.
    pub fn kinds(&self) -> impl Iterator<Item = SavedKind> {
        let today: Vec<_> = objects(self.new).collect();
        objects(self.old.as_deref().unwrap_or(self.new)).map(move |(saved, record)| {
            let found = today.iter().position(|(_, now)| now.names.has(record.names.current()));
            SavedKind { saved, today: found.map(|index| (index, today[index].0)) }
        })
    }

    /// The type of a save of one object.
    pub fn only_kind(&self) -> Result<SavedKind, SaveError> {
        let name = |shapes| objects(shapes).next().map_or("", |(_, record)| record.names.current());
        self.kinds().next().filter(|kind| kind.today.is_some()).ok_or_else(|| {
            let saved = name(self.old.as_deref().unwrap_or(self.new));
let wanted = name(self.new);
            SaveError::unconvertible(format_args!(
                "this is a save of `{saved}`, and not of `{wanted}`; if it was renamed, give it #[was(\"{saved}\")]"
            ))
        })
    }
}

fn objects<'a>(shapes: &'a [Shape<'a>]) -> impl Iterator<Item = (ShapeId, &'a RecordShape<'a>)> {
    (0..).zip(shapes).filter_map(|(id, shape)| match shape {
        Shape::Record(record) if record.form == Form::Object => Some((id, record)),
        _ => None,
    })
}

/// A type of object in a save.
#[derive(Clone, Copy, Debug)]
pub struct SavedKind {
    saved: ShapeId,
    /// Its place among today's objects, and its shape.
    pub today: Option<(usize, ShapeId)>,
}

pub struct Loader<'a> {
    pub source: Source<'a>,
    converter: Option<Converter<'a>>,
    report: LoadReport,
}

impl Loader<'_> {
    /// Reads the next object into a default one.
    #[inline]
    pub fn fill<T: Members>(&mut self, kind: SavedKind, object: &mut T) -> Result<(), SaveError> {
        let mut converted = None;
        let mut blame = SaveErrorKind::Damaged;
        if let (Some(converter), Some((_, today))) = (&mut self.converter, kind.today) {
            converter.output.clear();
            converter.value(kind.saved, today, u64::MAX, &mut self.source)?;
            converted = Some(Source {
                reader: Reader::new(converter.output.as_bytes()),
                is_converted: true,
            });
            blame = SaveErrorKind::Unconvertible;
        }
        self.report.objects += 1;
        let restored = match &mut converted {
            Some(source) => objects::restore(object, source),
            None => objects::restore(object, &mut self.source),
        };
        restored.map_err(|error| SaveError::located(blame, &error))
    }

    /// Passes over the next object, whose type is gone.
    #[cfg(feature = "replication")]
    pub fn drop_object(&mut self, kind: SavedKind) -> Result<(), SaveError> {
        self.report.dropped_objects += 1;
        self.converter
            .as_mut()
            .map_or(Ok(()), |converter| converter.drop_object(kind.saved, &mut self.source))
    }

    pub fn finish(mut self) -> Result<LoadReport, SaveError> {
        if self.source.reader.remaining() > 0 {
            return Err(SaveError::damaged("bytes follow its last object"));
        }
        if let Some(converter) = &self.converter {
            converter.report(&mut self.report);
        }
        Ok(self.report)
    }
}
