//! The game that release 1's server and clients played to make the transcripts in this folder.

use super::schema::*;
use crate::common::{hex, initial};
use crate::transcript::{Stage, Transcript};
use syncgen_runtime::prelude::*;

const ANN: ClientId = ClientId(1);
const BOB: ClientId = ClientId(2);
const CAT: ClientId = ClientId(3);

fn buff(id: i32) -> Buff {
    Buff { id, name: format!("buff {id}"), timer: 0.5 }
}

fn act(stage: &mut Stage<Schema>, tick: u32) {
    let [red, blue] = [1, 2].map(|id| Handle::<Dragon>::from(NetId(id)));
    let server = &mut stage.server;
    match tick {
        0 => stage.connect(ANN),
        1 => {
            server.spawn_owned(ANN, Dragon::default());
            let dragon = server.get_mut(red).unwrap();
            dragon.boss.buffs_mut().extend((1..=5).map(buff));
            dragon.purse.set_gold(513);
        }
        2 => {
            let dragon = server.get_mut(red).unwrap();
            dragon.boss.set_health(90);
            dragon.boss.set_mana(70_000);
            dragon.boss.scores_mut().extend([("b".into(), 1 << 40), ("a".into(), 2)]);
            stage.connect(BOB);
        }
        3 => {
            server.spawn(Dragon::default());
            server.rpc(red, BossRpc::Hit { amount: -3 }).unwrap();
            for id in [ANN, BOB] {
                stage.client(id).command(red, BossCommand::Attack { target: NetId(2) }).unwrap();
            }
        }
        4 => {
            let dragon = server.get_mut(red).unwrap();
            dragon.boss.buffs_mut().remove(0);
            dragon.boss.buffs_mut().insert(1, buff(-2));
            dragon.boss.buffs_mut()[3].timer = 2.0;
            dragon.boss.scores_mut().remove("b");
            dragon.boss.ranks_mut().extend([3, -300]);
            server.get_mut(blue).unwrap().meter.advance(30);
        }
        5 => assert!(server.set_owner(red, Some(BOB)) && server.set_visible(blue, ANN, false)),
        6 => {
            server.get_mut(red).unwrap().purse.set_gold(7);
            server.get_mut(blue).unwrap().boss.set_health(1);
            server.rpc_to(BOB, blue, BossRpc::Hit { amount: 99 }).unwrap();
        }
        7 => {
            server.set_visible(blue, ANN, true);
            stage.connect(CAT);
        }
        8 if super::NATIVE => [ANN, CAT].into_iter().for_each(|id| server.set_not_ready(id)),
        // What release 1 passes over, and later ones may use: bytes after a `ready`, and a segment
        // with nothing in it.
        9 if super::NATIVE => {
            server.receive(ANN, Channel::Reliable, &[1, 1]);
            server.receive(CAT, Channel::Reliable, &[2, 1, 1]);
            stage.client(BOB).receive(Channel::Reliable, &[0]);
        }
        10 => {
            server.get_mut(blue).unwrap().boss.buffs_mut().push(buff(9));
            server.despawn(blue);
        }
        11 => server.kick(CAT, "enough"),
        12 => server.disconnect(BOB),
        _ => {}
    }
}

/// Plays the game. With `peers`, each side hears those packets in place of the other side's.
pub fn play(peers: Option<&Transcript>) -> Transcript {
    let view = |client: &Client<Schema>| {
        let mut held: Vec<_> = client.iter::<Dragon>().collect();
        held.sort_by_key(|(handle, _)| *handle);
        let line = |(handle, dragon): (Handle<Dragon>, &Dragon)| {
            format!("{} {} {}", handle.id(), client.owns(handle), hex(&initial(dragon)))
        };
        held.into_iter().map(line).collect()
    };
    Stage::play(14, act, view, peers)
}
