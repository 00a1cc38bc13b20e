//! What a load had to change.

use alloc::string::String;
use alloc::vec::Vec;
use core::fmt;

/// What a load had to change. Each list is sorted, and names a field as `Type.field`. A field is
/// listed only if some saved value was affected.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct LoadReport {
    /// How many objects were loaded.
    pub objects: usize,
    /// How many were left out, as their type is gone.
    pub dropped_objects: usize,
    /// The fields and behaviours that the save did not have.
    pub defaulted: Vec<String>,
    /// The fields, behaviours and types of object that the schema no longer has.
    pub dropped: Vec<String>,
    /// The fields whose type has changed.
    pub converted: Vec<String>,
    /// The behaviours of an object that got their values by order alone, as several of one type had no
    /// match by name. Each is written as `Tank.left from front`. Add `#[was]` to settle it.
    pub guessed: Vec<String>,
    /// After [`load_object`](crate::load_object): the fields that hold a `Handle` or a `NetId`. Such an
    /// id is one of the server that saved it, and may name another object here.
    pub foreign_ids: Vec<String>,
}

impl LoadReport {
    /// Whether nothing was defaulted, dropped, converted or guessed.
    #[must_use]
    pub fn is_exact(&self) -> bool {
        [&self.defaulted, &self.dropped, &self.converted, &self.guessed]
            .iter()
            .all(|list| list.is_empty())
    }
}

impl fmt::Display for LoadReport {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "loaded {} object{}", self.objects, if self.objects == 1 { "" } else { "s" })?;
        if self.dropped_objects > 0 {
            write!(f, " and left out {}", self.dropped_objects)?;
        }
        let lists = [
            ("defaulted", &self.defaulted),
            ("dropped", &self.dropped),
            ("converted", &self.converted),
            ("guessed", &self.guessed),
            ("kept another server's ids in", &self.foreign_ids),
        ];
        let mut lists = lists.iter().filter(|(_, names)| !names.is_empty());
        lists.try_for_each(|(verb, names)| write!(f, "; {verb} {}", names.join(", ")))
    }
}
