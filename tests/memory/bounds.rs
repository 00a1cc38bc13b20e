//! What must take little memory, or none.

use crate::common::net::{A, B, Net};
use crate::common::{take_delta, unhex};
use crate::{kept, measure};
use fixtures::model::{Everything, Holder, Item};
use fixtures::world::{self, Player, Schema};
use std::time::Duration;
use syncgen_runtime::prelude::*;

pub fn a_million_writes_to_one_slot_take_constant_memory_and_a_few_bytes() {
    let mut server = Holder::default();
    server.numbers_mut().extend(0..10_000);
    server.map_mut().insert("key".into(), 0);
    server.clear_dirty();
    let stats = measure(|| {
        for value in 0..1_000_000 {
            server.numbers_mut().set(5, value % 200);
            *server.map_mut().get_mut("key").unwrap() = value % 200;
        }
    });
    assert!(stats.bytes_allocated < 256, "{stats:?}");
    assert_eq!(take_delta(&mut server), unhex("240402c70411c7"));
}

pub fn a_queue_never_outgrows_its_collection() {
    let mut server = Holder::default();
    let bytes = kept(|| {
        for _ in 0..1000 {
            server.list_mut().push(Item { name: "x".repeat(30_000), ..Item::default() });
            server.list_mut().pop();
            server.ranks_mut().insert(1);
            server.ranks_mut().remove(&1);
        }
    });
    assert!(bytes < 2048, "{bytes}");
    assert_eq!(take_delta(&mut server).len(), 3);
}

pub fn operations_do_not_pile_up_on_an_object_that_nobody_observes() {
    let mut net = Net::<Schema>::with(&[A]);
    let player = net.server.spawn(Player::default());
    net.server.set_visible(player, A, false);
    net.server.get_mut(player).unwrap().slow.trail_mut().extend(0..50_000);
    net.settle();
    let bytes = kept(|| {
        for _ in 0..1000 {
            let trail = net.server.get_mut(player).unwrap().slow.trail_mut();
            let last = trail.pop().unwrap();
            trail.push(last);
            net.tick();
            assert!(net.sent.is_empty() && !net.server.get(player).unwrap().is_dirty());
        }
    });
    assert!(bytes < 1024, "{bytes}");
}

pub fn a_claimed_length_allocates_nothing() {
    // A vector of 16 million, a list of 4 million operations, and one of 8 million elements.
    for delta in ["80faffffff00", "f410fafeffff00", "f410faffffff00"] {
        let (mut client, bytes) = (Everything::default(), unhex(delta));
        let stats = measure(|| {
            assert!(client.deserialize_delta(&mut Reader::new(&bytes), |_| {}).is_err())
        });
        assert!(stats.bytes_allocated < 256, "{stats:?}");
    }
}

pub fn a_steady_tick_allocates_nothing() {
    let mut net = Net::<Schema>::with(&[A, B]);
    let rocks: Vec<_> = (0..500).map(|_| net.server.spawn(world::Rock::default())).collect();
    rocks.iter().step_by(3).for_each(|&rock| assert!(net.server.set_visible(rock, B, false)));
    let player = net.server.spawn_owned(A, Player::default());
    net.settle();
    let mut tick = |count: u32| {
        net.server
            .iter_mut::<world::Rock>()
            .for_each(|(_, rock)| rock.living.set_health(count as i32));
        net.server.get_mut(player).unwrap().hero.set_mana(count);
        for packet in net.server.tick(Duration::from_secs(count.into())) {
            net.clients.get_mut(&packet.client).unwrap().receive(packet.channel, packet.bytes);
        }
        let events = net
            .clients
            .values_mut()
            .map(|client| std::iter::from_fn(|| client.poll_event()).count());
        assert_eq!(events.sum::<usize>(), 500 + 333 + 1);
    };
    (10..20).for_each(&mut tick);
    let stats = measure(|| (20..40).for_each(&mut tick));
    assert_eq!((stats.allocations, stats.reallocations), (0, 0));
}

pub fn drawing_allocates_nothing() {
    use fixtures::timeline::{Cart, Schema};
    let mut net = crate::common::net::Net::<Schema>::with(&[crate::common::net::A]);
    let cart = net.server.spawn(Cart::default());
    for tick in 0..100_u8 {
        let body = &mut net.server.get_mut(cart).unwrap().body;
        body.set_x(tick.into());
        body.set_swims(tick % 2 == 0);
        net.upload();
        net.tick();
    }
    let client = &net.clients[&crate::common::net::A];
    let time = client.playback_time().unwrap();
    let stats = crate::measure(|| {
        assert!(client.sample(cart, time).is_some_and(|cart| cart.body.x() < 99.0));
        assert_eq!(client.iter_at::<Cart>(time).count(), 1);
    });
    assert_eq!(stats.allocations, 0);
}
