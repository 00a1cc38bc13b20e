//! Saves of format 1, frozen. They open under the schema that wrote them, and under a changed one.

use fixtures::{after, before, custom::Token, saved};
use std::time::Duration;
use syncgen_runtime::{Group, IVec3, load_object, prelude::*, save_object};

const SERVER: &[u8] = include_bytes!("saves_1/server.save");
const OBJECT: &[u8] = include_bytes!("saves_1/object.save");

#[test]
fn the_format_is_still_written_as_it_was() {
    assert_eq!(saved::world().save().unwrap(), SERVER);
    assert_eq!(save_object(&saved::avatar()).unwrap(), OBJECT);
}

#[test]
fn they_open_under_their_own_schema() {
    let (avatar, report) = load_object::<before::Avatar>(OBJECT).unwrap();
    assert_eq!(avatar, saved::avatar());
    assert!(report.is_exact() && report.foreign_ids == ["Hero.friend"], "{report}");
    assert_eq!(avatar.hero.at(), Vec2::new(1.234, -56.0), "a save does not quantize");

    let mut server = Server::<before::Schema>::new();
    assert_eq!(server.load(SERVER).unwrap().to_string(), "loaded 4 objects");
    assert!(server.iter::<before::Avatar>().eq(saved::world().iter()));
    assert!(server.iter::<before::Ghost>().eq(saved::world().iter()));
    assert_eq!(server.save().unwrap(), SERVER);
}

fn converted_avatar() -> after::Player {
    use after::{Cells, Gold, Item, Status};
    let (mut player, old) = (after::Player::default(), saved::avatar().rest);
    let after::Player { hero, pack, distance, rest, .. } = &mut player;
    hero.set_name("Ada");
    hero.set_health(-300);
    hero.set_at(Vec3::new(1.234, -56.0, 0.0));
    hero.set_gold(Gold(70_000));
    hero.set_rank(Some(250));
    hero.set_friend(NetId(5).into());
    let fire = Status::Fire { by: "é".into(), degrees: 200, ticks: 3 };
    hero.effects_mut().extend([Status::Calm, fire, Status::Speed(1.5)]);
    hero.set_cells(Cells::FIRST | Cells::C | Cells::from_bits_retain(0x20));
    hero.set_belt([1, 2, 9, 9]);
    hero.set_wait(0.1);
    pack.set_token(Token(77));
    pack.set_seen([IVec3::new(4, -4, 0), IVec3::new(-1, 300, 0)].into());
    pack.set_prices([("rope".into(), i64::MIN), ("axe".into(), 3)].into());
    pack.set_items(vec![Item { weight: 0.25, id: 500, rarity: 2 }]);
    distance.advance(12);
    rest.set_id(old.id());
    rest.set_lasts(Duration::new(90, 5));
    rest.set_turn(old.turn());
    rest.set_pair((-1, u64::MAX, [Quat::IDENTITY]));
    rest.set_outcome(Err(Some(-0.5)));
    rest.names_mut().insert(3, vec!["a".into(), "b".into()]);
    player
}

#[test]
fn they_open_under_a_changed_schema() {
    let (player, _) = load_object::<after::Player>(OBJECT).unwrap();
    assert_eq!(player, converted_avatar());
    assert_eq!(player.hero.at(), converted_avatar().hero.at());

    let mut server = Server::<after::Schema>::new();
    let report = server.load(SERVER).unwrap();
    assert_eq!((report.objects, report.dropped_objects), (3, 1));
    assert_eq!(
        report.defaulted.join(" "),
        "Hero.mana Item.rarity Marker.pet Nothing.something Player.pet Status::Fire.ticks"
    );
    assert_eq!(report.dropped.join(" "), "Ghost Hero.cheat Item.colour Player.idle");
    assert_eq!(
        report.converted.join(" "),
        "Hero.at Hero.belt Hero.gold Hero.health Hero.rank Hero.wait Item.id Item.weight Pack.seen \
         Rest.names Rest.pair Status::Fire.degrees Status::Speed.0"
    );
    let first = server.get::<after::Player>(NetId(1).into()).unwrap();
    assert_eq!(*first, converted_avatar());
    let friend = first.hero.friend();
    assert_eq!(server.get(friend).unwrap().hero.belt(), [0, 0, 9, 9]);
    assert_eq!(server.spawn(after::Tree::default()).id(), NetId(7));

    let client = ClientId(1);
    server.connect(client).unwrap();
    let seen = |server: &Server<_>| [1, 4, 5].map(|id| server.is_visible(NetId(id), client));
    assert_eq!(seen(&server), [true, false, false]);
    server.join_group(client, Group(7));
    assert_eq!(seen(&server), [true, false, true]);
}

#[test]
fn those_of_mirrors_wire_open_with_their_components_and_placements() {
    use fixtures::release_2_mirror::*;
    use syncgen_runtime::mirror::animator_hash;

    let (world, row) = (
        include_bytes!("release_2/saves/mirror_server.save"),
        include_bytes!("release_2/saves/mirror_object.save"),
    );
    let mut server = Server::<Schema>::new();
    assert_eq!(server.load(world).unwrap().to_string(), "loaded 3 objects");
    let mut client = Client::<Schema>::new();
    client.add_scene_object::<Cart>(0xabcd_0000_0007);
    server.connect(ClientId(1)).unwrap();
    for (channel, bytes) in client.tick(Duration::ZERO) {
        server.receive(ClientId(1), channel, bytes);
    }
    for packet in server.tick(Duration::ZERO) {
        client.receive(packet.channel, packet.bytes);
    }
    let [placed, in_scene] = [1, 2].map(|id| client.placement(NetId(id)).unwrap());
    assert_eq!(placed.position, Vec3::new(1.0, 2.0, 3.0));
    assert_eq!((in_scene.scale, in_scene.scene_id), (Vec3::splat(2.0), 0xabcd_0000_0007));

    let tank = server.get::<Tank>(NetId(3).into()).unwrap();
    assert_eq!(tank.body.position(), Vec3::new(0.5, 0.0, 7.0));
    assert_eq!(tank.turret.rotation(), [0.0, 1.0, 0.0, 0.0].into());
    assert_eq!((tank.moves.speed(), tank.aim.yaw()), (4.5, 9));
    assert_eq!(tank.moves.layers()[1].state, animator_hash("Arms.Wave"));
    assert_eq!(Some(tank.health.healer()), server.reference::<Health>(NetId(3)));
    let (loaded, report) = load_object::<Tank>(row).unwrap();
    assert!(loaded == *tank && report.foreign_ids == ["Health.healer"], "{report}");
    assert_eq!(server.save().unwrap(), world);
}
