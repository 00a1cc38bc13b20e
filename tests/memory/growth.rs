//! What must grow no faster than the job.

use crate::common::net::{A, B};
use crate::{kept, measure};
use fixtures::world::*;
use syncgen_runtime::{DisconnectReason, prelude::*};

type Net = crate::common::net::Net<Schema>;

const MIB: usize = 1 << 20;

fn spawn_rocks(net: &mut Net, count: usize) -> Vec<Handle<Rock>> {
    (0..count).map(|_| net.server.spawn(Rock::default())).collect()
}

pub fn joiners_share_what_they_see_in_common() {
    let mut net = Net::with(&[]);
    spawn_rocks(&mut net, 50_000);
    net.tick();
    for client in (0..500).map(ClientId) {
        net.connect(client);
        let own = net.server.spawn_owned(client, Player::default());
        net.server.set_visible_to_all(own, false);
        net.server.set_visible(own, client, true);
    }
    let mut made = 0;
    let bytes = kept(|| {
        made = net.server.tick(net.now).multicasts().map(|packet| packet.bytes.len()).sum()
    });
    let one_sync = net.server.bytes_sent(A).unwrap() as usize;
    assert!(
        made < one_sync * 11 / 10 && bytes < 16 * one_sync,
        "{made} and {bytes}, for {one_sync}"
    );
}

pub fn a_join_costs_nothing_for_hidden_objects() {
    let [few, many] = [100, 100_000].map(|hidden| {
        let mut net = Net::with(&[]);
        for _ in 0..hidden {
            let rock = net.server.spawn(Rock::default());
            net.server.set_visible_to_all(rock, false);
        }
        net.settle();
        let join = || {
            net.connect(A);
            net.tick();
            net.server.disconnect(A);
            net.tick();
        };
        measure(join).bytes_allocated
    });
    assert!(many <= few + 1024, "{many} to {few}");
}

pub fn the_rpc_queue_keeps_to_its_bound_however_many_clients_hear_it() {
    let mut net = Net::with(&(0..1000).map(ClientId).collect::<Vec<_>>());
    let rock = net.server.spawn(Rock::default());
    net.settle();
    // Each call has other recipients than the one before.
    let mut call = |index: u64| {
        net.server.set_visible(rock, ClientId(index % 1000), index / 1000 % 2 == 1);
        net.server.rpc(rock, LivingRpc::Hit { health: 0 }).is_ok()
    };
    let bytes = kept(|| assert!((0..).take_while(|&index| call(index)).count() > 1000));
    // A vector may have twice the room that it needs.
    assert!(bytes < 2 * 17 * MIB, "{bytes}");
}

pub fn a_client_that_never_polls_is_dropped_at_its_bound() {
    let mut net = Net::with(&[A]);
    let player = net.server.spawn_owned(A, Player::default());
    let bytes = kept(|| {
        while net.client(A).disconnect_reason().is_none() {
            net.server.rpc(player, HeroRpc::Whisper { text: "x".repeat(5000) }).unwrap();
            net.tick();
        }
    });
    assert_eq!(net.client(A).disconnect_reason(), Some(&DisconnectReason::Flood));
    assert!((16 * MIB..64 * MIB).contains(&bytes), "{bytes}");
}

pub fn hooks_take_memory_in_proportion_to_the_state() {
    const LEN: usize = 1 << 20;
    let mut net = Net::with(&[]);
    let player = net.server.spawn(Player::default());
    net.server.get_mut(player).unwrap().slow.trail_mut().resize(LEN, 7);
    net.connect(A);
    let packets: Vec<_> =
        net.server.tick(net.now).into_iter().map(|packet| packet.bytes.to_vec()).collect();
    let bytes =
        kept(|| packets.iter().for_each(|packet| net.client(A).receive(Channel::Reliable, packet)));
    assert!(bytes < 6 * size_of::<u16>() * LEN, "{bytes}");
    let poll = || assert_eq!(std::iter::from_fn(|| net.client(A).poll_event()).count(), LEN + 2);
    assert!(measure(poll).bytes_allocated < MIB);
}

pub fn a_peak_is_given_back() {
    let mut net = Net::with(&[A, B]);
    let mut rocks = Vec::with_capacity(200_000);
    let mut peak = 0;
    let left = kept(|| {
        peak = kept(|| {
            rocks.extend(spawn_rocks(&mut net, 200_000));
            net.settle();
        });
        rocks
            .iter()
            .filter(|rock| rock.id().0 % 2000 != 0)
            .for_each(|&rock| assert!(net.server.despawn(rock)));
        (0..4).for_each(|_| net.settle());
    });
    assert!(left < peak / 20, "{left} of {peak}");

    // Iteration goes over all that lies between the first and the last.
    let span = |rocks: &mut dyn Iterator<Item = (Handle<Rock>, &Rock)>| {
        let places: Vec<_> = rocks.map(|(_, rock)| std::ptr::from_ref(rock).addr()).collect();
        (places[99] - places[0]) / size_of::<Rock>()
    };
    assert!(span(&mut net.server.iter()) < 200 && span(&mut net.clients[&A].iter()) < 200);
    assert!(net.server.get(rocks[1999]).is_some() && net.client(A).get(rocks[1999]).is_some());
}
