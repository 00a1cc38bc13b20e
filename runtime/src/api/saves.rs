//! Saving and loading all of a server's objects.

use crate::encoding::{Shapes, unzigzag, zigzag};
use crate::objects::{Pool, Slot};
use crate::replication::server::ServerCore;
use crate::replication::server::world::Place;
use crate::save::{Contents, Loader, Opened, OrDamaged, SavedKind, describe, envelope, objects};
use crate::schema::{Registry, Wire};
use crate::state::{Members, assign_instance_ids};
use crate::{Holds, LoadReport, NetId, Reader, Replicated, SaveError, Server, Writer};
use alloc::vec::Vec;

type Result<T = ()> = core::result::Result<T, SaveError>;

impl<S: Replicated> Server<S> {
    /// All objects with their ids, as bytes that [`load`](Self::load) reads even after the schema has
    /// changed. It also holds which objects are hidden or shown to groups, and nothing about clients.
    ///
    /// # Errors
    /// If a hand-written serializer fails, or flags have a bit without a name.
    pub fn save(&self) -> Result<Vec<u8>> {
        let mut writer = envelope::begin(Contents::Server, &shapes::<S>());
        let mut saver =
            Saver::<S> { pools: &self.pools.typed, writer: &mut writer, result: Ok(()) };
        S::register(&mut saver);
        saver.result?;
        self.core.save_metadata(S::Wire::SAVE_NOTE, &mut writer);
        Ok(envelope::finish(writer))
    }

    /// Spawns the objects of a save, with the ids that they had and no owners. Call it before you spawn
    /// anything. Later objects get ids that the saved server had not used.
    ///
    /// # Errors
    /// If the bytes are not a whole save, a value cannot be converted, or this server has already
    /// given out one of the ids. The server is then as it was.
    pub fn load(&mut self, bytes: &[u8]) -> Result<LoadReport> {
        let shapes = shapes::<S>();
        let mut steps = Vec::<SaveVtable<S>>::new();
        S::register(&mut steps);
        let opened = Opened::new(bytes, Contents::Server, &shapes)?;
        let mut loader = opened.loader();
        let mut loaded = S::Pools::default();
        let mut ids = Vec::new();
        for kind in opened.kinds() {
            match kind.today {
                Some((index, _)) => (steps[index].read)(&mut loaded, kind, &mut loader, &mut ids),
                None => for_each_id(&mut loader, |loader, _| loader.drop_object(kind)),
            }?;
        }
        let metadata = self.core.check_metadata(&mut ids, &mut loader.source)?;
        let report = loader.finish()?;
        for steps in steps.iter() {
            (steps.spawn)(&mut loaded, &mut self.pools.typed, &mut self.core);
        }
        self.core.restore_metadata(metadata, S::Wire::load_note);
        Ok(report)
    }
}

impl<S: Replicated> Registry<S> for Shapes {
    fn add<T: Members>(&mut self)
    where
        S: Holds<T>,
    {
        describe::<T>(self);
    }
}

fn shapes<S: Replicated>() -> Shapes {
    let mut shapes = Shapes::default();
    S::register(&mut shapes);
    shapes
}

struct Saver<'a, S: Replicated> {
    pools: &'a S::Pools,
    writer: &'a mut Writer,
    result: Result,
}

impl<S: Replicated> Registry<S> for Saver<'_, S> {
    fn add<T: Members>(&mut self)
    where
        S: Holds<T>,
    {
        if self.result.is_ok() {
            self.result = store_pool(S::pool(self.pools), self.writer);
        }
    }
}

/// Each id is written as its distance from the one before.
fn store_pool<T: Members>(pool: &Pool<T>, writer: &mut Writer) -> Result {
    // A despawned object may still have its slot, so the count is known only afterwards.
    let start = writer.len();
    let mut count = 0_u32;
    writer.write_bytes(&[0; 4]);
    let mut previous = 0;
    pool.iter().try_for_each(|(handle, object)| {
        let id = i64::from(handle.id().0);
        writer.write_packed(zigzag(id - core::mem::replace(&mut previous, id)));
        count += 1;
        objects::store(object, writer)
    })?;
    writer.bytes[start..][..4].copy_from_slice(&count.to_le_bytes());
    Ok(())
}

fn count(reader: &mut Reader<'_>) -> Result<usize> {
    reader.read_array().map(|bytes| u32::from_le_bytes(bytes) as usize).or_damaged()
}

/// Calls `read` for each object of a list.
#[inline]
fn for_each_id(
    loader: &mut Loader<'_>,
    mut read: impl FnMut(&mut Loader<'_>, NetId) -> Result,
) -> Result {
    let mut id = 0;
    (0..count(&mut loader.source.reader)?).try_for_each(|_| {
        let distance = unzigzag(loader.source.number().or_damaged()?);
        let next = distance.checked_add(id.into()).and_then(|next| u32::try_from(next).ok());
        id = next
            .filter(|&id| id != 0)
            .ok_or_else(|| SaveError::damaged("an id is out of range"))?;
        read(loader, NetId(id))
    })
}

type Read<S> =
    fn(&mut <S as Replicated>::Pools, SavedKind, &mut Loader<'_>, &mut Vec<NetId>) -> Result;

/// What loading does with one type of object. Nothing is spawned until all has been read.
struct SaveVtable<S: Replicated> {
    read: Read<S>,
    spawn: fn(&mut S::Pools, &mut S::Pools, &mut ServerCore),
}

impl<S: Replicated> Registry<S> for Vec<SaveVtable<S>> {
    fn add<T: Members>(&mut self)
    where
        S: Holds<T>,
    {
        self.push(SaveVtable {
            read: |loaded, kind, loader, ids| read_pool(S::pool_mut(loaded), kind, loader, ids),
            spawn: |loaded, pools, core| {
                spawn_pool(core::mem::take(S::pool_mut(loaded)), S::pool_mut(pools), S::KIND, core);
            },
        });
    }
}

fn read_pool<T: Members>(
    pool: &mut Pool<T>,
    kind: SavedKind,
    loader: &mut Loader<'_>,
    ids: &mut Vec<NetId>,
) -> Result {
    // The count is only a claim, so it reserves no more than a few times the input.
    let mut ahead = loader.source.reader.clone();
    let claimed = count(&mut ahead)?;
    pool.slots.reserve(claimed.min(ahead.remaining() / size_of::<Slot<T>>() * 16));
    for_each_id(loader, |loader, id| {
        let slot = pool.insert(id, T::default());
        ids.push(id);
        loader.fill(kind, &mut pool.slots[slot as usize].object)
    })
}

fn spawn_pool<T: Members>(
    mut loaded: Pool<T>,
    pool: &mut Pool<T>,
    kind: usize,
    core: &mut ServerCore,
) {
    let first = pool.slots.len();
    if first == 0 {
        core::mem::swap(&mut pool.slots, &mut loaded.slots);
    } else {
        pool.slots.append(&mut loaded.slots);
    }
    core.world.directory.reserve(kind, pool.slots.len() - first);
    for index in first as u32..pool.slots.len() as u32 {
        let slot = pool.touch(index);
        slot.head.set_instance_id(assign_instance_ids(&mut slot.object, true));
        core.world.directory.insert(slot.head.id, Place { kind: kind as u32, slot: index });
    }
}
