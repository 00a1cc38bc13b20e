//! Both sides of a session that was recorded between Mirror's own server and clients.

use crate::common::hex;
use crate::common::messages;
use crate::mirror::recording::{lines, packets, ticks};
use fixtures::capture::*;
use std::collections::BTreeMap;
use syncgen_runtime::mirror::Placement;
use syncgen_runtime::prelude::*;

const CAPTURE: &str = include_str!("../recordings/mirror/capture.txt");

fn buff(Buff { id, name, timer }: &Buff) -> String {
    format!("({id}, {name:?}, {timer})")
}

/// What a client holds, in the words of the capture's "sees" lines.
fn sees(client: &Client<Schema>) -> Vec<String> {
    let mut seen = Vec::new();
    let mut add = |handle: AnyHandle, text: String, needs_owner: bool| {
        let flags = match (client.owns(handle), client.local_player() == Some(handle)) {
            (true, true) => " (owned, local player)",
            (true, false) => " (owned)",
            (false, _) if needs_owner => return,
            (false, _) => "",
        };
        seen.push((handle.id(), format!("{}{flags}: {text}", handle.id().0)));
    };
    for (handle, Player { hero, bag, motion }) in client.iter::<Player>() {
        let (any, buffs) = (
            AnyHandle::Player(handle),
            hero.buffs().iter().map(buff).collect::<Vec<_>>().join(", "),
        );
        let (Vec3 { x, y, z }, health, name, team) =
            (motion.position(), hero.health(), hero.name(), hero.team());
        add(
            any,
            format!(
                "Hero {{ health: {health}, name: {name:?}, team: Team::{team:?}, buffs: [{buffs}] }}"
            ),
            false,
        );
        add(any, format!("Bag {{ gold: {}, items: {:?} }}", bag.gold(), bag.items()), true);
        add(any, format!("Motion {{ position: ({x}, {y}, {z}), yaw: {} }}", motion.yaw()), false);
    }
    for (handle, Chest { lid, lock }) in client.iter::<Chest>() {
        let opener =
            if lid.opener() == NetId::NONE { "null".into() } else { format!("{:?}", lid.opener()) };
        add(
            AnyHandle::Chest(handle),
            format!("Lid {{ open: {}, opener: {opener} }}", lid.open()),
            false,
        );
        add(
            AnyHandle::Chest(handle),
            format!("Lock {{ code: {}, tries: {} }}", lock.code(), lock.tries()),
            true,
        );
    }
    seen.sort_by_key(|line| line.0);
    seen.into_iter().map(|line| line.1).collect()
}

fn axe() -> HeroCommand {
    HeroCommand::Equip {
        buff: Buff { id: 9, name: "axe".into(), timer: 0.0 },
        team: Team::Blue,
        slots: vec![1, -300],
    }
}

#[test]
fn our_client_holds_what_mirrors_saw_runs_its_rpcs_and_sends_its_requests() {
    let mut clients: BTreeMap<ClientId, Client<Schema>> = BTreeMap::new();
    let mut checked = [0; 3];
    for (number, now, tick) in ticks(CAPTURE) {
        for (id, channel, bytes) in packets(tick, "s>c") {
            clients.entry(id).or_default().receive(channel, &bytes);
        }
        for (id, client) in &mut clients {
            let ran = std::iter::from_fn(|| client.poll_event()).filter_map(|event| match event {
                ClientEvent::Rpc(AnyRpc::PlayerHero(_, HeroRpc::Hit { amount })) => {
                    Some(format!("Hero.RpcHit({amount})"))
                }
                ClientEvent::Rpc(AnyRpc::PlayerHero(_, HeroRpc::Wave)) => {
                    Some("Hero.RpcWave()".into())
                }
                ClientEvent::Rpc(AnyRpc::PlayerHero(_, HeroRpc::Whisper { text })) => {
                    Some(format!("Hero.TargetWhisper({text:?})"))
                }
                ClientEvent::Disconnected(reason) => panic!("{reason}"),
                _ => None,
            });
            let (ran, expected): (Vec<_>, _) =
                (ran.collect(), lines(tick, &format!("# {id} sees ")));
            assert_eq!(ran, lines(tick, &format!("# {id} ran ")), "tick {number}");
            if !expected.is_empty() {
                assert_eq!(sees(client), expected, "tick {number}");
            }
            match (number, id.0) {
                (5, 1) => client.command::<Player, _>(
                    NetId(2).into(),
                    HeroCommand::Fire { target: NetId(1), power: 0.75 },
                ),
                (10, 2) => client.command::<Player, _>(NetId(3).into(), axe()),
                (11, 1) => client.command::<Chest, _>(NetId(1).into(), LidCommand::Toggle),
                _ => Ok(()),
            }
            .unwrap();
            let ours: Vec<_> = client
                .tick(now)
                .filter(|packet| packet.0 == Channel::Reliable)
                .flat_map(|packet| messages(packet.1))
                .collect();
            let recorded = packets(tick, "c>s")
                .into_iter()
                .filter(|packet| packet.0 == *id && packet.1 == Channel::Reliable);
            assert_eq!(
                ours,
                recorded.flat_map(|packet| messages(&packet.2)).collect::<Vec<_>>(),
                "tick {number}"
            );
            checked =
                [checked[0] + ran.len(), checked[1] + expected.len(), checked[2] + ours.len()];
        }
    }
    assert_eq!(checked, [7, CAPTURE.matches(" sees ").count(), 7]);
    assert_eq!(clients[&ClientId(1)].placement(NetId(4)), Some(Placement::default()));
}

/// The server's actions in each tick, the late ones included.
fn act(server: &mut Server<Schema>, tick: u32) {
    let (one, two, chest) = (ClientId(1), ClientId(2), Handle::<Chest>::from(NetId(1)));
    let (ann, bob) = (Handle::<Player>::from(NetId(2)), Handle::<Player>::from(NetId(3)));
    let buff = |id, name: &str, timer| Buff { id, name: name.into(), timer };
    macro_rules! edit {
        ($handle:expr; $($member:ident $(.$method:ident($($argument:expr),*))+;)+) => {{
            let object = server.get_mut($handle).unwrap();
            $(object.$member$(.$method($($argument),*))+;)+
        }};
    }
    match tick {
        1 => {
            server.connect(one).unwrap();
            server.spawn(Chest::default());
            edit!(chest; lock.set_code(777););
            let mut placement = Placement::at(Vec3::new(1.0, 2.0, 3.0));
            (placement.rotation, placement.scale) =
                (Quat::new(0.0, 1.0, 0.0, 0.0), Vec3::new(2.0, 2.0, 2.0));
            server.set_placement(chest, placement);
        }
        4 => {
            edit!(ann; hero.set_health(90); hero.set_name("Ann"); bag.set_gold(241); motion.set_position(Vec3::new(0.5, 0.0, -1.5));)
        }
        5 => edit!(ann; hero.buffs_mut().push(buff(1, "haste", 2.5)); bag.items_mut().push(300);),
        6 => {
            server.connect(two).unwrap();
            server.rpc(ann, HeroRpc::Hit { amount: -12 }).unwrap();
            server.rpc_to(one, ann, HeroRpc::Whisper { text: "psst".into() }).unwrap();
        }
        7 => edit!(ann;
            hero.buffs_mut().push(buff(2, "shield", 10.0));
            hero.buffs_mut().set(0, buff(1, "haste", 2.0));
            hero.set_team(Team::Blue);
            hero.buffs_mut().insert(0, buff(3, "burn", 0.5));
        ),
        8 => edit!(ann; hero.set_health(80); bag.set_gold(5000); motion.set_yaw(1.5);),
        9 => {
            edit!(ann; bag.items_mut().push(7););
            edit!(bob; bag.set_gold(1););
        }
        10 => {
            edit!(bob; hero.set_health(99););
            server.rpc(bob, HeroRpc::Hit { amount: 1 }).unwrap();
            server.rpc(ann, HeroRpc::Wave).unwrap();
            server.rpc_to(two, ann, HeroRpc::Whisper { text: "hé".into() }).unwrap();
        }
        11 | 13 | 15 => {
            assert!(server.set_owner(chest, [Some(one), None, Some(two)][(tick as usize - 11) / 2]))
        }
        12 => edit!(chest; lid.set_open(true); lid.set_opener(NetId(2)); lock.set_tries(1);),
        14 => edit!(chest; lock.set_tries(2);),
        16 | 18 => assert!(server.set_visible(chest, one, tick == 18)),
        17 => edit!(chest; lid.set_open(false);),
        19 => {
            let new = server.spawn_owned(one, Chest::default());
            edit!(new; lid.set_open(true); lock.set_tries(3););
        }
        20 => assert!(server.despawn(chest)),
        21 => server.disconnect(one),
        _ => {}
    }
}

/// The one difference in this session that `docs/unity.md` lists: a spawn holds the state at the end
/// of its tick, so no `EntityState` follows it. Here are the ends of those spawns, and ours.
fn fold_state_into_spawn(tick: u32, client: ClientId, recorded: &mut Vec<String>) {
    let (state, end, ours) = match (tick, client.0) {
        (7, 2) => (
            "333002",
            "3c052802000000020600686173746500000040040700736869656c640000204102000000",
            "470533030000000605006275726e0000003f020600686173746500000040040700736869656c640000204100000000",
        ),
        (19, 1) => ("333004", "03f4e200", "03f4e203"),
        _ => return,
    };
    let before = recorded.len();
    recorded.retain(|message| !message.starts_with(state));
    let spawn = recorded.iter_mut().find(|message| message.contains(end)).unwrap();
    *spawn = spawn.replace(end, ours);
    assert_eq!(recorded.len(), before - 1);
}

#[test]
fn our_server_runs_the_commands_and_sends_mirrors_messages() {
    let mut server = Server::<Schema>::new();
    let (mut inbox, mut compared) = (Vec::new(), 0);
    for (number, now, tick) in ticks(CAPTURE) {
        act(&mut server, number);
        for (id, channel, bytes) in std::mem::replace(&mut inbox, packets(tick, "c>s")) {
            server.receive(id, channel, &bytes);
        }
        let mut ran = Vec::new();
        while let Some(event) = server.poll_event() {
            match event {
                ServerEvent::AddPlayer(client) => {
                    _ = server.spawn_player(client, Player::default())
                }
                ServerEvent::Command { command, .. } => ran.push(match command {
                    AnyCommand::PlayerHero(_, HeroCommand::Fire { target, power }) => {
                        format!("Hero.CmdFire({target:?}, {power})")
                    }
                    AnyCommand::PlayerHero(_, HeroCommand::Equip { buff: given, team, slots }) => {
                        format!("Hero.CmdEquip({}, Team::{team:?}, {slots:?})", buff(&given))
                    }
                    AnyCommand::ChestLid(_, LidCommand::Toggle) => "Lid.CmdToggle()".into(),
                }),
                ServerEvent::Ready(_) | ServerEvent::Left { .. } => {}
                other => panic!("{other:?}"),
            }
        }
        assert_eq!(ran, lines(tick, "# server ran "), "tick {number}");

        let sent: Vec<_> = server
            .tick(now)
            .into_iter()
            .map(|packet| (packet.client, packet.channel, packet.bytes.to_vec()))
            .collect();
        assert!(sent.iter().all(|packet| packet.2[..8] == now.as_secs_f64().to_le_bytes()));
        for (client, channel) in [1, 2].into_iter().flat_map(|id| {
            [Channel::Reliable, Channel::Unreliable].map(|channel| (ClientId(id), channel))
        }) {
            let of = |packets: &[(ClientId, Channel, Vec<u8>)]| -> Vec<String> {
                let batches =
                    packets.iter().filter(|packet| (packet.0, packet.1) == (client, channel));
                batches
                    .flat_map(|packet| messages(&packet.2))
                    .map(|message| hex(&message))
                    .collect()
            };
            let (mut ours, mut recorded) = (of(&sent), of(&packets(tick, "s>c")));
            if channel == Channel::Reliable {
                fold_state_into_spawn(number, client, &mut recorded);
            }
            ours.sort();
            recorded.sort();
            assert_eq!(ours, recorded, "tick {number}, {client}");
            compared += ours.len();
        }
    }
    assert_eq!(compared, 96);
}

#[test]
fn a_new_owner_gets_its_collections_where_mirrors_did_not() {
    use fixtures::owner_list_bug::{Mule, Schema};
    let owner = ClientId(1);
    let mut net = crate::common::net::Net::<Schema>::with(&[owner]);
    let mule = net.server.spawn(Mule::default());
    net.server.get_mut(mule).unwrap().stash.items_mut().push(10);
    net.server.get_mut(mule).unwrap().stash.set_gold(5);
    net.tick();
    net.server.set_owner(mule, Some(owner));
    net.tick();
    // The list as a clear and an add, the gold, and only then the change of owner.
    let state = "3330011d011a01000000000000000200000004000a00ffffffffffffffffff05";
    assert_eq!(
        messages(&net.bytes_to(owner)).iter().map(|message| hex(message)).collect::<Vec<_>>(),
        [state, "ab100101"]
    );
    net.server.get_mut(mule).unwrap().stash.items_mut().set(0, 11);
    net.tick();
    assert_eq!(*net.client(owner).get(mule).unwrap().stash.items(), [11]);

    // Fed the recording of that fault, our client says so and does not drift in silence.
    let mut client = Client::<Schema>::new();
    for (.., tick) in ticks(include_str!("../recordings/mirror/owner_list_bug.txt")) {
        packets(tick, "s>c").iter().for_each(|(_, channel, bytes)| client.receive(*channel, bytes));
    }
    assert_eq!(
        client.disconnect_reason().unwrap().to_string(),
        "bad bytes: Stash.items: an operation points outside the collection"
    );
}
