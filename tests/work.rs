//! What must take no more work than the job needs. These count steps, and never time.

use crate::common::net::{A, Net};
use crate::common::{initial, join, sync};
use fixtures::custom::ODOMETERS_ASKED;
use fixtures::simulated::*;
use syncgen_runtime::prelude::*;

#[test]
fn objects_that_wait_for_an_interval_are_not_looked_at() {
    let mut net = Net::<Schema>::with(&[A]);
    (0..100).for_each(|_| _ = net.server.spawn(Player::default()));
    net.tick();
    net.server.iter_mut::<Player>().for_each(|(_, player)| player.slow.set_x(50.0));
    let looks = [(); 6].map(|()| {
        ODOMETERS_ASKED.set(0);
        net.now += crate::common::net::TICK;
        let _ = net.server.tick(net.now);
        ODOMETERS_ASKED.get() > 0
    });
    assert_eq!(looks, [true, false, false, false, true, false]);
}

#[test]
fn removing_from_a_dictionary_rarely_moves_the_other_entries() {
    let mut server = fixtures::model::Holder::default();
    server.map_mut().extend((0..4096).map(|key| (key.to_string(), key)));
    server.clear_dirty();
    let mut client = join::<fixtures::model::Holder>(&initial(&server)).0;
    let (mut places, mut moves) = ([0; 2], 0);
    for key in 0..4095 {
        server.map_mut().remove(&key.to_string());
        sync(&mut server, &mut client);
        let now = [&server, &client]
            .map(|holder| std::ptr::from_ref(holder.map().get("4095").unwrap()).addr());
        moves += usize::from(std::mem::replace(&mut places, now) != now);
    }
    assert_eq!(client, server);
    assert!(moves < 40, "the last entry moved {moves} times");
}
