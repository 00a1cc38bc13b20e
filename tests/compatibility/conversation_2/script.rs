//! The game that made the transcript in this folder. It has every kind of block and signal, and a
//! client with repair.

use super::schema::*;
use crate::transcript::{Stage, Transcript};
use syncgen_runtime::{ClientConfig, ServerConfig, prelude::*};

const ANN: ClientId = ClientId(1);
const BOB: ClientId = ClientId(2);
const CAT: ClientId = ClientId(3);

fn act(stage: &mut Stage<Schema>, tick: u32) {
    let [red, blue, green] = [1, 2, 3].map(|id| Handle::<Boat>::from(NetId(id)));
    let server = &mut stage.server;
    let time = tick.min(30) as f32;
    if let Some(Boat { body, sail }) = server.get_mut(red) {
        body.set_position(Vec3::new(time * time / 16.0, 1.0, -time / 2.0));
        body.set_rotation([time, 2.0, 0.0, 12.0 - time].into());
        body.set_aim(time * 25.0);
        sail.set_reef(time / 32.0);
    }
    if let Some(boat) = server.get_mut(blue).filter(|_| tick % 8 < 5) {
        boat.body.set_position(Vec3::new(100.0 - time, 0.0, 0.0));
    }
    match tick {
        0 => {
            *server = Server::with_config(ServerConfig::default().repair(true));
            stage.connect(ANN);
        }
        2 => stage.connect_with(CAT, ClientConfig::default().repair(true)),
        1 => _ = [server.spawn_owned(ANN, Boat::default()), server.spawn(Boat::default())],
        3 => server.get_mut(blue).unwrap().body.set_label(7),
        4 => assert!(server.teleport(blue)),
        5 => stage.connect(BOB),
        7 => assert!(server.set_visible(red, BOB, false)),
        9 => assert!(server.set_visible(red, BOB, true) && server.spawn(Boat::default()) == green),
        11 => assert!(server.set_owner(red, Some(BOB))),
        13 => assert!(server.set_budget(ANN, 1)),
        14 => assert!(server.set_budget(ANN, 200)),
        26 => assert!(server.set_budget(ANN, None)),
        28 => assert!(server.despawn(blue)),
        _ => {}
    }
    for boat in (4..24).filter(|_| (13..22).contains(&tick)).map(|id| Handle::<Boat>::from(NetId(id))) {
        if stage.server.get(boat).is_none() {
            stage.server.spawn(Boat::default());
        }
        let far = (tick * tick * boat.id().0 % 400) as f32;
        stage.server.get_mut(boat).unwrap().body.set_position(Vec3::new(far, -far, far / 2.0));
    }
}

/// Plays the game. With `peers`, each side hears those packets in place of the other side's.
pub fn play(peers: Option<&Transcript>) -> Transcript {
    let view = |client: &Client<Schema>| {
        let mut held: Vec<_> = client.iter::<Boat>().collect();
        held.sort_by_key(|(handle, _)| *handle);
        let line = |(handle, Boat { body, sail }): (Handle<Boat>, &Boat)| {
            let (position, rotation) = (<[f32; 3]>::from(body.position()), <[f32; 4]>::from(body.rotation()));
            format!("{} {position:?} {rotation:?} {} {} {}", handle.id(), body.aim(), body.label(), sail.reef())
        };
        let clock = format!("{:?} {:?} {:?}", client.server_tick(), client.server_time(), client.round_trip());
        held.into_iter().take(4).map(line).chain([clock]).collect()
    };
    Stage::play(36, act, view, peers)
}
