//! What a server's messages do to a replica.

use super::events::{Event, EventQueue, Order, Spot};
use super::intake::{Intake, Source};
use super::motion::{Follower, Lane};
use super::{Merging, NO_SLOT, Place, Replica, Tenure};
use crate::collections::hooks::{Deferral, RESUMED_AT_ONCE};
use crate::encoding::error::{Error, Result};
use crate::objects::call::{CallHead, Target};
use crate::replication::common::holder::Holder;
use crate::replication::common::layout::{Layout, indexes};
use crate::replication::common::sort::small_sort;
use crate::replication::common::{
    Channel,
    buffers::{release, remove_and_shrink},
    id_map::IdMap,
    served::Served,
    slots::Slots,
};
use crate::replication::motion::block::Block;
use crate::state::{Mode, View};
use crate::{NetId, Reader};

/// The typed half of a replica: the objects, and the values that its events carry.
pub trait Copies {
    fn pool(&mut self, kind: u16) -> &mut dyn Slots;

    /// The pool, if its type has components, or members that the owner writes.
    fn written_pool(&mut self, kind: u16) -> Option<&mut dyn Served>;

    /// Applies a patch, and stages its changes.
    fn take_in(&mut self, at: Spot, intake: &mut Intake<'_, '_>, events: &mut EventQueue)
    -> Result;

    /// Reads an rpc if `target` names one, and returns its number and its size.
    fn read_rpc(
        &mut self,
        target: Target,
        arguments: &mut Reader<'_>,
    ) -> Result<Option<(usize, usize)>>;

    /// Gives objects the samples of a lane's changed tracks, and stages the changes of the `wanted` fields.
    fn apply_motion(&mut self, lane: &Lane, wanted: u64, events: &mut EventQueue);

    /// Applies updates from `first` on with the wire's loop for this kind, if it has one.
    fn read_run(&mut self, first: Spot, run: Run<'_, '_>) -> Option<Result<Option<NetId>>>;
}

/// Updates that follow each other. Their loop returns the id of the first that is of another kind.
#[derive(Debug)]
pub struct Run<'a, 'b> {
    pub(crate) reader: &'a mut Reader<'b>,
    pub(crate) places: &'a IdMap<Place>,
    pub(crate) events: &'a mut EventQueue,
}

/// A replica with its typed half.
pub struct Inbox<'a> {
    pub(crate) replica: &'a mut Replica,
    pub(crate) copies: &'a mut dyn Copies,
}

#[cold]
pub fn no_such_object() -> Error {
    Error::invalid("a message for an object that is not there")
}

impl Inbox<'_> {
    pub(crate) fn layout(&self, at: Spot) -> &Layout {
        &self.replica.layouts[usize::from(at.kind)]
    }

    /// The object, if it has components.
    pub(crate) fn holder(&mut self, at: Spot) -> Option<Holder<'_>> {
        let layout = Some(&self.replica.layouts[usize::from(at.kind)])
            .filter(|layout| layout.components != 0)?;
        Some(Holder { id: at.id, slot: at.slot, layout, pool: self.copies.written_pool(at.kind)? })
    }

    /// An object's last update may follow its removal, in the same tick.
    pub(crate) fn known(&self, id: NetId) -> Result<Spot> {
        self.replica.find(id).ok_or_else(no_such_object)
    }

    pub(crate) fn live(&self, id: NetId) -> Result<Spot> {
        self.replica.find_live(id).ok_or_else(no_such_object)
    }

    /// Adds an object with its default state.
    pub(crate) fn spawn(&mut self, id: NetId, kind: usize) -> Result<Spot> {
        let replica = &mut *self.replica;
        let is_free = id != NetId::NONE && replica.find_live(id).is_none();
        let Some(layout) = replica.layouts.get(kind).filter(|_| is_free) else {
            return Err(Error::invalid("a spawn of an unknown type, or with an id in use"));
        };
        // An earlier copy stays until its events are polled, as they may be kept in it.
        if let Some(old) = replica.find(id).filter(|old| old.slot != NO_SLOT) {
            self.copies.pool(old.kind).head(old.slot).retire();
        }
        let (kind, is_copied) = (kind as u16, !replica.hooks_only || layout.is_copied);
        let slot = if is_copied { self.copies.pool(kind).create(id) } else { NO_SLOT };
        replica.places.insert(id, Place { slot, kind, tenure: Tenure::Observer, gone: false });
        let at = Spot { id, slot, kind };
        replica.owned.unmark(id);
        replica.note_change(id, u64::MAX);
        replica.events.stage(Order::Spawn(id), Event::Spawned(at));
        Ok(at)
    }

    pub(crate) fn despawn(&mut self, at: Spot) {
        let size = self.layout(at).size;
        let replica = &mut *self.replica;
        replica.places.get_mut(at.id).into_iter().for_each(|place| place.gone = true);
        replica.despawned.push(at);
        replica.motion.iter_mut().for_each(|motion| motion.lose(at, false));
        replica.lent.unmark(at.id);
        remove_and_shrink(&mut replica.pens, at.id);
        replica.events.stage(Order::Despawn(at.id), Event::Despawned(at));
        replica.events.charge(size);
    }

    /// The old owner's copy of the owner-only fields returns to the defaults.
    pub(crate) fn set_owned(&mut self, at: Spot, owned: bool) -> Result {
        let place = self.replica.places.get_mut(at.id).ok_or_else(no_such_object)?;
        if (place.tenure == Tenure::Owner) == owned {
            return Ok(());
        }
        place.tenure = if owned { Tenure::Owner } else { Tenure::FormerOwner };
        if owned {
            self.replica.owned.mark(at.id, 0);
            self.start_recording_by_key(at);
        } else {
            let private = self.layout(at).sides.within(View::Private);
            self.replica.note_change(at.id, private);
            self.replica.owned.unmark(at.id);
            self.replica.motion.iter_mut().for_each(|motion| motion.lose(at, true));
            remove_and_shrink(&mut self.replica.pens, at.id);
        }
        if !owned && at.slot != NO_SLOT {
            for member in indexes(self.layout(at).sides.within(View::Private)) {
                self.take_in(at, member, View::Private, Mode::Initial, Source::Defaults)?;
            }
        }
        self.replica.events.stage(Order::Ownership(at.id), Event::Ownership { at, owned });
        Ok(())
    }

    /// Has an owned object's dictionaries and sets name entries by key, if the server merges them.
    pub(crate) fn start_recording_by_key(&mut self, at: Spot) {
        let members = self.layout(at).merged_members();
        if members != 0
            && self.replica.merging == Merging::ByEditedKeys
            && let Some(pool) = self.copies.written_pool(at.kind)
        {
            pool.visit(at.slot, members, &mut |_, part| part.start_recording_by_key());
        }
    }

    /// Reads and applies one behaviour. A failure must end the connection.
    pub(crate) fn read(
        &mut self,
        at: Spot,
        member: usize,
        view: View,
        mode: Mode,
        reader: &mut Reader<'_>,
    ) -> Result {
        self.take_in(at, member, view, mode, Source::Wire(reader))
    }

    fn take_in(
        &mut self,
        at: Spot,
        member: usize,
        view: View,
        mode: Mode,
        source: Source<'_, '_>,
    ) -> Result {
        let layout = &self.layout(at).members[member];
        let kept = if self.replica.hooks_only { layout.copied } else { u64::MAX };
        let allowed = if mode == Mode::Initial { layout.hooked_initial } else { layout.hooked };
        let never_skips = self.layout(at).from_owner >> member & 1 != 0
            && self.replica.places.get(at.id).is_some_and(|place| place.tenure != Tenure::Observer);
        let deferral = Deferral { allowed, never_skips, ..Deferral::default() };
        let is_reset = matches!(source, Source::Defaults);
        let fields = if is_reset { layout.fields | layout.motion } else { layout.fields }
            .within(view)
            & kept;
        let merge = if never_skips { self.replica.take_merge(at, member, fields) } else { None };
        let mut intake =
            Intake { member, fields, mode, source, deferral, merge, drops_write: false };
        self.replica.note_change(at.id, 1 << member);
        let events = &mut self.replica.events;
        self.copies.take_in(at, &mut intake, events)?;
        for field in indexes(intake.deferral.taken) {
            let (member, field) = (member as u8, field as u8);
            events.stage(
                Order::Change { id: at.id, member, field },
                Event::Backlog { at, member, field },
            );
        }
        events.charge(intake.deferral.bytes);
        if never_skips && intake.drops_write {
            self.replica.report_dropped_write(at.id, 1 << member);
        }
        Ok(())
    }

    fn with_motion(&mut self, act: impl FnOnce(&mut dyn Follower, &mut Self) -> Result) -> Result {
        let Some(mut motion) = self.replica.motion.take() else { return Ok(()) };
        let result = act(&mut *motion, self);
        self.replica.motion = Some(motion);
        result
    }

    /// Reads the motion with which the object's spawn ends, if it has any.
    pub(crate) fn read_spawned_motion(&mut self, at: Spot, reader: &mut Reader<'_>) -> Result {
        self.with_motion(|motion, inbox| motion.read_spawn(at, reader, inbox))
    }

    /// Takes a block, less its stamp.
    pub(crate) fn read_motion(&mut self, block: Block, bits: &[u8]) -> Result {
        self.with_motion(|motion, inbox| motion.read_block(block, bits, inbox))
    }

    pub(crate) fn end_motion(&mut self) -> Result {
        self.with_motion(|motion, inbox| motion.end_tick(inbox))
    }

    /// See [`Copies::read_run`].
    pub(crate) fn read_run(
        &mut self,
        first: Spot,
        reader: &mut Reader<'_>,
    ) -> Option<Result<Option<NetId>>> {
        let Replica { places, events, changes: None, .. } = self.replica else { return None };
        self.copies.read_run(first, Run { reader, places, events })
    }

    /// Stages an rpc, and returns whether it is known. An unreliable one may outlive its object.
    pub(crate) fn read_rpc(&mut self, head: CallHead<'_>, channel: Channel) -> Result<bool> {
        let Some(at) = self.replica.find_live(head.id) else { return Ok(false) };
        let target = head.target(at.kind.into(), at.slot);
        let read = self.copies.read_rpc(target, &mut Reader::new(head.arguments))?;
        let Some((number, size)) = read else { return Ok(false) };
        let order = if channel == Channel::Reliable { Order::Call } else { Order::Unreliable };
        self.replica.events.stage(order, Event::Typed(number));
        self.replica.events.charge(size);
        Ok(true)
    }

    /// The next event that is released. It is never a backlog.
    pub(crate) fn poll(&mut self) -> Option<Event> {
        loop {
            match self.replica.events.pop() {
                Some(Event::Backlog { at, member, field }) => self.resume(at, member, field),
                None => {
                    if !self.replica.events.has_staged_despawn()
                        && !self.replica.despawned.is_empty()
                    {
                        self.drop_despawned();
                    }
                    return None;
                }
                Some(Event::NotReady) => {
                    self.replica.readiness.poll();
                    return Some(Event::NotReady);
                }
                event => return event,
            }
        }
    }

    fn resume(&mut self, at: Spot, member: u8, field: u8) {
        let mut intake = Intake {
            member: member.into(),
            fields: 1 << field,
            mode: Mode::Delta,
            source: Source::Backlog,
            deferral: Deferral { allowed: 1 << field, ..Deferral::default() },
            merge: None,
            drops_write: false,
        };
        self.replica.events.expand(
            Event::Backlog { at, member, field },
            RESUMED_AT_ONCE,
            |events| {
                // It reads no bytes, so it cannot fail.
                let _ = self.copies.take_in(at, &mut intake, events);
            },
        );
    }

    fn drop_despawned(&mut self) {
        let Replica { places, despawned, owned, changes, motion, .. } = self.replica;
        small_sort(despawned, |a, b| a.kind < b.kind);
        for alike in despawned.chunk_by(|a, b| a.kind == b.kind) {
            let pool = self.copies.pool(alike[0].kind);
            for at in alike {
                if places.get(at.id).is_some_and(|place| place.gone) {
                    places.remove(at.id);
                    changes.iter_mut().chain([&mut *owned]).for_each(|marks| marks.unmark(at.id));
                }
                if at.slot != NO_SLOT {
                    pool.free(at.slot);
                }
            }
            let Some(len) = pool.compact() else { continue };
            for slot in 0..len {
                places.get_mut(pool.head(slot).id).into_iter().for_each(|place| place.slot = slot);
            }
            if let Some(motion) = motion {
                motion.compact(alike[0].kind.into(), &|id| Some(places.get(id)?.slot));
            }
        }
        release(despawned);
    }
}
