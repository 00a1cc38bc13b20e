//! What a server's messages do to a replica.

use super::update::PatchSource;
use super::{
    EventOrder, EventQueue, MemberUpdate, MergePolicy, NO_SLOT, ObjectRef, OwnerRole, Replica,
    ReplicaEntry, ReplicaEvent,
};
use crate::collections::{Deferral, RESUMED_AT_ONCE};
use crate::descriptor::ViewSet;
use crate::encoding::{Error, Result};
use crate::objects::{CallHead, Target};
use crate::replication::common::{
    Channel, DynObject, DynPool, DynSlots, IdMap, ObjectLayout, indexes, remove_and_shrink,
};
use crate::replication::motion::{Block, MotionReceiver, ReceiverLane};
use crate::state::Mode;
use crate::{NetId, Reader, Writer};

/// The typed half of a replica: the objects, and the values that its events carry.
pub trait ReplicaObjects {
    fn pool(&mut self, kind: u16) -> &mut dyn DynSlots;

    /// The pool, if its type has components, or members that the owner writes.
    fn written_pool(&mut self, kind: u16) -> Option<&mut dyn DynPool>;

    /// Applies a patch, and stages its changes.
    fn apply_update(
        &mut self,
        at: ObjectRef,
        update: &mut MemberUpdate<'_, '_>,
        events: &mut EventQueue,
    ) -> Result;

    /// Reads an rpc if `target` names one, and returns its number and its size.
    fn read_rpc(
        &mut self,
        target: Target,
        arguments: &mut Reader<'_>,
    ) -> Result<Option<(usize, usize)>>;

    /// Gives objects the samples of a lane's changed tracks, and stages the changes of the `wanted` fields.
    fn apply_motion(&mut self, lane: &ReceiverLane, wanted: u64, events: &mut EventQueue);

    /// Writes some fields of a member that has motion, in their initial form.
    fn write_fields(
        &self,
        at: ObjectRef,
        member: usize,
        fields: u64,
        writer: &mut Writer,
    ) -> Result;

    /// Applies updates from `first` on with the wire's loop for this kind, if it has one.
    fn read_run(
        &mut self,
        first: ObjectRef,
        run: UpdateRun<'_, '_>,
    ) -> Option<Result<Option<NetId>>>;
}

/// Updates that follow each other. Their loop returns the id of the first that is of another kind.
#[derive(Debug)]
pub struct UpdateRun<'a, 'b> {
    pub(crate) reader: &'a mut Reader<'b>,
    pub(crate) places: &'a IdMap<ReplicaEntry>,
    pub(crate) events: &'a mut EventQueue,
}

/// A replica with its typed half.
pub struct Inbox<'a> {
    pub(crate) replica: &'a mut Replica,
    pub(crate) objects: &'a mut dyn ReplicaObjects,
}

#[cold]
pub fn no_such_object() -> Error {
    Error::invalid("a message for an object that is not there")
}

impl Inbox<'_> {
    pub(crate) fn layout(&self, at: ObjectRef) -> &ObjectLayout {
        &self.replica.layouts[usize::from(at.kind)]
    }

    /// The object, if it has components.
    pub(crate) fn dyn_object(&mut self, at: ObjectRef) -> Option<DynObject<'_>> {
        let layout = &self.replica.layouts[usize::from(at.kind)];
        let pool = self.objects.written_pool(at.kind).filter(|_| layout.components != 0)?;
        Some(DynObject { id: at.id, slot: at.slot, layout, pool })
    }

    /// An object's last update may follow its removal, in the same tick.
    pub(crate) fn known(&self, id: NetId) -> Result<ObjectRef> {
        self.replica.find(id).ok_or_else(no_such_object)
    }

    pub(crate) fn live(&self, id: NetId) -> Result<ObjectRef> {
        self.replica.find_live(id).ok_or_else(no_such_object)
    }

    /// Adds an object with its default state.
    pub(crate) fn spawn(&mut self, id: NetId, kind: usize) -> Result<ObjectRef> {
        let replica = &mut *self.replica;
        let is_free = id != NetId::NONE && replica.find_live(id).is_none();
        let Some(layout) = replica.layouts.get(kind).filter(|_| is_free) else {
            return Err(Error::invalid("a spawn of an unknown type, or with an id in use"));
        };
        // An earlier copy stays until its events are polled, as they may be kept in it.
        if let Some(old) = replica.find(id).filter(|old| old.slot != NO_SLOT) {
            self.objects.pool(old.kind).head(old.slot).retire();
        }
        let kind = kind as u16;
        let is_copied = !replica.is_host || layout.is_copied;
        let slot = if is_copied { self.objects.pool(kind).create(id) } else { NO_SLOT };
        replica.places.insert(id, ReplicaEntry { slot, kind, ..ReplicaEntry::default() });
        let at = ObjectRef { id, slot, kind };
        if let Some(motion) = &mut replica.motion {
            motion.spawn(at);
        }
        replica.owned.unmark(id);
        replica.note_change(id, u64::MAX);
        replica.events.stage(EventOrder::Spawn(id), ReplicaEvent::Spawned(at));
        Ok(at)
    }

    pub(crate) fn despawn(&mut self, at: ObjectRef) {
        let size = self.layout(at).size;
        let replica = &mut *self.replica;
        if let Some(place) = replica.places.get_mut(at.id) {
            place.gone = true;
        }
        replica.despawned.push(at);
        if let Some(motion) = &mut replica.motion {
            motion.despawn(at);
        }
        replica.edited.unmark(at.id);
        remove_and_shrink(&mut replica.write_states, at.id);
        replica.events.stage(EventOrder::Despawn(at.id), ReplicaEvent::Despawned(at));
        replica.events.charge(size);
    }

    /// The old owner's copy of the owner-only fields returns to the defaults.
    pub(crate) fn set_owned(&mut self, at: ObjectRef, owned: bool) -> Result {
        let place = self.replica.places.get_mut(at.id).ok_or_else(no_such_object)?;
        if (place.role == OwnerRole::Owner) == owned {
            return Ok(());
        }
        place.role = if owned { OwnerRole::Owner } else { OwnerRole::FormerOwner };
        if let Some(motion) = &mut self.replica.motion {
            motion.change_owner(at, owned);
        }
        if owned {
            self.replica.owned.mark(at.id, 0);
            self.start_recording_by_key(at);
        } else {
            let private = self.layout(at).views.within(ViewSet::OWNER);
            self.replica.note_change(at.id, private);
            self.replica.owned.unmark(at.id);

            remove_and_shrink(&mut self.replica.write_states, at.id);
        }
        if !owned && at.slot != NO_SLOT {
            for member in indexes(self.layout(at).views.within(ViewSet::OWNER)) {
                self.apply_update(
                    at,
                    member,
                    ViewSet::OWNER,
                    Mode::Initial,
                    PatchSource::Defaults,
                )?;
            }
        }
        let event = ReplicaEvent::Ownership { at, owned };
        self.replica.events.stage(EventOrder::Ownership(at.id), event);
        Ok(())
    }

    /// Has an owned object's dictionaries and sets name entries by key, if the server merges them.
    pub(crate) fn start_recording_by_key(&mut self, at: ObjectRef) {
        let members = self.layout(at).merged_members();
        if members != 0
            && self.replica.merging == MergePolicy::ByEditedKeys
            && let Some(pool) = self.objects.written_pool(at.kind)
        {
            pool.visit(at.slot, members, &mut |_, part| part.start_recording_by_key());
        }
    }

    /// Reads and applies one behaviour. A failure must end the connection.
    pub(crate) fn read(
        &mut self,
        at: ObjectRef,
        member: usize,
        view: ViewSet,
        mode: Mode,
        reader: &mut Reader<'_>,
    ) -> Result {
        self.apply_update(at, member, view, mode, PatchSource::Wire(reader))
    }

    fn apply_update(
        &mut self,
        at: ObjectRef,
        member: usize,
        view: ViewSet,
        mode: Mode,
        source: PatchSource<'_, '_>,
    ) -> Result {
        let layout = &self.layout(at).members[member];
        let kept = if self.replica.is_host { layout.copied } else { u64::MAX };
        let allowed = if mode == Mode::Initial { layout.hooked_initial } else { layout.hooked };
        let has_owned = |place: ReplicaEntry| place.role != OwnerRole::Observer;
        let never_skips =
            layout.from_owner && self.replica.places.get(at.id).is_some_and(has_owned);
        let deferral = Deferral { allowed, never_skips, ..Deferral::default() };
        let is_reset = matches!(source, PatchSource::Defaults);
        let fields = (layout.fields_in(mode) | layout.motion.when(is_reset)).within(view) & kept;
        if mode == Mode::Delta && layout.sampled.within(view) != 0 {
            self.keep_fields(at, member);
        }
        let merge = if never_skips { self.replica.take_merge(at, member, fields) } else { None };
        let mut update =
            MemberUpdate { member, fields, mode, source, deferral, merge, drops_write: false };
        self.replica.note_change(at.id, 1 << member);
        let events = &mut self.replica.events;
        self.objects.apply_update(at, &mut update, events)?;
        for field in indexes(update.deferral.taken) {
            let member = member as u8;
            let field = field as u8;
            let order = EventOrder::Change { id: at.id, member, field };
            events.stage(order, ReplicaEvent::Backlog { at, member, field });
        }
        events.charge(update.deferral.bytes);
        if never_skips && update.drops_write {
            self.replica.report_dropped_write(at.id, 1 << member);
        }
        Ok(())
    }

    /// Keeps what a sample needs of a member that is about to change.
    fn keep_fields(&mut self, at: ObjectRef, member: usize) {
        let views = self.replica.views_of(at.id);
        let fields = self.layout(at).members[member].sampled.within(views);
        if let Some(motion) = &mut self.replica.motion {
            motion.keep_fields(at, member, fields, self.objects);
        }
    }

    fn with_motion(
        &mut self,
        act: impl FnOnce(&mut dyn MotionReceiver, &mut Self) -> Result,
    ) -> Result {
        let Some(mut motion) = self.replica.motion.take() else { return Ok(()) };
        let result = act(&mut *motion, self);
        self.replica.motion = Some(motion);
        result
    }

    /// Reads the motion with which the object's spawn ends, if it has any.
    pub(crate) fn read_spawned_motion(&mut self, at: ObjectRef, reader: &mut Reader<'_>) -> Result {
        self.with_motion(|motion, inbox| motion.read_spawn(at, reader, inbox))
    }

    /// Takes a block, less its stamp.
    pub(crate) fn read_motion(&mut self, block: Block, bits: &[u8]) -> Result {
        self.with_motion(|motion, inbox| motion.read_block(block, bits, inbox))
    }

    pub(crate) fn end_motion(&mut self) -> Result {
        self.with_motion(|motion, inbox| motion.end_tick(inbox))
    }

    /// See [`ReplicaObjects::read_run`].
    pub(crate) fn read_run(
        &mut self,
        first: ObjectRef,
        reader: &mut Reader<'_>,
    ) -> Option<Result<Option<NetId>>> {
        if self.layout(first).is_sampled {
            return None;
        }
        let Replica { places, events, changes: None, .. } = self.replica else { return None };
        self.objects.read_run(first, UpdateRun { reader, places, events })
    }

    /// Stages an rpc, and returns whether it is known. An unreliable one may outlive its object.
    pub(crate) fn read_rpc(&mut self, head: CallHead<'_>, channel: Channel) -> Result<bool> {
        let Some(at) = self.replica.find_live(head.id) else { return Ok(false) };
        let target = head.target(at.kind.into(), at.slot);
        let read = self.objects.read_rpc(target, &mut Reader::new(head.arguments))?;
        let Some((number, size)) = read else { return Ok(false) };
        let order =
            if channel == Channel::Reliable { EventOrder::Call } else { EventOrder::Unreliable };
        self.replica.events.stage(order, ReplicaEvent::Typed(number));
        self.replica.events.charge(size);
        Ok(true)
    }

    /// The next event that is released. It is never a backlog.
    pub(crate) fn poll(&mut self) -> Option<ReplicaEvent> {
        loop {
            match self.replica.events.pop(self.replica.clock.playback_time()) {
                Some(ReplicaEvent::Backlog { at, member, field }) => self.resume(at, member, field),
                None => {
                    if self.replica.polled_despawns > 0 && !self.replica.events.has_staged_despawn()
                    {
                        self.drop_polled();
                    }
                    return None;
                }
                Some(event @ ReplicaEvent::Despawned(_)) => {
                    self.replica.polled_despawns += 1;
                    return Some(event);
                }
                Some(ReplicaEvent::NotReady) => {
                    self.replica.readiness.poll();
                    return Some(ReplicaEvent::NotReady);
                }
                event => return event,
            }
        }
    }

    fn resume(&mut self, at: ObjectRef, member: u8, field: u8) {
        let mut update = MemberUpdate {
            member: member.into(),
            fields: 1 << field,
            mode: Mode::Delta,
            source: PatchSource::Backlog,
            deferral: Deferral { allowed: 1 << field, ..Deferral::default() },
            merge: None,
            drops_write: false,
        };
        let rest = ReplicaEvent::Backlog { at, member, field };
        self.replica.events.expand(rest, RESUMED_AT_ONCE, |events| {
            // It reads no bytes, so it cannot fail.
            let _ = self.objects.apply_update(at, &mut update, events);
        });
    }
}
