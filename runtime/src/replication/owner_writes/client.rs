//! Turns what a game wrote to the objects that it owns into messages, for a client and for a host.

use crate::descriptor::{View, ViewMasks};
use crate::encoding::{Mode, Result};
use crate::replication::clock::TickTimes;
use crate::replication::common::indexes;
use crate::replication::protocol::{EncodedObject, Pieces, WriteFlush, WriteHead};
use crate::replication::replica::{Inbox, ReplicaEvent};
use crate::{Error, NetId};
use alloc::boxed::Box;
use alloc::vec::Vec;
use core::time::Duration;

/// Sends the pieces of an object with its version, or says why they are too large.
pub(crate) type SendWrite<'a> = &'a mut dyn FnMut(NetId, WriteHead, Pieces<'_>) -> Result;

#[derive(Debug, Default)]
pub struct WriteSender {
    /// A remote client's components are sent by its wire.
    skips_components: bool,
    /// Scratch buffers.
    encoded: EncodedObject,
    edited: Vec<(NetId, u64)>,
}

impl WriteSender {
    pub(crate) fn remote() -> Self {
        Self { skips_components: true, ..Self::default() }
    }

    pub(crate) fn send_writes(
        &mut self,
        inbox: &mut Inbox<'_>,
        times: TickTimes,
        writes: WriteFlush,
        send: SendWrite<'_>,
    ) {
        let mut edited = core::mem::take(&mut self.edited);
        edited.extend(inbox.replica.edited.all());
        inbox.replica.edited.clear();
        for (id, _) in edited.drain(..) {
            if self.send_object(id, inbox, times, writes, send) == Some(false) {
                inbox.replica.edited.mark(id, 0);
            }
        }
        self.edited = edited;
    }

    /// Returns whether nothing is left to send.
    fn send_object(
        &mut self,
        id: NetId,
        inbox: &mut Inbox<'_>,
        times: TickTimes,
        writes: WriteFlush,
        send: SendWrite<'_>,
    ) -> Option<bool> {
        let at = inbox.replica.find_live(id).filter(|_| inbox.replica.owns(id))?;
        let pool = inbox.objects.written_pool(at.kind)?;
        let (layout, write_state, events) = inbox.replica.writing(at);
        write_state.due.resize(layout.members.len(), Default::default());
        let skipped = if self.skips_components { layout.components } else { 0 };
        let dirty = pool.examine(at.slot) & layout.from_owner & !skipped;
        let due = indexes(dirty).filter(|&member| {
            writes == WriteFlush::All
                || write_state.due[member] <= times.now
                || layout.members[member].write_interval.is_zero()
        });

        let encoded = &mut self.encoded;
        let mut failures = Vec::<(usize, Error)>::new();
        encoded.clear();
        pool.visit(at.slot, due.map(|member| 1 << member).sum(), &mut |member, part| {
            let fields = layout.members[member].fields_in(Mode::Delta).union();
            let added =
                encoded.add(member, View::Public, |writer| part.write(fields, Mode::Delta, writer));
            failures.extend(added.err().map(|error| (member, error)));
        });
        let pieces = encoded.pieces(ViewMasks::ALL);
        let mut sent = pieces.views().union();
        // A write that goes ahead of a command is from the frame after the last tick.
        let ahead = if writes == WriteFlush::All {
            times.now.saturating_sub(times.before)
        } else {
            Duration::ZERO
        };
        let micros = times.now.saturating_add(ahead).as_micros() as u32;
        let head = WriteHead {
            version: write_state.version,
            micros: (sent & layout.written_motion != 0).then_some(micros),
        };
        if sent != 0 && send(id, head, pieces).is_err() {
            for member in indexes(sent) {
                let mut alone = ViewMasks::NONE;
                alone.add(View::Public, member);
                if let Err(error) = send(id, head, pieces.only(alone)) {
                    failures.push((member, error.at(layout.members[member].name, None)));
                    sent &= !(1 << member);
                }
            }
        }

        pool.visit(at.slot, sent, &mut |member, part| {
            part.clear(u64::MAX, false);
            write_state.due[member] =
                times.next_due(write_state.due[member], layout.members[member].write_interval);
        });
        write_state.failing &= dirty & !sent;
        for (member, error) in failures {
            if write_state.failing >> member & 1 == 0 {
                events.release_one(ReplicaEvent::EncodeFailed(Box::new((id, error))));
            }
            write_state.failing |= 1 << member;
        }
        if sent != 0 {
            inbox.start_recording_by_key(at);
        }
        Some(dirty == sent)
    }
}
