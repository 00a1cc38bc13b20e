//! The game that made the transcript in this folder. It has every reason for closing, every outcome of a
//! request, receipts, unreliable calls, an owner's keyed collections, and repair on a link that loses packets.

use super::schema::*;
use crate::transcript::{Stage, Transcript};
use std::time::Duration;
use syncgen_runtime::{ClientConfig, DisconnectReason, ServerConfig, prelude::*};

const ANN: ClientId = ClientId(1);
const BOB: ClientId = ClientId(2);
/// It has repair, and loses a third of its unreliable packets.
const CAT: ClientId = ClientId(3);
/// These are each closed for another reason.
const DOOMED: [ClientId; 8] = [
    ClientId(10),
    ClientId(11),
    ClientId(12),
    ClientId(13),
    ClientId(14),
    ClientId(15),
    ClientId(16),
    ClientId(17),
];

fn serve(server: &mut Server<Schema>, event: ServerEvent<Schema>) -> String {
    match event {
        ServerEvent::Request { request, .. } => match request.of() {
            Some((_, ShopBuy { price }, reply)) => {
                format!("{:?}", server.answer(reply, u32::from(price) * 1000))
            }
            None => "it is left to time out".into(),
        },
        ServerEvent::Command { client, command } => match command.of() {
            Some((_, ShopCommand::Say { .. })) => "said".into(),
            other => format!("{client} {other:?}"),
        },
        ServerEvent::Left { client, reason: DisconnectReason::BadBytes(_) } => {
            format!("{client} sent bad bytes")
        }
        other => format!("{other:?}"),
    }
}

fn act(stage: &mut Stage<Schema>, tick: u32) {
    let (stall, scout) = (Handle::<Stall>::from(NetId(1)), Handle::<Scout>::from(NetId(2)));
    if let Some(stall) = stage.server.get_mut(stall).filter(|_| tick < 30) {
        stall.shop.set_note("n".repeat(tick as usize));
    }
    let server = &mut stage.server;
    match tick {
        0 => {
            let config =
                ServerConfig::default().repair(true).request_timeout(Duration::from_millis(100));
            *server = Server::with_config(config.join_timeout(Duration::from_millis(300)));
            stage.serve = serve;
            stage.loses = |client, number| client == CAT && number % 3 == 1;
            stage.connect(ANN);
            stage.connect(BOB);
            stage.connect_with(CAT, ClientConfig::default().repair(true));
        }
        1 => {
            _ = (
                server.spawn_owned(ANN, Stall::default()),
                server.spawn_owned(ANN, Scout::default()),
            )
        }
        2 => {
            stage.client(ANN).request(stall, ShopBuy { price: 7 }).unwrap();
            stage.client(BOB).request(stall, ShopBuy { price: 7 }).unwrap();
            stage.client(BOB).request(stall, ShopHaggle {}).unwrap();
        }
        3 => {
            server.rpc(stall, ShopRpc::Glint { at: 4 }).unwrap();
            server.rpc(stall, ShopRpc::Whisper { text: "psst".into() }).unwrap();
            stage.client(ANN).command(stall, ShopCommand::Point { at: 5 }).unwrap();
        }
        4 => {
            let chart = stage.client(ANN).behaviour_mut::<Chart>(scout).unwrap();
            chart.pins_mut().extend([(1, 10), (2, 20), (3, 30)]);
            chart.tags_mut().extend([9, 8]);
            chart.ranks_mut().extend([5, 4]);
        }
        5 => {
            let chart = stage.client(ANN).behaviour_mut::<Chart>(scout).unwrap();
            chart.pins_mut().remove(&2);
            chart.pins_mut().insert(3, 33);
            chart.tags_mut().remove(&9);
            chart.ranks_mut().remove(&4);
        }
        6 => {
            let chart = &mut server.get_mut(scout).unwrap().chart;
            chart.pins_mut().insert(0, 1);
            chart.ranks_mut().insert(1);
        }
        7 => _ = stage.client(ANN).behaviour_mut::<Chart>(scout).unwrap().pins_mut().remove(&0),
        8 => {
            server.set_visible(stall, BOB, false);
            stage.client(BOB).request(stall, ShopHaggle {}).unwrap();
        }
        9 => assert!(server.reset_visible(stall, BOB)),
        10 => {
            server.set_not_ready(BOB);
            stage.client(BOB).request(stall, ShopHaggle {}).unwrap();
        }
        11 => stage.client(BOB).ready(),
        // A request with a number that no command has.
        13 => server.receive(BOB, Channel::Reliable, &[5, 3, 99, 1, 0, 77]),
        // Enough for receipts, and for the client to wait for them.
        14 => (0..1010).for_each(|_| {
            stage.client(ANN).command(stall, ShopCommand::Say { text: String::new() }).unwrap()
        }),
        // One more request than may be open.
        17 => (0..257_u16).for_each(|number| {
            let [high, low] = (3000 + number - 2288).to_be_bytes();
            server.receive(BOB, Channel::Reliable, &[7, 3, 249, high, low, 1, 0, 1]);
        }),
        22 => {
            DOOMED[..7].iter().for_each(|&id| stage.connect(id));
            stage.connect_with(DOOMED[7], ClientConfig::default().auto_ready(false));
        }
        24 => {
            server.kick(DOOMED[0], "out");
            server.disconnect_with(DOOMED[1], DisconnectReason::VersionMismatch);
            server.disconnect_with(DOOMED[2], DisconnectReason::SchemaMismatch("Shop".into()));
            server.disconnect_with(DOOMED[3], DisconnectReason::BadBytes("what".into()));
            server.disconnect_with(DOOMED[4], DisconnectReason::Flood);
            server.disconnect_with(DOOMED[5], DisconnectReason::ServerFull);
            server.disconnect_with(DOOMED[6], DisconnectReason::TooSlow);
        }
        33 => server.kick(CAT, "with repair"),
        _ => {}
    }
}

/// Plays the game. With `peers`, each side hears those packets in place of the other side's.
pub fn play(peers: Option<&Transcript>) -> Transcript {
    let view = |client: &Client<Schema>| {
        let stalls = client
            .iter::<Stall>()
            .map(|(_, stall)| format!("a note of {}", stall.shop.note().len()));
        let scouts = client.iter::<Scout>().map(|(_, Scout { chart })| {
            format!("{:?} {:?} {:?}", chart.pins(), chart.tags(), chart.ranks())
        });
        if client.disconnect_reason().is_some() {
            Vec::new()
        } else {
            stalls.chain(scouts).collect()
        }
    };
    Stage::play(35, act, view, peers)
}
