//! A program written against release 2, with the conversation and the save that it made.

use super::schema::*;
use crate::common::hex;
use crate::transcript::{Stage, Transcript};
use std::time::Duration;
use syncgen_net::{NetClient, NetServer, Ticker};
use syncgen_runtime::{Group, IVec2, ServerConfig, Sight, prelude::*};

const ANN: ClientId = ClientId(1);
const BOB: ClientId = ClientId(2);
const ANN_AGAIN: ClientId = ClientId(3);
const SAVE: &[u8] = include_bytes!("server.save");

fn veteran() -> Player {
    let mut player = Player::default();
    player.body.set_position(Vec2::new(40.0, 0.5));
    player.record.set_belt([7; SLOTS as usize]);
    player.record.set_traits(Traits::SWIFT | Traits::TOUGH);
    player.record.set_effect(Effect::Burn(3, Seconds(0.25)));
    player.record.set_friend(NetId(1).into());
    player.record.set_visited([(1, [IVec2::new(-1, 2)].into())].into());
    player.record.set_best((2, "é".into()));
    player.record.set_visits(1);
    player
}

fn serve(server: &mut Server<Schema>, event: ServerEvent<Schema>) -> String {
    match event {
        ServerEvent::Request { request, .. } => {
            let (object, PurseBuy { price }, reply) = request.of().unwrap();
            let purse = server.behaviour_mut::<Purse>(object).unwrap();
            let left: Option<Gold> = purse.gold().checked_sub(price).inspect(|&left| purse.set_gold(left));
            server.answer(reply, left.ok_or("too poor".into())).unwrap();
            server.rpc_by_id(object, PurseRpc::Jingle).unwrap();
            format!("{object} offers {price}")
        }
        ServerEvent::Written { object, .. } => {
            let aim = server.behaviour_mut::<Aim>(object).unwrap();
            aim.set_yaw(aim.yaw().min(2.0));
            format!("{object} aims")
        }
        other => format!("{other:?}"),
    }
}

fn act(stage: &mut Stage<Schema>, tick: u32) {
    let [ann, far] = [1, 2].map(|id| Handle::<Player>::from(NetId(id)));
    let server = &mut stage.server;
    match tick {
        0 => {
            *server = Server::with_config(ServerConfig::default().grace(Duration::from_secs(9)));
            server.locate_by(|body: &Body| body.position());
            stage.serve = serve;
            stage.connect(ANN);
            stage.connect(BOB);
        }
        1 => {
            assert!(!server.identify(ANN, b"ann"));
            assert_eq!([server.spawn_owned(ANN, Player::default()), server.spawn(veteran())], [ann, far]);
            server.set_sight(ANN, Sight::around(ann, 10.0));
            server.set_sight(BOB, Sight::at(Vec2::new(0.0, 0.0), 10.0));
        }
        3 | 4 => _ = stage.client(ANN).request(ann, PurseBuy { price: 6 }).unwrap(),
        5 | 6 => {
            let aim = stage.client(ANN).behaviour_mut::<Aim>(ann).unwrap();
            aim.set_yaw(tick as f32 * 2.0 - 9.0);
            aim.marks_mut().push(tick as u8);
        }
        8 => {
            server.join_group(BOB, Group(1));
            server.show_to_group(far, Group(1));
        }
        9..13 => server.get_mut(far).unwrap().body.set_position(Vec2::new(100.0 - 8.0 * tick as f32, 0.5)),
        13 => server.disconnect(ANN),
        14 => stage.connect(ANN_AGAIN),
        15 => assert!(server.identify(ANN_AGAIN, b"ann")),
        _ => {}
    }
}

fn view(client: &Client<Schema>) -> Vec<String> {
    let line = |(handle, Player { body, record, aim }): (Handle<Player>, &Player)| {
        let values = (record.gold(), record.belt(), record.traits().bits(), record.effect(), record.friend().id());
        let more = (record.id(), record.wait(), record.visited(), record.best(), record.visits());
        format!("{} {:?} {values:?} {more:?} {} {:?}", handle.id(), body.position(), aim.yaw(), &aim.marks()[..])
    };
    let mut lines: Vec<_> = client.iter::<Player>().map(line).collect();
    lines.sort();
    lines
}

#[test]
fn each_side_talks_with_the_release_as_the_release_did() {
    let recorded = Transcript(super::STORED.into());
    crate::conversations::assert_same(&Stage::play(18, act, view, Some(&recorded)), &recorded, true);
}

#[test]
fn its_save_opens_whole() {
    let mut server = Server::<Schema>::new();
    assert_eq!(server.load(SAVE).unwrap().objects, 1);
    assert!(server.iter::<Player>().map(|(_, player)| player).eq([&veteran()]));
    assert_eq!(hex(&server.save().unwrap()), hex(SAVE));
}

#[test]
fn it_plays_over_the_network() {
    let mut server = NetServer::<Schema>::listen("quic://127.0.0.1:0").unwrap();
    let mut client = NetClient::<Schema>::connect(server.url()).unwrap();
    let (player, mut ticker) = (server.spawn(veteran()), Ticker::new(100));
    while client.get(player).is_none() {
        server.receive_all().unwrap();
        while server.poll_event().is_some() {}
        server.send_all().unwrap();
        client.receive_all().unwrap();
        while let Some(event) = client.poll_event() {
            assert!(!matches!(event, ClientEvent::Disconnected(_)), "{event:?}");
        }
        client.send_all().unwrap();
        ticker.wait();
    }
    assert_eq!(client.behaviour::<Record>(player).unwrap().best(), veteran().record.best());
}
