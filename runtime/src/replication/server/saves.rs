//! What a save holds beside the objects' values: the last id, and who sees what.

use super::ServerCore;
use super::visibility::Interest;
use super::world::DefaultSource;
use crate::encoding::{Source, error, store_bytes};
use crate::replication::protocol::{SaveNote, ServerProtocol};
use crate::save::OrDamaged;
use crate::{Group, NetId, SaveError, SaveErrorKind, Writer};
use alloc::vec::Vec;

/// What was read, and is yet to be applied.
pub struct WorldMetadata<'a> {
    last_id: u32,
    objects: Vec<ObjectMetadata<'a>>,
}

/// An object of which more has been said than a spawn says.
struct ObjectMetadata<'a> {
    id: NetId,
    is_visible_to_all: Option<bool>,
    groups: Vec<u64>,
    /// What its wire knows of it.
    note: &'a [u8],
}

impl ServerCore {
    pub fn save_metadata(&self, save_note: Option<SaveNote>, writer: &mut Writer) {
        writer.write_packed(self.world.directory.last_id().into());
        let directory = &self.world.directory;
        let interest = self.features.interest.as_ref().map(|interest| interest.get());
        let may_have_metadata = save_note.is_some() || directory.has_defaults();
        let kinds = 0..if may_have_metadata { directory.kinds() } else { 0 };
        let records = kinds.flat_map(|kind| directory.records(kind));
        let mut note = Writer::new();
        for record in records.filter(|record| record.id != NetId::NONE && !record.despawned) {
            // A default that came from distance is not saved: a server that uses distance sets it again.
            let has_default = record.default_source == DefaultSource::Game;
            let interest = interest.filter(|_| record.sources.is_some());
            let groups = interest.map(|it| it.groups.shown(record.id)).unwrap_or_default();
            note.clear();
            if let Some(save_note) = save_note {
                save_note(&*self.clients.wire, record.id, &mut note);
            }
            if has_default || !groups.is_empty() || !note.is_empty() {
                writer.write_packed(record.id.0.into());
                writer.write_byte(if has_default {
                    1 + u8::from(record.wanted.everyone)
                } else {
                    0
                });
                writer.write_packed(groups.len() as u64);
                for group in groups {
                    writer.write_packed(group.0);
                }
                store_bytes(note.as_bytes(), writer);
            }
        }
        writer.write_byte(0);
    }

    /// Checks that objects with these ids can be added, and reads what is said of them.
    pub fn check_metadata<'a>(
        &self,
        ids: &mut [NetId],
        source: &mut Source<'a>,
    ) -> Result<WorldMetadata<'a>, SaveError> {
        ids.sort();
        if ids.windows(2).any(|pair| pair[0] == pair[1]) {
            return Err(SaveError::damaged("two objects have one id"));
        }
        // Even a despawned object's id is refused: old handles, and packets on their way, still name it.
        let is_used = |&&id: &&NetId| {
            id.0 <= self.world.directory.last_id()
                || self.world.directory.len() > 0 && self.world.directory.find_any(id).is_some()
        };
        if let Some(id) = ids.iter().find(is_used) {
            let problem = alloc::format!(
                "this server has already given out the id {id}: load before you spawn"
            );
            return Err(SaveError::new(SaveErrorKind::IdInUse, problem));
        }
        let mut metadata = read_metadata(source).or_damaged()?;
        metadata.objects.retain(|object| ids.binary_search(&object.id).is_ok());
        Ok(metadata)
    }

    pub fn restore_metadata(
        &mut self,
        metadata: WorldMetadata<'_>,
        load_note: fn(&mut dyn ServerProtocol, NetId, &[u8]),
    ) {
        self.world.directory.skip_ids_to(metadata.last_id);
        for ObjectMetadata { id, is_visible_to_all, groups, note } in metadata.objects {
            let directory = &mut self.world.directory;
            let Some(place) = directory.find(id) else { continue };
            if let Some(visible) = is_visible_to_all {
                directory.set_visible_to_all(place, visible);
            }
            for group in groups {
                let interest = Interest::of(&mut self.features.interest);
                interest.groups.set_shown(Group(group), place, true, directory);
            }
            load_note(&mut *self.clients.wire, id, note);
        }
    }
}

fn read_metadata<'a>(source: &mut Source<'a>) -> error::Result<WorldMetadata<'a>> {
    let mut metadata = WorldMetadata { last_id: source.reader.read()?, objects: Vec::new() };
    loop {
        let id = source.reader.read()?;
        if id == NetId::NONE {
            return Ok(metadata);
        }
        let is_visible_to_all = match source.reader.read_byte()? {
            0 => None,
            byte => Some(byte == 2),
        };
        let groups = source.count().and_then(|count| source.items(count))?;
        let note = source.bytes()?;
        metadata.objects.push(ObjectMetadata { id, is_visible_to_all, groups, note });
    }
}
