//! Rpcs: written and addressed when they are called, and sent after the tick's state.

use crate::objects::{CallHead, Outbound};
use crate::replication::common::release;
use crate::replication::protocol::ServerProtocol;
use crate::replication::server::connections::{ConnectionKey, Connections, Peer, Phase};
use crate::replication::server::outbox::Recipients;
use crate::replication::server::world::{Access, Directory, ObjectRecord, Place};
use crate::{CallError, Channel, NetId, Writer};
use alloc::vec::Vec;
use core::ops::Range;

const MAX_CALLS: usize = 1 << 16;
/// The most that the arguments and the lists of recipients may take.
const MAX_BYTES: usize = 16 << 20;

/// Who could see the object when the call was made. A client never hears a call from before that.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct RpcAddress {
    pub everyone: bool,
    /// A range of [`RpcQueue::exceptions`].
    exceptions: Range<usize>,
    /// Only clients that were ready in this epoch count.
    epoch: u64,
}

/// Who gets a call on which channel.
#[derive(Clone, Copy, Debug)]
pub struct RpcRoute {
    pub reliable: Recipients,
    pub unreliable: Recipients,
    pub host: Option<Channel>,
}

#[derive(Debug)]
pub struct QueuedRpc {
    pub place: Place,
    pub channel: Channel,
    pub address: RpcAddress,
    /// The call before it on the same object.
    pub previous: Option<u32>,
    /// The visibility step sets it if some client gains or loses the object in this tick.
    pub route: Option<RpcRoute>,
    id: NetId,
    member: u8,
    code: u16,
    arguments: Range<usize>,
}

/// A reliable rpc for one client whose request to join has not arrived yet.
#[derive(Debug)]
struct HeldRpc {
    target: ConnectionKey,
    id: NetId,
    member: u8,
    code: u16,
    arguments: Vec<u8>,
}

#[derive(Debug, Default)]
pub struct RpcQueue {
    pub queue: Vec<QueuedRpc>,
    held: Vec<HeldRpc>,
    held_bytes: usize,
    /// The peers' epoch when the held calls were last looked at.
    held_epoch: u64,
    arguments: Writer,
    exceptions: Vec<Peer>,
    /// Scratch buffers.
    message: Writer,
    others: Access,
}

/// What a server allows a call.
#[derive(Clone, Copy)]
pub struct RpcLimits<'a> {
    pub wire: &'a dyn ServerProtocol,
    /// The most bytes that may go unreliably, or 0.
    pub unreliable_bytes: usize,
}

impl RpcQueue {
    /// Queues a call for `target`, or else for those that its kind says.
    pub fn push(
        &mut self,
        call: &Outbound<'_>,
        (place, record): (Place, &mut ObjectRecord),
        target: Option<Peer>,
        peers: &mut Connections,
        limits: RpcLimits<'_>,
    ) -> Result<(), CallError> {
        let bytes = self.arguments.len() + size_of_val(&self.exceptions[..]) + self.held_bytes;
        if self.queue.len() + self.held.len() >= MAX_CALLS || bytes >= MAX_BYTES {
            return Err(CallError::QueueFull);
        }
        let info = call.call.info();
        let wanted = &record.wanted;
        let one = target.or(wanted.owner).filter(|&peer| wanted.sees(peer));
        let skipped = wanted.owner.filter(|_| info.skip_owner);
        let one = one.filter(|&peer| Some(peer) != skipped);
        let is_direct = target.is_some() || info.target;
        let must_hear = one.filter(|&peer| is_direct && !info.unreliable && peers[peer].is_open());
        if let Some(peer) = must_hear.filter(|&peer| !peers[peer].is_ready()) {
            return self.hold(call, peer, peers);
        }
        let (everyone, exceptions) = if is_direct {
            (false, one.as_slice())
        } else if let Some(owner) = skipped {
            self.others.everyone = wanted.everyone;
            self.others.exceptions.clone_from(&wanted.exceptions);
            self.others.set_visible(owner, false);
            (wanted.everyone, self.others.exceptions.as_slice())
        } else {
            (wanted.everyone, wanted.exceptions.as_slice())
        };
        let start = self.arguments.len();
        call.write(&mut self.arguments)?;
        self.message.clear();
        let head = call.head(&self.arguments.as_bytes()[start..]);
        limits.wire.write_rpc(head, Channel::Unreliable, &mut self.message);
        let checked = limits.wire.check_size(self.message.len());
        if checked.is_err() || peers.len() == 0 || !everyone && exceptions.is_empty() {
            self.arguments.truncate(start);
            return Ok(checked.map_err(|error| call.locate(error))?);
        }
        if let Some(peer) = must_hear {
            peers[peer].has_early_call = !peers[peer].is_synced();
        }
        // One that does not fit a packet goes reliably.
        let may_be_lost = info.unreliable && self.message.len() <= limits.unreliable_bytes;
        let exceptions = keep(&mut self.exceptions, &self.queue, exceptions, record.last_call);
        self.queue.push(QueuedRpc {
            place,
            channel: if may_be_lost { Channel::Unreliable } else { Channel::Reliable },
            address: RpcAddress { everyone, exceptions, epoch: peers.epoch() },
            previous: record.last_call.replace(self.queue.len() as u32),
            route: None,
            id: call.id,
            member: call.member,
            code: info.code,
            arguments: start..self.arguments.len(),
        });
        Ok(())
    }

    /// A game cannot know when a new connection's join arrives, so its calls wait. Once the client is
    /// known to be loading, the game can wait for `Ready` itself.
    fn hold(
        &mut self,
        call: &Outbound<'_>,
        peer: Peer,
        peers: &Connections,
    ) -> Result<(), CallError> {
        if peers[peer].phase() != Phase::AwaitingJoin {
            return Err(CallError::NotReady);
        }
        let mut arguments = Writer::new();
        call.write(&mut arguments)?;
        self.held_bytes += arguments.len();
        self.held.push(HeldRpc {
            target: peers.key(peer),
            id: call.id,
            member: call.member,
            code: call.call.info().code,
            arguments: arguments.into_bytes(),
        });
        Ok(())
    }

    /// Whether some client may have become ready since the held calls were last looked at.
    pub fn may_release(&self, peers: &Connections) -> bool {
        self.held_epoch != peers.epoch() && self.has_held()
    }

    pub fn has_held(&self) -> bool {
        !self.held.is_empty()
    }

    /// Queues the held calls whose clients are now ready. Drops those whose client or object is gone.
    #[cold]
    pub fn release_held(&mut self, peers: &mut Connections, directory: &mut Directory) {
        self.held_epoch = peers.epoch();
        for call in core::mem::take(&mut self.held) {
            let peer = call.target.peer;
            let is_open = peers.get_by_key(call.target).is_some_and(|target| target.is_open());
            let place = directory.find(call.id).filter(|_| is_open);
            if place.is_some() && !peers[peer].is_ready() {
                self.held.push(call);
                continue;
            }
            self.held_bytes -= call.arguments.len();
            let Some(place) = place.filter(|&place| directory[place].wanted.sees(peer)) else {
                continue;
            };
            peers[peer].has_early_call = !peers[peer].is_synced();
            let start = self.arguments.len();
            self.arguments.write_bytes(&call.arguments);
            let exceptions = keep(&mut self.exceptions, &self.queue, &[peer], None);
            self.queue.push(QueuedRpc {
                place,
                channel: Channel::Reliable,
                address: RpcAddress { everyone: false, exceptions, epoch: peers.epoch() },
                previous: directory[place].last_call.replace(self.queue.len() as u32),
                route: None,
                id: call.id,
                member: call.member,
                code: call.code,
                arguments: start..self.arguments.len(),
            });
        }
    }

    /// This frame's reliable rpcs for a client that is about to be closed, on the objects that it has.
    pub fn last_for(
        &self,
        peer: Peer,
        peers: &Connections,
        directory: &Directory,
    ) -> impl Iterator<Item = CallHead<'_>> {
        let is_due = move |rpc: &&QueuedRpc| {
            rpc.channel == Channel::Reliable
                && peers[peer].is_synced()
                && directory[rpc.place].current.sees(peer)
                && self.is_addressed(&rpc.address, peer, peers)
        };
        self.queue.iter().filter(is_due).map(|rpc| self.head(rpc))
    }

    pub fn exceptions(&self, address: &RpcAddress) -> &[Peer] {
        &self.exceptions[address.exceptions.clone()]
    }

    pub fn is_addressed(&self, address: &RpcAddress, peer: Peer, peers: &Connections) -> bool {
        peers[peer].was_ready_in(address.epoch)
            && address.everyone != self.exceptions(address).binary_search(&peer).is_ok()
    }

    /// The indexes of the calls on one object, from its last back.
    pub fn chain(&self, last: Option<u32>) -> impl Iterator<Item = usize> {
        let indexes = core::iter::successors(last, |&index| self.queue[index as usize].previous);
        indexes.map(|index| index as usize)
    }

    pub fn head(&self, call: &QueuedRpc) -> CallHead<'_> {
        let arguments = &self.arguments.as_bytes()[call.arguments.clone()];
        CallHead { id: call.id, member: call.member, code: call.code, arguments }
    }

    pub fn clear(&mut self) {
        release(&mut self.queue);
        release(&mut self.arguments.bytes);
        release(&mut self.exceptions);
        release(&mut self.message.bytes);
    }
}

/// Stores a list of exceptions, and returns its range. The last rpc, and the object's last, often
/// have the same list, which is then shared.
fn keep(
    kept: &mut Vec<Peer>,
    queue: &[QueuedRpc],
    list: &[Peer],
    last_call: Option<u32>,
) -> Range<usize> {
    let likely = last_call.map(|index| &queue[index as usize]).into_iter().chain(queue.last());
    let mut ranges = likely.map(|call| call.address.exceptions.clone());
    ranges.find(|range| kept[range.clone()] == *list).unwrap_or_else(|| {
        kept.extend(list);
        kept.len() - list.len()..kept.len()
    })
}
