//! Which part of a saved type is which part of today's.

use crate::encoding::{Form, Names, RecordPart, RecordShape, Shape};
use alloc::collections::BTreeMap;
use alloc::vec::Vec;

/// For each of the `new` fields, its place among the `old` ones. None is used twice. The places of the
/// new ones for which that is a guess are added to `guessed`.
pub fn fields(
    (old, old_shapes): (&RecordShape<'_>, &[Shape<'_>]),
    (new, new_shapes): (&RecordShape<'_>, &[Shape<'_>]),
    guessed: &mut Vec<usize>,
) -> Vec<Option<usize>> {
    let mut left: BTreeMap<_, _> =
        old.parts.iter().map(|part| part.names.current()).zip(0..).collect();
    let mut sources: Vec<_> =
        new.parts.iter().map(|part| part.names.all().find_map(|name| left.remove(name))).collect();
    if new.form == Form::Object {
        // A behaviour is still itself when only its field in the object has another name.
        let is_same_type = |now: usize, before: usize| {
            let names = type_names(new_shapes, &new.parts[now]);
            names.has(type_names(old_shapes, &old.parts[before]).current())
        };
        let unnamed: Vec<_> = (0..sources.len()).filter(|&now| sources[now].is_none()).collect();
        let spare: Vec<_> =
            (0..old.parts.len()).filter(|&before| !sources.contains(&Some(before))).collect();
        for &now in &unnamed {
            let candidates = spare.iter().copied().filter(|&before| is_same_type(now, before));
            let is_free = |before: &usize| !sources.contains(&Some(*before));
            let Some(before) = candidates.clone().find(is_free) else { continue };
            let rivals = unnamed.iter().filter(|&&other| is_same_type(other, before));
            if candidates.count() > 1 || rivals.count() > 1 {
                guessed.push(now);
            }
            sources[now] = Some(before);
        }
    }
    sources
}

fn type_names<'a>(shapes: &[Shape<'a>], part: &RecordPart<'_>) -> Names<'a> {
    match &shapes[part.shape as usize] {
        Shape::Record(record) => record.names,
        _ => Names(""),
    }
}

/// For each of the `old` variants or flags, its place among the `new` ones. Several may become one.
pub fn cases(old: &RecordShape<'_>, new: &RecordShape<'_>) -> Vec<Option<usize>> {
    let names = new.parts.iter().enumerate();
    let places: BTreeMap<_, _> =
        names.flat_map(|(index, part)| part.names.all().map(move |name| (name, index))).collect();
    old.parts.iter().map(|part| places.get(part.names.current()).copied()).collect()
}

/// For each bit of the `old` flags, what it becomes. A bit follows the name that it has by itself.
/// One that is only in a combination stays where it is, if it is still such a bit.
pub fn bits(old: &RecordShape<'_>, new: &RecordShape<'_>) -> Vec<Option<usize>> {
    let nameless = |record: &RecordShape<'_>| {
        let any = |wanted: fn(u64) -> bool| {
            record
                .parts
                .iter()
                .map(|part| part.number)
                .filter(|&bits| wanted(bits))
                .fold(0, |a, b| a | b)
        };
        any(|_| true) & !any(u64::is_power_of_two)
    };
    let kept = nameless(old) & nameless(new);
    let mut places: Vec<_> = (0..64).map(|bit| (kept >> bit & 1 == 1).then_some(bit)).collect();
    for (part, case) in old.parts.iter().zip(cases(old, new)) {
        let bits = case.map_or(0, |index| new.parts[index].number);
        if part.number.is_power_of_two() && bits.is_power_of_two() {
            places[part.number.trailing_zeros() as usize]
                .get_or_insert(bits.trailing_zeros() as usize);
        }
    }
    places
}
