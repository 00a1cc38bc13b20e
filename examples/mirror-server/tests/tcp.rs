//! Our server and our client, over real TCP on loopback.

use mirror_server::game::{AnyHandle, AnyRpc, AvatarCommand, AvatarRpc, Player, Schema};
use mirror_server::lobby::Lobby;
use std::net::Ipv4Addr;
use std::time::Duration;
use syncgen_net::NetClient;
use syncgen_runtime::prelude::*;

struct Guest {
    client: NetClient<Schema>,
    events: Vec<ClientEvent<Schema>>,
}

fn join(lobby: &Lobby) -> Guest {
    Guest { client: NetClient::connect(lobby.url()).unwrap(), events: Vec::new() }
}

fn run_until(lobby: &mut Lobby, guests: &mut [Guest], done: impl Fn(&Guest) -> bool) {
    for _ in 0..5000 {
        lobby.step().unwrap();
        for Guest { client, events } in guests.iter_mut() {
            client.receive_all().unwrap();
            events.extend(std::iter::from_fn(|| client.poll_event()));
            client.send_all().unwrap();
        }
        if guests.iter().all(&done) {
            return;
        }
        std::thread::sleep(Duration::from_millis(2));
    }
    panic!("the clients never got there");
}

#[test]
fn clients_join_walk_chat_and_leave() {
    let mut lobby = Lobby::bind((Ipv4Addr::LOCALHOST, 0).into()).unwrap();
    let mut guests = vec![join(&lobby), join(&lobby)];
    run_until(&mut lobby, &mut guests, |guest| guest.client.iter::<Player>().count() == 2);

    let Some(AnyHandle::Player(first)) = guests[0].client.local_player() else {
        panic!("no player")
    };
    let to = Vec3::new(1.0, 0.0, 2.0);
    guests[0].client.command(first, AvatarCommand::Walk { to }).unwrap();
    guests[0].client.command(first, AvatarCommand::Say { text: "héllo".into() }).unwrap();
    let said =
        ClientEvent::Rpc(AnyRpc::PlayerAvatar(first, AvatarRpc::Said { text: "héllo".into() }));
    run_until(&mut lobby, &mut guests, |guest| guest.events.contains(&said));

    guests.push(join(&lobby));
    run_until(&mut lobby, &mut guests, |guest| guest.client.iter::<Player>().count() == 3);
    for guest in &guests {
        let avatar = &guest.client.get(first).unwrap().avatar;
        assert_eq!(
            (avatar.position(), avatar.history().as_slice()),
            (to, &["héllo".to_owned()][..])
        );
    }
    assert_eq!(guests[2].client.placement(first).unwrap().position, to);

    guests.remove(0);
    run_until(&mut lobby, &mut guests, |guest| guest.client.get(first).is_none());
}
