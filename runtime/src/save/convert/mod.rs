//! Rewrites saved values in the shapes of today's types, each field behind its presence byte.
//!
//! It is compiled once, whatever the schema. Its depth is bounded by that of the two descriptions.

mod numbers;
mod records;
mod words;

use super::OrDamaged;
use super::error::SaveError;
use super::skip::skip;
use crate::encoding::{Family, Form, RecordShape, Shape, ShapeId, Source, presence};
use crate::{LoadReport, Writer};
use alloc::collections::{BTreeMap, BTreeSet};
use alloc::format;
use alloc::rc::Rc;
use alloc::string::String;
use alloc::vec::Vec;
use numbers::{Number, is_number};
use words::{mismatch, words};

type Result<T = ()> = core::result::Result<T, SaveError>;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Note {
    Defaulted,
    Dropped,
    Converted,
}

/// A field: the enum that its variant is in, or nothing, then its type and its name.
type FieldPath<'a> = [&'a str; 3];

fn path_text(place: FieldPath<'_>) -> String {
    match place {
        ["", owner, ""] => owner.into(),
        ["", owner, field] => format!("{owner}.{field}"),
        [owner, variant, field] => format!("{owner}::{variant}.{field}"),
    }
}

#[derive(Default)]
pub struct Converter<'a> {
    old: &'a [Shape<'a>],
    new: &'a [Shape<'a>],
    /// For each pair of records that has been met, what one of the functions in `matching` said.
    matches: BTreeMap<(ShapeId, ShapeId), Rc<[Option<usize>]>>,
    /// The saved fields of the records that are being converted.
    fields: Vec<&'a [u8]>,
    notes: BTreeSet<(Note, FieldPath<'a>)>,
    guesses: BTreeSet<String>,
    /// The field that is being converted has changed its type.
    is_changed: bool,
    pub output: Writer,
}

impl<'a> Converter<'a> {
    pub fn new(old: &'a [Shape<'a>], new: &'a [Shape<'a>]) -> Self {
        Self { old, new, ..Default::default() }
    }

    /// Passes over an object whose type is gone.
    #[cfg(feature = "replication")]
    pub fn drop_object(&mut self, from: ShapeId, source: &mut Source<'a>) -> Result {
        if let Shape::Record(record) = &self.old[from as usize] {
            self.notes.insert((Note::Dropped, ["", record.names.current(), ""]));
        }
        skip(self.old, from, source).or_damaged()
    }

    pub fn report(&self, report: &mut LoadReport) {
        let lists = [&mut report.defaulted, &mut report.dropped, &mut report.converted];
        for &(note, place) in &self.notes {
            lists[note as usize].push(path_text(place));
        }
        for list in lists {
            list.sort_unstable();
        }
        report.guessed.extend(self.guesses.iter().cloned());
    }

    /// Converts one value. `limit` is for its outermost string or list, where it has been lowered.
    pub fn value(
        &mut self,
        from: ShapeId,
        to: ShapeId,
        limit: u64,
        source: &mut Source<'a>,
    ) -> Result {
        let old = &self.old[from as usize];
        let new = &self.new[to as usize];
        if let Some(converted) = self.leaf(from, old, new, limit, source) {
            return converted;
        }
        match (old, new) {
            (&Shape::Option(from), &Shape::Option(to)) => match self.copy_bool(source)? {
                true => self.value(from, to, limit, source),
                false => Ok(()),
            },
            (&Shape::Result(old_ok, old_error), &Shape::Result(ok, error)) => {
                match self.copy_bool(source)? {
                    false => self.value(old_ok, ok, u64::MAX, source),
                    true => self.value(old_error, error, u64::MAX, source),
                }
            }
            (&Shape::Map(old_key, old_item), &Shape::Map(key, item)) => {
                let count = within(source.number().or_damaged()?, limit)?;
                self.output.write_packed(count);
                (0..count).try_for_each(|_| {
                    self.value(old_key, key, u64::MAX, source)?;
                    self.value(old_item, item, u64::MAX, source)
                })
            }
            (
                Shape::List(_) | Shape::Set(_) | Shape::Array(..),
                Shape::List(_) | Shape::Set(_) | Shape::Array(..),
            ) => self.sequence(old, new, limit, source).map(drop),
            (Shape::Vector(before, ..), Shape::Vector(now, ..)) if before == now => {
                self.sequence(old, new, limit, source).map(drop)
            }
            (Shape::Tuple(before), Shape::Tuple(now))
                if (1..=now.len()).contains(&before.len()) =>
            {
                before
                    .iter()
                    .zip(now)
                    .try_for_each(|(&from, &to)| self.value(from, to, u64::MAX, source))?;
                self.is_changed |= before.len() < now.len();
                now[before.len()..].iter().try_for_each(|&added| self.default(added))
            }
            (Shape::Record(before), Shape::Record(now)) if is_same_type(before, now) => {
                self.record((from, before), (to, now), source)
            }
            _ => self.rewrap(from, to, limit, source),
        }
    }

    /// Converts a value without parts, if these are such shapes.
    fn leaf(
        &mut self,
        from: ShapeId,
        old: &Shape<'_>,
        new: &Shape<'_>,
        limit: u64,
        source: &mut Source<'a>,
    ) -> Option<Result> {
        let is_same = match (old, new) {
            (Shape::Integer { signed, bytes }, Shape::Integer { signed: now, bytes: width }) => {
                (signed, bytes) == (now, width)
            }
            (Shape::Tuple(before), Shape::Tuple(now)) => before.is_empty() && now.is_empty(),
            (Shape::Bool, Shape::Bool)
            | (Shape::F32, Shape::F32)
            | (Shape::F64, Shape::F64)
            | (Shape::Text, Shape::Text)
            | (Shape::Id, Shape::Id)
            | (Shape::Uuid, Shape::Uuid)
            | (Shape::Duration, Shape::Duration)
            | (Shape::Opaque, Shape::Opaque) => true,
            _ => false,
        };
        if is_same {
            let len =
                if let Shape::Text = old { source.reader.clone().read_packed().ok() } else { None };
            let bytes = within(len.unwrap_or(0), limit).and_then(|_| self.take(from, source));
            return Some(bytes.map(|bytes| self.output.write_bytes(bytes)));
        }
        (is_number(old) && is_number(new)).then(|| {
            self.is_changed = true;
            let number = Number::read(old, &mut source.reader).or_damaged()?;
            number.write(new, &mut self.output).ok_or_else(|| {
                SaveError::unconvertible(format_args!(
                    "the saved {number} does not fit {}",
                    words(new)
                ))
            })
        })
    }

    /// Converts among lists, sets, arrays and vectors. Returns how many elements were saved.
    fn sequence(
        &mut self,
        old: &Shape<'_>,
        new: &Shape<'_>,
        limit: u64,
        source: &mut Source<'a>,
    ) -> Result<u64> {
        let parts = |shape: &Shape<'_>| match *shape {
            Shape::Array(item, len) | Shape::Vector(_, item, len) => (item, Some(len)),
            Shape::List(item) | Shape::Set(item) => (item, None),
            _ => (0, Some(0)),
        };
        let (from, old_len) = parts(old);
        let (to, len) = parts(new);
        self.is_changed |=
            old_len != len || core::mem::discriminant(old) != core::mem::discriminant(new);
        let count = old_len.map_or_else(|| source.number(), Ok).or_damaged()?;
        within(count, len.unwrap_or(limit))?;
        if len.is_none() {
            self.output.write_packed(count);
        }
        let inner_limit = if len.is_some() { limit } else { u64::MAX };
        (0..count).try_for_each(|_| self.value(from, to, inner_limit, source))?;
        (count..len.unwrap_or(0)).try_for_each(|_| self.default(to)).map(|()| count)
    }

    /// Adds or takes off an `Option`, or a struct with one unnamed field.
    fn rewrap(
        &mut self,
        from: ShapeId,
        to: ShapeId,
        limit: u64,
        source: &mut Source<'a>,
    ) -> Result {
        let old = &self.old[from as usize];
        let new = &self.new[to as usize];
        let holds_option =
            |shapes: &[Shape<'_>], inner| matches!(shapes[inner as usize], Shape::Option(_));
        let converted = match (old, new, newtype(old), newtype(new)) {
            (_, &Shape::Option(item), Some((inner, _)), _)
                if holds_option(self.old, inner) && newtype(&self.new[item as usize]).is_none() =>
            {
                self.value(inner, to, limit, source)
            }
            (_, &Shape::Option(inner), ..) => {
                self.output.write_byte(1);
                self.value(from, inner, limit, source)
            }
            (&Shape::Option(inner), _, _, wrapped)
                if !wrapped.is_some_and(|(wrapped, _)| holds_option(self.new, wrapped)) =>
            {
                if !source.reader.read::<bool>().or_damaged()? {
                    return Err(SaveError::unconvertible(format_args!(
                        "the saved `None` does not fit {}",
                        words(new)
                    )));
                }
                self.value(inner, to, limit, source)
            }
            (.., None, Some((inner, own_limit))) => {
                self.output.write_byte(presence::PRESENT);
                self.value(from, inner, own_limit, source)
            }
            (.., Some((inner, _)), None) => self.value(inner, to, limit, source),
            _ => Err(mismatch(old, new)),
        };
        self.is_changed = true;
        converted
    }

    /// Writes the default of a type, for an element that an array, a vector or a tuple has gained.
    fn default(&mut self, id: ShapeId) -> Result {
        let new = self.new;
        match new[id as usize] {
            Shape::Opaque => {
                let problem = format_args!("an element of an extern type cannot be added here");
                return Err(SaveError::unconvertible(problem));
            }
            Shape::F32 => self.output.write_bytes(&[0; 4]),
            Shape::F64 => self.output.write_bytes(&[0; 8]),
            Shape::Uuid => self.output.write_bytes(&[0; 16]),
            Shape::Duration => self.output.write_bytes(&[0; 2]),
            Shape::Vector(Family::Rotation, ..) => {
                self.output.write_bytes([0.0, 0.0, 0.0, 1.0].map(f32::to_le_bytes).as_flattened());
            }
            Shape::Array(item, len) | Shape::Vector(_, item, len) => {
                (0..len).try_for_each(|_| self.default(item))?;
            }
            Shape::Tuple(ref items) if !items.is_empty() => {
                items.iter().try_for_each(|&item| self.default(item))?;
            }
            Shape::Result(ok, _) => {
                self.output.write_byte(0);
                self.default(ok)?;
            }
            Shape::Record(RecordShape { form: Form::Enum, ref parts, .. }) => {
                self.output.write_byte(0);
                parts.iter().take(1).try_for_each(|first| self.default(first.shape))?;
            }
            Shape::Record(RecordShape { form, ref parts, .. })
                if form == Form::Variant || form == Form::Struct && !parts.is_empty() =>
            {
                for _ in parts.iter() {
                    self.output.write_byte(presence::ABSENT);
                }
            }
            _ => self.output.write_byte(0),
        }
        Ok(())
    }

    fn copy_bool(&mut self, source: &mut Source<'a>) -> Result<bool> {
        source.reader.read::<bool>().or_damaged().inspect(|&set| self.output.write_byte(set.into()))
    }

    /// The bytes of the next saved value.
    fn take(&self, id: ShapeId, source: &mut Source<'a>) -> Result<&'a [u8]> {
        let all = source.reader.bytes;
        skip(self.old, id, source).or_damaged()?;
        Ok(&all[..all.len() - source.reader.remaining()])
    }
}

fn within(len: u64, limit: u64) -> Result<u64> {
    if len > limit {
        return Err(SaveError::unconvertible(format_args!(
            "the saved length {len} is over the limit of {limit}"
        )));
    }
    Ok(len)
}

/// A behaviour may be replaced by any other, such as one that derives from it.
fn is_same_type(old: &RecordShape<'_>, new: &RecordShape<'_>) -> bool {
    old.form == new.form && (new.form == Form::Behaviour || new.names.has(old.names.current()))
}

/// The shape and the limit of the only field of a struct such as `Seconds(f64)`.
fn newtype(shape: &Shape<'_>) -> Option<(ShapeId, u64)> {
    match shape {
        Shape::Record(RecordShape { form: Form::Struct, parts, .. }) => match parts[..] {
            [only] if only.names.current() == "0" => {
                Some((only.shape, records::limit(0, only.number)))
            }
            _ => None,
        },
        _ => None,
    }
}
