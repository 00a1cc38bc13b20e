//! A program written against release 1, with the bytes that it stored.

use super::schema::*;
use crate::common::{apply, hex, initial, join, take_delta, unhex};
use std::time::Duration;
use syncgen_runtime::prelude::*;

fn stored(name: &str) -> Vec<Vec<u8>> {
    let lines = super::STORED.lines().filter_map(|line| line.strip_prefix(name)?.strip_prefix(' '));
    lines.map(unhex).collect()
}

fn first_edits(dragon: &mut Dragon) {
    dragon.boss.set_mana(70_000);
    dragon.boss.set_team(Team::Blue);
    dragon.boss.buffs_mut().extend((1..=20).map(|id| Buff { id, ..Buff::default() }));
    dragon.boss.scores_mut().extend([("b".into(), 1 << 40), ("a".into(), 2)]);
    dragon.boss.tags_mut().insert(Team::Blue);
    dragon.boss.ranks_mut().extend([3, -300]);
    dragon.purse.set_gold(513);
    dragon.meter.advance(30);
}

fn later_edits(dragon: &mut Dragon) {
    dragon.boss.set_health(-1);
    dragon.boss.buffs_mut().insert(1, Buff { id: -2, name: "é".into(), timer: 0.5 });
    dragon.boss.buffs_mut().remove(0);
    dragon.boss.buffs_mut()[3].timer = 2.0;
    dragon.boss.scores_mut().remove("b");
    dragon.boss.tags_mut().clear();
    dragon.boss.ranks_mut().remove(&3);
    dragon.meter.advance(10);
}

#[test]
fn stored_state_opens_whole() {
    let mut dragon = Dragon::default();
    first_edits(&mut dragon);
    let snapshot = initial(&dragon);
    let (mut loaded, _) = join::<Dragon>(&stored("snapshot")[0]);
    assert_eq!((&loaded, hex(&snapshot)), (&dragon, hex(&stored("snapshot")[0])));

    later_edits(&mut dragon);
    let changes = apply(&mut loaded, &stored("delta")[0]);
    assert_eq!(changes[0], DragonChange::Boss(BossChange::Health { old: 100, new: -1 }));
    assert_eq!((&loaded, dragon.boss.dirty_bits() & Boss::HEALTH_BIT), (&dragon, 1));
    assert_eq!(hex(&take_delta(&mut dragon)), hex(&stored("delta")[0]));
    assert_eq!(Dragon::INFO.fingerprint.to_be_bytes()[..], stored("fingerprint")[0]);
}

#[test]
fn a_peer_of_that_release_is_understood() {
    let (id, mut server, mut client) = (ClientId(1), Server::<Schema>::new(), Client::<Schema>::new());
    let (requests, ticks) = (stored("request"), stored("tick"));
    server.connect(id).unwrap();
    server.receive(id, Channel::Reliable, &requests[0]);
    assert_eq!(server.poll_event(), Some(ServerEvent::Ready(id)));
    let dragon = server.spawn_owned(id, Dragon::default());
    for (edits, seconds) in [first_edits, later_edits].into_iter().zip(1..) {
        edits(server.get_mut(dragon).unwrap());
        server.rpc(dragon, BossRpc::Hit { amount: 1 }).unwrap();
        let _ = server.tick(Duration::from_secs(seconds));
    }
    server.receive(id, Channel::Reliable, &requests[1]);
    let command = AnyCommand::DragonBoss(dragon, BossCommand::Attack { target: NetId(9) });
    assert_eq!(std::iter::from_fn(|| server.poll_event()).last(), Some(ServerEvent::Command { client: id, command }));

    ticks.iter().for_each(|packet| client.receive(Channel::Reliable, packet));
    let events: Vec<_> = std::iter::from_fn(|| client.poll_event()).collect();
    assert!(events.contains(&ClientEvent::OwnershipGained(AnyHandle::Dragon(dragon))));
    assert_eq!(events.last(), Some(&ClientEvent::Rpc(AnyRpc::DragonBoss(dragon, BossRpc::Hit { amount: 1 }))));
    assert_eq!(client.get(dragon), server.get(dragon));
}
