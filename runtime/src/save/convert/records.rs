//! Converts the types whose parts go by their names.

use super::{Converter, Note, Result, path_text};
use crate::Reader;
use crate::encoding::{Form, RecordPart, RecordShape, Shape, ShapeId, Source, presence};
use crate::save::error::{OrDamaged, SaveError};
use crate::save::{matching, skip};
use alloc::format;
use alloc::rc::Rc;
use alloc::vec::Vec;

/// A record, and its number in its description.
type Known<'a> = (ShapeId, &'a RecordShape<'a>);

/// The length that a field's values must be checked against. A limit that has not been lowered is not
/// checked, so a save always opens under the schema that wrote it.
pub fn limit(old: u64, new: u64) -> u64 {
    if new != 0 && (old == 0 || new < old) { new } else { u64::MAX }
}

impl<'a> Converter<'a> {
    pub(super) fn record(
        &mut self,
        old: Known<'a>,
        new: Known<'a>,
        source: &mut Source<'a>,
    ) -> Result {
        match new.1.form {
            Form::Enum => self.variant(old, new, source),
            Form::Flags => self.flags(old, new, source),
            _ => {
                if old.1.parts.is_empty() {
                    source.nothing().or_damaged()?;
                }
                if new.1.parts.is_empty() {
                    self.output.write_byte(0);
                }
                self.fields("", old, new, source)
            }
        }
    }

    fn matched(
        &mut self,
        pair: (ShapeId, ShapeId),
        work_out: impl FnOnce(&mut Self) -> Vec<Option<usize>>,
    ) -> Rc<[Option<usize>]> {
        if let Some(known) = self.matches.get(&pair) {
            return known.clone();
        }
        let found: Rc<[_]> = work_out(self).into();
        self.matches.insert(pair, found.clone());
        found
    }

    /// `within` is the enum's name, if these are a variant's.
    fn fields(
        &mut self,
        within: &'a str,
        (from, old): Known<'a>,
        (to, new): Known<'a>,
        source: &mut Source<'a>,
    ) -> Result {
        let place = |part: &RecordPart<'a>| [within, new.names.current(), part.names.current()];
        let sources = self.matched((from, to), |this| {
            let mut guessed = Vec::new();
            let sources = matching::fields((old, this.old), (new, this.new), &mut guessed);
            for (index, source) in guessed.into_iter().filter_map(|at| Some((at, sources[at]?))) {
                let field = path_text(place(&new.parts[index]));
                let saved = old.parts[source].names;
                this.guesses.insert(format!("{field} from {}", saved.current()));
            }
            let added = new.parts.iter().zip(&sources).filter(|(_, source)| source.is_none());
            this.notes.extend(added.map(|(part, _)| (Note::Defaulted, place(part))));
            let gone =
                old.parts.iter().zip(0..).filter(|&(_, index)| !sources.contains(&Some(index)));
            this.notes.extend(gone.map(|(part, _)| (Note::Dropped, place(part))));
            sources
        });
        // The order may have changed, so all the saved fields are found first.
        let first = self.fields.len();
        let outer_changed = self.is_changed;
        for part in &old.parts {
            let bytes = self.take(part.shape, source)?;
            self.fields.push(bytes);
        }
        for (part, index) in new.parts.iter().zip(sources.iter()) {
            let Some(index) = *index else {
                self.output.write_byte(presence::ABSENT);
                continue;
            };
            self.is_changed = false;
            let converted = self.field(old.parts[index], *part, self.fields[first + index]);
            converted.map_err(|error| error.within(path_text(place(part))))?;
            if self.is_changed {
                self.notes.insert((Note::Converted, place(part)));
            }
        }
        self.fields.truncate(first);
        self.is_changed = outer_changed;
        Ok(())
    }

    fn field(&mut self, old: RecordPart<'a>, new: RecordPart<'a>, bytes: &'a [u8]) -> Result {
        let source = &mut Source::exact(Reader::new(bytes));
        let limit = limit(old.number, new.number);
        match (&self.old[old.shape as usize], &self.new[new.shape as usize]) {
            // The elements that it has gained come from the field's own default.
            (before @ (Shape::Array(..) | Shape::List(_)), now @ Shape::Array(..)) => {
                self.output.write_byte(presence::PADDED);
                self.sequence(before, now, limit, source).map(|kept| self.output.write_packed(kept))
            }
            _ => {
                self.output.write_byte(presence::PRESENT);
                self.value(old.shape, new.shape, limit, source)
            }
        }
    }

    fn variant(
        &mut self,
        (from, old): Known<'a>,
        (to, new): Known<'a>,
        source: &mut Source<'a>,
    ) -> Result {
        let (index, saved) = skip::variant(old, source).or_damaged()?;
        let Some(index) = self.matched((from, to), |_| matching::cases(old, new))[index] else {
            return Err(gone("variant", new, saved.names.current()));
        };
        self.output.write_packed(index as u64);
        let from = saved.shape;
        let to = new.parts[index].shape;
        match (&self.old[from as usize], &self.new[to as usize]) {
            (Shape::Record(before), Shape::Record(now)) => {
                self.fields(new.names.current(), (from, before), (to, now), source)
            }
            _ => Err(SaveError::damaged("a variant is described as something else")),
        }
    }

    fn flags(
        &mut self,
        (from, old): Known<'a>,
        (to, new): Known<'a>,
        source: &mut Source<'a>,
    ) -> Result {
        let saved = source.number().or_damaged()?;
        let mut bits = 0;
        let places = self.matched((from, to), |_| matching::bits(old, new));
        for bit in (0..64).filter(|bit| saved >> bit & 1 == 1) {
            let Some(place) = places[bit] else {
                let holders = old.parts.iter().filter(|part| part.number >> bit & 1 == 1);
                return Err(match holders.min_by_key(|part| part.number.count_ones()) {
                    Some(part) => gone("flag", new, part.names.current()),
                    None => SaveError::damaged("flags have a bit without a name"),
                });
            };
            bits |= 1 << place;
        }
        self.output.write_packed(bits);
        Ok(())
    }
}

#[cold]
fn gone(what: &str, owner: &RecordShape<'_>, name: &str) -> SaveError {
    SaveError::unconvertible(format_args!(
        "the saved {what} `{}::{name}` is gone; keep it, or give another #[was(\"{name}\")]",
        owner.names.current()
    ))
}
