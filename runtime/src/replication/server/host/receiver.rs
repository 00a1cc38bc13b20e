//! Applies a tick to the host's replica at once, where a remote client would be sent packets.

use super::Host;
use crate::encoding::{Mode, Result};
use crate::objects::CallHead;
use crate::replication::common::ObjectLayout;
use crate::replication::protocol::{Notice, Pieces};
use crate::replication::replica::{EventOrder, Inbox, Replica, ReplicaObjects};
use crate::replication::server::connections::Peer;
use crate::{Channel, Error, NetId, Reader};
use alloc::vec::Vec;

/// The host during a tick.
pub struct HostReceiver<'a> {
    pub peer: Peer,
    pub inbox: Inbox<'a>,
    /// The objects that it loses once it has had this tick's rpcs.
    removals: Vec<NetId>,
    /// The first error, which only hand-written serializers can cause. It ends the host's connection.
    error: Option<Error>,
}

impl<'a> HostReceiver<'a> {
    /// `None` unless a host is connected.
    #[inline]
    pub fn of<'b: 'a>(
        host: &'a mut Option<Host>,
        objects: Option<&'a mut (dyn ReplicaObjects + 'b)>,
    ) -> Option<Self> {
        let host = host.as_mut()?;
        let peer = host.peer()?;
        let inbox = Inbox { replica: &mut host.replica, objects: objects? };
        Some(Self { peer, inbox, removals: Vec::new(), error: None })
    }

    /// Whether it must hear of every change to an object of this type, so that no fast path may send one.
    #[inline]
    pub fn follows(&self, layout: &ObjectLayout) -> bool {
        layout.is_copied || self.inbox.replica.changes.is_some()
    }

    pub fn note_result(&mut self, result: Result) {
        self.error = self.error.take().or(result.err());
    }

    pub fn spawn(&mut self, id: NetId, kind: u32) {
        let spawned = self.inbox.spawn(id, kind as usize);
        self.note_result(spawned.map(drop));
    }

    pub fn take_state(&mut self, id: NetId, pieces: Pieces<'_>, mode: Mode) {
        for (member, view, bytes) in pieces.iter() {
            self.inbox.replica.events.charge_packet(bytes.len());
            let reader = &mut Reader::new(bytes);
            let found = self.inbox.live(id);
            let read = found.and_then(|at| self.inbox.read(at, member, view.into(), mode, reader));
            self.note_result(read);
        }
    }

    pub fn take_notice(&mut self, notice: Notice<'_>) {
        let result = match notice {
            Notice::Ownership(id, ownership) => {
                self.inbox.live(id).and_then(|at| self.inbox.set_owned(at, ownership.owned))
            }
            Notice::Hide(id) | Notice::Despawn(id) => return self.removals.push(id),
            _ => apply_notice(self.inbox.replica, notice),
        };
        self.note_result(result);
    }

    pub fn take_rpc(&mut self, head: CallHead<'_>, channel: Channel) {
        self.inbox.replica.events.charge_packet(head.arguments.len());
        let read = self.inbox.live(head.id).and_then(|_| self.inbox.read_rpc(head, channel));
        self.note_result(read.map(drop));
    }

    pub fn apply_removals(&mut self) {
        for id in core::mem::take(&mut self.removals) {
            let removed = self.inbox.live(id).map(|at| self.inbox.despawn(at));
            self.note_result(removed);
        }
    }

    pub fn into_error(self) -> Option<Error> {
        self.error
    }
}

/// Applies a notice that needs none of the typed objects.
pub fn apply_notice(replica: &mut Replica, notice: Notice<'_>) -> Result {
    match notice {
        Notice::Admitted => replica.admit(),
        Notice::NotReady => replica.set_not_ready(),
        Notice::Synced => replica.finish_sync(),
        Notice::Version(id, version) => replica.set_version(id, version),
        Notice::EditedKeys(id, member, bit, keys) => {
            replica.expect_merge(id, member, bit, keys.clone());
        }
        Notice::WriteDropped(id, members) => replica.report_dropped_write(id, members),
        Notice::Answer(id, outcome) => replica.answer(id, outcome)?,
        Notice::Message { message, is_about_level } => {
            let order = if is_about_level { EventOrder::Closing } else { EventOrder::Opening };
            replica.take_message(order, message.clone());
        }
        // The host has no use for the others.
        _ => {}
    }
    Ok(())
}
