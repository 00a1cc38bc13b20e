//! Saves: objects with a description of their types, so that another schema can read them.
//! `docs/saves.md` specifies the bytes.

mod convert;
mod description;
pub(crate) mod envelope;
pub(crate) mod error;
mod loader;
mod matching;
pub(crate) mod objects;
pub(crate) mod report;
mod shapes;
mod skip;

pub(crate) use envelope::Contents;
pub(crate) use error::OrDamaged;
pub(crate) use loader::{Loader, Opened, SavedKind};
pub(crate) use shapes::describe;

use crate::encoding::Shapes;
use crate::{LoadReport, Object, SaveError};
use alloc::vec::Vec;

/// One object as a save, for a database row or a move to another server. It has no id.
///
/// # Errors
/// If a hand-written serializer fails, or flags have a bit without a name.
pub fn save_object<T: Object>(object: &T) -> Result<Vec<u8>, SaveError> {
    let mut shapes = Shapes::default();
    describe::<T>(&mut shapes);
    let mut writer = envelope::begin(Contents::Object, &shapes);
    objects::store(object, &mut writer)?;
    Ok(envelope::finish(writer))
}

/// Reads what [`save_object`] wrote, perhaps under another schema. Its handles may mean other objects
/// here, and the report [lists them](LoadReport::foreign_ids).
///
/// # Errors
/// If the bytes are not a whole save of a `T`, or hold a value that cannot be converted.
pub fn load_object<T: Object>(bytes: &[u8]) -> Result<(T, LoadReport), SaveError> {
    let mut shapes = Shapes::default();
    describe::<T>(&mut shapes);
    let opened = Opened::new(bytes, Contents::Object, &shapes)?;
    let mut loader = opened.loader();
    let mut object = T::default();
    loader.fill(opened.only_kind()?, &mut object)?;
    let mut report = loader.finish()?;
    report.foreign_ids = objects::fields_with_ids(&object);
    Ok((object, report))
}
