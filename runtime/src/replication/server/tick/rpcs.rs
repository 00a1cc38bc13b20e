//! The step of a tick that sends the queued rpcs.

use crate::Channel;
use crate::replication::calls::{QueuedRpc, RpcQueue, RpcRoute};
use crate::replication::protocol::Stage;
use crate::replication::server::connections::{Connections, Peer, SYNCED};
use crate::replication::server::outbox::{ClientSet, Recipients};
use crate::replication::server::send::{Receivers, UpdateSender};
use crate::replication::server::world::{Directory, Place};
use alloc::collections::BTreeSet;

/// `clients` is only memory to work in.
pub fn send_all(
    sender: &mut UpdateSender<'_>,
    rpcs: &mut RpcQueue,
    directory: &mut Directory,
    clients: &mut ClientSet,
    respawned: &BTreeSet<Place>,
) {
    let UpdateSender { receivers, peers, .. } = sender;
    for rpc in &rpcs.queue {
        directory[rpc.place].last_call = None;
        receivers.is_respawning = respawned.contains(&rpc.place);
        let route = rpc.route.unwrap_or_else(|| route(rpc, rpcs, receivers, peers, clients));
        let head = rpcs.head(rpc);
        let [unreliable, diverted] = if peers.are_mixed {
            let lacks_channel = |peer| peers[peer].is_reliable_only;
            receivers.outbox.divide(route.unreliable, clients, peers.classes(), &lacks_channel)
        } else {
            [route.unreliable, Recipients::Nobody]
        };
        for (to, stage, channel) in [
            (route.reliable, Stage::Calls, Channel::Reliable),
            (diverted, Stage::Calls, Channel::Reliable),
            (unreliable, Stage::Unreliable, Channel::Unreliable),
        ] {
            if to != Recipients::Nobody {
                receivers.post(rpc.place.kind, to, stage, |wire, writer| {
                    wire.write_rpc(head, channel, writer);
                });
            }
        }
        if let Some((host, channel)) = receivers.host.as_mut().zip(route.host) {
            host.take_rpc(head, channel);
        }
    }
    receivers.is_respawning = false;
    rpcs.clear();
}

/// Who gets an rpc on an object that no client gains or loses in this tick.
fn route(
    rpc: &QueuedRpc,
    rpcs: &RpcQueue,
    receivers: &mut Receivers<'_>,
    peers: &Connections,
    clients: &mut ClientSet,
) -> RpcRoute {
    let address = &rpc.address;
    clients.reset(if address.everyone { SYNCED } else { 0 }, peers.classes());
    for &peer in rpcs.exceptions(address) {
        clients.set(peer, !address.everyone && peers[peer].is_synced(), peers.classes());
    }
    let to = receivers.outbox.recipients_of(clients, peers.classes());
    let hears = |&peer: &Peer| peers[peer].is_synced() && rpcs.is_addressed(address, peer, peers);
    let host = receivers.host_peer().filter(hears).map(|_| rpc.channel);
    match rpc.channel {
        Channel::Reliable => RpcRoute { reliable: to, unreliable: Recipients::Nobody, host },
        Channel::Unreliable => RpcRoute { reliable: Recipients::Nobody, unreliable: to, host },
    }
}
