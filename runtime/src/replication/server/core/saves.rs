//! What a save holds beside the objects' values: the last id, and who sees what.

use super::Core;
use crate::encoding::error;
use crate::encoding::stored::{Source, store_bytes};
use crate::replication::protocol::{SaveNote, ServerProtocol};
use crate::replication::server::world::record::DefaultSource;
use crate::save::error::OrDamaged;
use crate::{Group, NetId, SaveError, SaveErrorKind, Writer};
use alloc::vec::Vec;

/// What was read, and is yet to be applied.
pub struct Standing<'a> {
    last_id: u32,
    objects: Vec<Special<'a>>,
}

/// An object of which more has been said than a spawn says.
struct Special<'a> {
    id: NetId,
    is_visible_to_all: Option<bool>,
    groups: Vec<u64>,
    /// What its wire knows of it.
    note: &'a [u8],
}

impl Core {
    pub fn save_standing(&self, save_note: Option<SaveNote>, writer: &mut Writer) {
        writer.write_packed(self.directory.last_id().into());
        let may_be_special = save_note.is_some() || self.directory.has_defaults();
        let mut note = Writer::new();
        for kind in (0..self.layouts.len()).filter(|_| may_be_special) {
            for record in self
                .directory
                .records(kind)
                .filter(|record| record.id != NetId::NONE && !record.despawned)
            {
                // What distance hides, it hides again on a server that uses it.
                let is_said = record.default_source == DefaultSource::Game;
                let groups = if record.grounds.is_some() {
                    self.groups_shown(record.id)
                } else {
                    Vec::new()
                };
                note.clear();
                save_note.iter().for_each(|save_note| save_note(&*self.wire, record.id, &mut note));
                if is_said || !groups.is_empty() || !note.is_empty() {
                    writer.write_packed(record.id.0.into());
                    writer.write_byte(u8::from(is_said) << u8::from(record.wanted.everyone));
                    writer.write_packed(groups.len() as u64);
                    groups.iter().for_each(|group| writer.write_packed(group.0));
                    store_bytes(note.as_bytes(), writer);
                }
            }
        }
        writer.write_byte(0);
    }

    /// Checks that objects with these ids can be added, and reads what is said of them.
    pub fn check_standing<'a>(
        &self,
        ids: &mut [NetId],
        source: &mut Source<'a>,
    ) -> Result<Standing<'a>, SaveError> {
        ids.sort();
        if ids.windows(2).any(|pair| pair[0] == pair[1]) {
            return Err(SaveError::damaged("two objects have one id"));
        }
        // Even a despawned object's id is refused: old handles, and packets on their way, still name it.
        let is_used = |&&id: &&NetId| {
            id.0 <= self.directory.last_id()
                || self.directory.len() > 0 && self.directory.find_any(id).is_some()
        };
        if let Some(id) = ids.iter().find(is_used) {
            let problem = alloc::format!(
                "this server has already given out the id {id}: load before you spawn"
            );
            return Err(SaveError::new(SaveErrorKind::IdInUse, problem));
        }
        let mut standing = read_standing(source).or_damaged()?;
        standing.objects.retain(|special| ids.binary_search(&special.id).is_ok());
        Ok(standing)
    }

    pub fn reserve(&mut self, kind: usize, count: usize) {
        self.directory.reserve(kind, count);
    }

    pub fn restore_standing(
        &mut self,
        standing: Standing<'_>,
        load_note: fn(&mut dyn ServerProtocol, NetId, &[u8]),
    ) {
        self.directory.skip_ids_to(standing.last_id);
        for Special { id, is_visible_to_all, groups, note } in standing.objects {
            is_visible_to_all
                .into_iter()
                .for_each(|visible| _ = self.set_visible_to_all(id, visible));
            groups.into_iter().for_each(|group| _ = self.set_shown(id, Group(group), true));
            load_note(&mut *self.wire, id, note);
        }
    }
}

fn read_standing<'a>(source: &mut Source<'a>) -> error::Result<Standing<'a>> {
    let mut standing = Standing { last_id: source.reader.read()?, objects: Vec::new() };
    loop {
        let id = source.reader.read()?;
        if id == NetId::NONE {
            return Ok(standing);
        }
        let is_visible_to_all = match source.reader.read_byte()? {
            0 => None,
            said => Some(said == 2),
        };
        let groups = source.count().and_then(|count| source.items(count))?;
        standing.objects.push(Special { id, is_visible_to_all, groups, note: source.bytes()? });
    }
}
