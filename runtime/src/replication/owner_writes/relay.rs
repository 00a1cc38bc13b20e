//! What a tick does for an object that its owner writes: it passes the writes on, and corrects the owner.

use super::Authority;
use crate::descriptor::{View, ViewMasks};
use crate::encoding::Mode;
use crate::replication::protocol::Notice;
use crate::replication::server::connections::Peer;
use crate::replication::server::send::{EncodeFor, MemberView, ObjectState, UpdateSender};
use crate::replication::server::tick::UpdateStep;
use crate::replication::server::visibility::ClientDiff;
use crate::replication::server::world::{NEXT_TICK, ObjectRecord};
use crate::state::CopyUpdate;
use alloc::boxed::Box;
use alloc::vec::Vec;
use core::time::Duration;

/// Takes the place of the plain update. Returns when the object must be looked at again, if it must.
pub fn send_written_object(
    step: &mut UpdateStep<'_, '_>,
    object: &mut ObjectState<'_>,
    record: &mut ObjectRecord,
    mut authority: Box<Authority>,
) -> Option<Duration> {
    let layout = object.layout;
    let owner = record.lasting_owner();
    // What the owner lacks of these members comes as a correction instead, which has a version.
    let missing = owner.map_or(ViewMasks::NONE, |owner| record.pending_resync(owner));
    record.update_resyncs(|resync| {
        resync.missing & !layout.written_views().when(Some(resync.peer) == owner)
    });
    authority.settle(step.sender.times.now);

    let is_remote = owner != step.sender.receivers.host_peer();
    let mut dirty = object.pool.examine(object.place.slot);
    object.pool.visit(object.place.slot, layout.from_owner, &mut |member, behaviour| {
        let state = &mut authority.members[member];
        let own = &layout.members[member];
        if missing.union() >> member & 1 == 1 {
            state.replace(u64::MAX);
        }
        state.due = (state.due | behaviour.own_pending()) & own.fields_in(Mode::Resend).union();
        // The wire itself corrects a remote owner's components.
        if is_remote && layout.is_component(member) {
            state.due = 0;
        }
        // The collections have recorded the owner's operations themselves.
        behaviour.mark(core::mem::take(&mut state.relayed) & !own.collections);
        dirty |= u64::from(behaviour.pending() != 0) << member;
    });
    let wake_at = step.send_changes(object, record, dirty);
    let is_due = |authority: &Authority| authority.members.iter().any(|state| state.due != 0);
    if let Some(owner) = owner.filter(|_| is_due(&authority)) {
        send_correction(step.sender, object, record, owner, &mut authority);
    } else {
        authority.is_old_owner_behind = owner.is_none() && is_due(&authority);
        for state in &mut authority.members {
            state.due = 0;
        }
    }
    let times = [wake_at, authority.settle_at, is_due(&authority).then_some(NEXT_TICK)];
    record.authority = Some(authority);
    times.into_iter().flatten().min()
}

/// Sends the owner the whole value of each field that is due. What fails to encode stays due.
fn send_correction(
    sender: &mut UpdateSender<'_>,
    object: &mut ObjectState<'_>,
    record: &mut ObjectRecord,
    owner: Peer,
    authority: &mut Authority,
) {
    let ObjectState { id, place, layout, .. } = *object;
    let target = sender.receivers.encoding_for(owner);
    sender.encoder.encoded(target).clear();
    object.pool.visit(place.slot, layout.from_owner, &mut |member, behaviour| {
        let due = authority.members[member].due;
        for view in View::ALL {
            if layout.members[member].fields_in(Mode::Resend)[view] & due != 0 {
                let part = MemberView { id, layout, member, view, behaviour };
                sender.encoder.add(target, part, due, Mode::Resend);
            }
        }
    });
    sender.report_failures(record);
    let UpdateSender { encoder, receivers, peers, times, .. } = sender;
    let pieces = encoder.pieces(target, ViewMasks::ALL);
    if pieces.is_empty() {
        return;
    }
    let version = authority.next_version(times.now);
    object.pool.visit(place.slot, pieces.views().union(), &mut |member, behaviour| {
        let own = &layout.members[member];
        let state = &mut authority.members[member];
        let encoded: u64 =
            pieces.views().views_with(member).map(|view| own.fields_in(Mode::Resend)[view]).sum();
        let fields = state.due & encoded;
        let mut update =
            CopyUpdate { copies: &mut state.copies, fields, version, edited: Vec::new() };
        if peers[owner].merges_keys && fields & own.merged != 0 {
            behaviour.update_owner_copies(&mut update);
        }
        let mut merged = 0;
        for (bit, keys) in update.edited {
            merged |= bit;
            for view in own.fields.views_with(bit.trailing_zeros() as usize) {
                let notice = Notice::EditedKeys(id, member, bit, &keys);
                receivers.send_notice(place.kind, owner, view, notice);
            }
        }
        authority.note_correction(member, fields, merged);
    });
    receivers.send_update(object, owner, pieces);
    receivers.send_notice(place.kind, owner, View::Owner, Notice::Version(id, version));
}

/// Sends a former owner the members that it wrote. Its copy lacks this tick's changes, and may hold
/// writes that will now be dropped.
pub fn resync_former_owner(
    sender: &mut UpdateSender<'_>,
    object: &mut ObjectState<'_>,
    record: &mut ObjectRecord,
    former: ClientDiff,
) {
    let UpdateSender { encoder, receivers, .. } = sender;
    let target = receivers.encoding_for(former.peer);
    // The wire itself sees to a remote client's components.
    let by_wire = object.layout.component_views().when(target == EncodeFor::Remote);
    let written = object.layout.written_views() & ViewMasks::PUBLIC & !by_wire;
    let is_behind = record.authority.as_ref().is_some_and(|it| it.is_old_owner_behind);
    if !is_behind && (!former.keeps || receivers.wire.defers_former_owner_state()) {
        // It has missed nothing, so this can follow with the next tick.
        return record.queue_resync(former.peer, written.when(former.keeps));
    }
    receivers.note_change(object.id, former.peer, written);
    let missing = encoder.whole(object, target, written, ViewMasks::NONE, Mode::Resend);
    record.queue_resync(former.peer, missing.unwrap_or(written));
    receivers.send_update(object, former.peer, encoder.pieces(target, written));
}

/// Lets the `new` owner write, if it is not the `old` one.
pub fn grant_authority(
    sender: &mut UpdateSender<'_>,
    object: &mut ObjectState<'_>,
    record: &mut ObjectRecord,
    old: Option<ClientDiff>,
    new: Option<ClientDiff>,
) {
    let ObjectState { id, place, layout, .. } = *object;
    let authority =
        record.authority.get_or_insert_with(|| Authority::new(layout.members.len()).into());
    if old.map(|old| old.peer) == new.map(|new| new.peer) {
        return;
    }
    let may_cross = old.is_some() || new.is_some_and(|new| new.had);
    let version = authority.change_hands(may_cross, sender.times.now);
    let Some(new) = new else { return };
    sender.receivers.send_notice(place.kind, new.peer, View::Owner, Notice::Version(id, version));
    if sender.peers[new.peer].merges_keys {
        object.pool.visit(place.slot, layout.merged_members(), &mut |member, behaviour| {
            // What is still pending has failed to encode, so the owner does not have it.
            let fields = !behaviour.pending();
            let copies = &mut authority.members[member].copies;
            let edited = Vec::new();
            behaviour.update_owner_copies(&mut CopyUpdate { copies, fields, version, edited });
        });
    }
}
