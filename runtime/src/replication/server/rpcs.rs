//! Rpcs: written and addressed when they are called, and sent after the tick's state.

use super::directory::Place;
use super::outbox::{Lane, recycle};
use super::peers::{Peer, Phase};
use super::{Hub, Server};
use crate::replication::events::{ClientEvent, Order};
use crate::replication::protocol::{Protocol, write_checked};
use crate::schema::call::{AnyCall, Outbound};
use crate::{CallError, Channel, ClientId, Handle, Replicated, Writer, encoding::error};
use alloc::vec::Vec;
use core::{mem, ops::Range};

const MAX_QUEUED_CALLS: usize = 1 << 16;
pub(super) const MAX_QUEUED_BYTES: usize = 16 << 20;

pub(super) struct Queue<S: Replicated> {
    calls: Vec<Queued<S>>,
    bytes: Writer,
    /// Each recipient, and whether it had the object when the call was made.
    recipients: Vec<(Peer, bool)>,
}

struct Queued<S: Replicated> {
    place: Place,
    channel: Channel,
    bytes: Range<usize>,
    recipients: Range<usize>,
    for_host: Option<S::Rpc>,
}

impl<S: Replicated> Default for Queue<S> {
    fn default() -> Self {
        Self { calls: Vec::new(), bytes: Writer::new(), recipients: Vec::new() }
    }
}

impl<S: Replicated> Server<S> {
    /// Calls an rpc on the clients that see the object, or a `#[target]` one on its owner. It
    /// arrives after the state of the next tick.
    ///
    /// # Errors
    /// If the object is gone, the arguments are over a limit, or 65,536 calls or 16 MiB are waiting.
    pub fn rpc<T, C>(&mut self, object: Handle<T>, rpc: C) -> Result<(), CallError>
    where
        S::Rpc: From<(Handle<T>, C)>,
    {
        self.send_rpc(None, (object, rpc).into())
    }

    /// Calls an rpc on one client, if it sees the object.
    ///
    /// # Errors
    /// As for [`rpc`](Self::rpc), or if the client is gone.
    pub fn rpc_to<T, C>(
        &mut self,
        client: ClientId,
        object: Handle<T>,
        rpc: C,
    ) -> Result<(), CallError>
    where
        S::Rpc: From<(Handle<T>, C)>,
    {
        self.send_rpc(Some(client), (object, rpc).into())
    }

    /// [`rpc`](Self::rpc) or [`rpc_to`](Self::rpc_to), for an object that has the same behaviour
    /// twice.
    ///
    /// # Errors
    /// As for those.
    pub fn send_rpc(&mut self, client: Option<ClientId>, rpc: S::Rpc) -> Result<(), CallError> {
        let hub = &mut self.hub;
        let target = client.map(|client| hub.peers.find(client).ok_or(CallError::NotConnected));
        let start = hub.rpcs.recipients.len();
        hub.queue_rpc(target.transpose()?, rpc).inspect_err(|_| hub.rpcs.recipients.truncate(start))
    }
}

impl<S: Replicated> Hub<S> {
    fn queue_rpc(&mut self, target: Option<Peer>, mut rpc: S::Rpc) -> Result<(), CallError> {
        let outbound = rpc.outbound();
        let place =
            self.directory.find(outbound.id).filter(|place| place.kind as usize == outbound.kind);
        let place = place.ok_or(CallError::NoSuchObject)?;
        if self.rpcs.calls.len() >= MAX_QUEUED_CALLS || self.rpcs.bytes.len() >= MAX_QUEUED_BYTES {
            return Err(CallError::QueueFull);
        }
        let info = outbound.call.info();
        let recipients = self.address_rpc(place, target, info.target);
        let peers = &self.rpcs.recipients[recipients.clone()];
        let to_host = peers.iter().any(|&(peer, _)| self.is_host(peer));
        let to_remotes = peers.len() > usize::from(to_host);
        let start = self.rpcs.bytes.len();
        let unreliable = info.unreliable && self.config.unreliable;
        let mut channel = if unreliable { Channel::Unreliable } else { Channel::Reliable };
        if to_remotes {
            channel = self
                .write_rpc(&outbound, channel)
                .map_err(|e| e.at(info.behaviour, Some(info.name)))?;
        }
        outbound.call.round();
        if to_host || to_remotes {
            let (bytes, for_host) = (start..self.rpcs.bytes.len(), to_host.then_some(rpc));
            self.rpcs.calls.push(Queued { place, channel, bytes, recipients, for_host });
        }
        Ok(())
    }

    /// Recipients are fixed now, so that a client never hears a call made while it could not see.
    fn address_rpc(&mut self, place: Place, target: Option<Peer>, to_owner: bool) -> Range<usize> {
        let Self { rpcs, peers, directory, .. } = self;
        let record = &directory[place];
        let start = rpcs.recipients.len();
        let mut offer = |peer: Peer| {
            if peers[peer].is_ready() && record.wanted.sees(peer) {
                rpcs.recipients.push((peer, peers[peer].synced && record.current.sees(peer)));
            }
        };
        if target.is_some() || to_owner {
            target.or(record.wanted.owner).into_iter().for_each(offer);
        } else if record.wanted.everyone {
            peers.iter().for_each(|(peer, _)| offer(peer));
        } else {
            record.wanted.exceptions.iter().copied().for_each(offer);
        }
        start..rpcs.recipients.len()
    }

    /// Returns the channel: a call too large for one packet goes reliably.
    fn write_rpc(&mut self, outbound: &Outbound<'_>, channel: Channel) -> error::Result<Channel> {
        let (start, packet_size) = (self.rpcs.bytes.len(), self.packet_size());
        write_checked::<S::Wire>(&mut self.rpcs.bytes, packet_size, |writer| {
            S::Wire::write_rpc(outbound, channel, writer)
        })?;
        if channel == Channel::Unreliable && self.rpcs.bytes.len() - start > packet_size {
            self.rpcs.bytes.truncate(start);
            return self.write_rpc(outbound, Channel::Reliable);
        }
        Ok(channel)
    }

    /// Posts the queued calls, once the tick's spawns and removals are known.
    pub(super) fn post_rpcs(&mut self) {
        if self.rpcs.calls.is_empty() {
            return;
        }
        let mut queue = mem::take(&mut self.rpcs);
        for Queued { place, channel, bytes, recipients, mut for_host } in queue.calls.drain(..) {
            let len = bytes.len() as u64;
            let (span, ()) =
                self.outbox.record(|writer| writer.write_bytes(&queue.bytes.as_bytes()[bytes]));
            let (lane, order) = match channel {
                Channel::Reliable => (Lane::Calls, Order::Call),
                Channel::Unreliable => (Lane::Unreliable, Order::Unreliable),
            };
            for &(peer, had) in &queue.recipients[recipients] {
                let has = self.has(peer, place);
                // A reliable call comes before the removal of its object.
                let in_time = had && channel == Channel::Reliable;
                if !(has || in_time) || self.peers[peer].phase == Phase::Closing {
                    continue;
                }
                if let Some(host) = self.host.as_mut().filter(|host| host.peer == peer) {
                    for_host
                        .take()
                        .into_iter()
                        .for_each(|rpc| host.events.stage(order, ClientEvent::Rpc(rpc)));
                } else {
                    self.outbox.post(peer, lane, span);
                    self.bytes_by_kind[place.kind as usize] += len;
                }
            }
        }
        recycle(&mut queue.bytes.bytes);
        recycle(&mut queue.recipients);
        self.rpcs = queue;
    }
}
