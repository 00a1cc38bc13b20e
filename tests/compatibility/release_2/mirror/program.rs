//! A program written against release 2 for Mirror's wire, with the conversation that it made.

use super::schema::*;
use crate::transcript::{Stage, Transcript};
use syncgen_runtime::{mirror::animator_hash, prelude::*};

const ANN: ClientId = ClientId(1);
const BOB: ClientId = ClientId(2);

fn serve(server: &mut Server<Schema>, event: ServerEvent<Schema>) -> String {
    match event {
        ServerEvent::Message { client, message } => {
            let Chat { text } = message.of().unwrap();
            server.send(client, &Chat { text: text.to_uppercase() }).unwrap();
            text
        }
        ServerEvent::Written { object, .. } => {
            let body = server.behaviour_mut::<Body>(object).unwrap();
            if body.position().distance(body.previous_position()) > 5.0 {
                body.set_position(body.previous_position());
            }
            format!("{object} is written")
        }
        other => format!("{other:?}"),
    }
}

fn act(stage: &mut Stage<Schema>, tick: u32) {
    let (tank, cart) = (Handle::<Tank>::from(NetId(1)), Handle::<Cart>::from(NetId(2)));
    let server = &mut stage.server;
    match tick {
        0 => {
            stage.serve = serve;
            stage.connect(ANN);
        }
        1 => assert!(server.spawn_player(ANN, Tank::default()) == tank && server.spawn(Cart::default()) == cart),
        2..5 => {
            server.get_mut(cart).unwrap().wheels.set_position(Vec3::new(0.0, 0.0, tick as f32));
            stage.client(ANN).behaviour_mut::<Body>(tank).unwrap().set_position(Vec3::new(tick as f32, 0.0, 0.0));
        }
        5 => stage.client(ANN).behaviour_mut::<Body>(tank).unwrap().set_position(Vec3::new(99.0, 0.0, 0.0)),
        7 => {
            let healer = server.reference::<Health>(tank).unwrap();
            let Tank { turret, moves, health, .. } = server.get_mut(tank).unwrap();
            health.set_healer(healer);
            turret.set_rotation([0.0, 1.0, 0.0, 0.0].into());
            moves.set_speed(4.5);
            moves.set_trigger(Moves::JUMP_TRIGGER);
            moves.play(1, animator_hash("Arms.Wave"), 0.5);
        }
        8 => stage.connect(BOB),
        10 => stage.client(ANN).behaviour_mut::<Aim>(tank).unwrap().set_yaw(9),
        11 => stage.client(BOB).send(&Chat { text: "hello".into() }).unwrap(),
        12 => server.get_mut(cart).unwrap().wheels.teleport(Vec3::new(-8.0, 0.0, 0.0)),
        13 => assert!(server.set_owner(tank, Some(BOB))),
        _ => {}
    }
}

fn view(client: &Client<Schema>) -> Vec<String> {
    let tanks = client.iter::<Tank>().map(|(_, Tank { body, turret, moves, health, aim })| {
        format!("{:?}", (body.position(), turret.rotation(), moves.speed(), health.healer().id(), aim.yaw()))
    });
    tanks.chain(client.iter::<Cart>().map(|(_, cart)| format!("{:?}", cart.wheels.position()))).collect()
}

#[test]
fn each_side_talks_with_the_release_as_the_release_did() {
    let recorded = Transcript(super::STORED.into());
    crate::conversations::assert_same(&Stage::play(18, act, view, Some(&recorded)), &recorded, false);
}
