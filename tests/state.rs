//! Behaviours and objects: masks, hooks, audiences, assignment, custom serializers and metadata.

use crate::common::{apply, hex, initial, join, sync, take_delta};
use fastrand::Rng;
use fixtures::custom::{self, Token};
use fixtures::model::*;
use std::time::Duration;
use syncgen_runtime::{ErrorKind, Hook, prelude::*};

#[test]
fn defaults_are_as_written() {
    let all = Everything::default();
    assert_eq!((all.shape(), all.mood()), (&Shape::Circle { radius: 2.0 }, Mood::Angry));
    assert_eq!(*all.item(), Item { id: 0, name: "rope".into(), weight: 1.0 });
    assert_eq!((all.maybe(), all.grid()), (Some(Cell { x: -1, y: 16 }), [[1, 2], [3, 3]]));
    assert_eq!((all.path(), all.target()), (&[Vec2::new(1.0, 2.5)][..], NetId(4)));
    assert_eq!((&all.queue()[0], all.levels()[&Mood::Calm]), (&Shape::Point, 1));
    assert_eq!((Mood::default(), Compact::default().rotation()), (Mood::Calm, Quat::IDENTITY));
    assert!(!all.is_dirty());
}

#[test]
fn enums_with_data_and_extern_types_round_trip() {
    let (mut server, mut client) = (Everything::default(), Everything::default());
    server.set_shape(Shape::Label { text: "a".into(), offset: -2 });
    server.set_mood(Mood::Calm);
    server.set_token(Token(0x0102));
    let delta = take_delta(&mut server);
    assert_eq!(hex(&delta), "07090100610303000201");
    server.names_mut()[1].push('z');
    server.prices_mut().insert(Token(1), Some(-1));
    apply(&mut client, &delta);
    sync(&mut server, &mut client);
    assert_eq!(client, server);
    assert_eq!(join::<Everything>(&initial(&server)).0, server);
}

#[test]
fn floats_compare_by_their_bits() {
    let mut server = Creature::default();
    server.set_speed(-0.0);
    assert_eq!(server.dirty_bits(), Creature::SPEED_BIT);
    server.set_speed(f32::NAN);
    server.clear_dirty();
    server.set_speed(f32::NAN);
    assert!(!server.is_dirty());
    assert_eq!(server, server.clone());
}

#[test]
fn masks_hold_at_31_32_33_63_and_64_fields() {
    fn last<T: Behaviour + PartialEq + std::fmt::Debug>(
        count: u32,
        set: fn(&mut T),
        mask: &str,
        levels: usize,
    ) {
        let (mut server, mut client) = (T::default(), T::default());
        set(&mut server);
        assert_eq!(server.dirty_bits(), 1 << (count - 1));
        let delta = take_delta(&mut server);
        assert!(hex(&delta).starts_with(&mask.repeat(levels)), "{}", hex(&delta));
        apply(&mut client, &delta);
        assert!(client == server && client != T::default());
        server.set_dirty_bit(u64::MAX);
        assert_eq!(server.dirty_bits(), u64::MAX >> (64 - count));
        sync(&mut server, &mut client);
        assert!(client == server && !server.is_dirty());
    }
    last::<Wide31>(31, |it| it.set_f30(1), "fb00000040", 1);
    last::<Wide32>(32, |it| it.set_f31(1), "fb00000080", 2);
    last::<Wide33>(33, |it| it.set_f32(1), "fc0000000001", 3);
    last::<Wide63>(63, |it| it.set_f62(1), "ff0000000000000040", 4);
    last::<Wide64>(64, |it| it.f63_mut().push(1), "ff0000000000000080", 5);
}

#[test]
fn hooks_come_in_declaration_order_through_inheritance_and_objects() {
    fn wound(creature: &mut Creature) {
        creature.set_health(creature.health() - 10);
    }
    let (mut server, mut client) = (Crate::default(), Crate::default());
    server.spare.set_gold(3);
    server.monster.set_phase(2);
    server.monster.loot_mut().push(9);
    wound(&mut server.monster);
    // Sent, but no change.
    server.monster.set_dirty_bit(Monster::NAME_BIT);
    let expected = [
        CrateChange::Monster(MonsterChange::Health { old: 100, new: 90 }),
        CrateChange::Monster(MonsterChange::Loot(ListChange::Inserted { index: 0, new: 9 })),
        CrateChange::Monster(MonsterChange::Phase { old: 0, new: 2 }),
        CrateChange::Spare(PurseChange::Gold { old: 0, new: 3 }),
    ];
    assert_eq!(sync(&mut server, &mut client), expected);
}

#[test]
fn only_initial_hooks_report_initial_state_and_only_if_it_differs() {
    let mut server = Monster::default();
    assert_eq!(join::<Monster>(&initial(&server)).1, []);
    assert_eq!(join::<Compact>(&initial(&Compact::default())).1, []);
    server.set_health(1);
    server.set_name("Ann");
    assert_eq!(
        join::<Monster>(&initial(&server)).1,
        [MonsterChange::Name { old: "anon".into(), new: "Ann".into() }]
    );
}

#[test]
fn a_level_with_no_field_writes_nothing() {
    assert_eq!(hex(&take_delta(&mut Monster::default())), "0000");
}

#[test]
fn an_observers_bytes_are_the_same_whatever_happens_to_owner_only_data() {
    let bytes = |state: &Crate| {
        let mut writer = Writer::new();
        state.serialize_initial_for(Audience::Observer, &mut writer).unwrap();
        let sent = state.serialize_delta_for(Audience::Observer, &mut writer).unwrap();
        (writer, sent, state.is_dirty_for(Audience::Observer))
    };
    for seed in 0..300 {
        let rng = &mut Rng::with_seed(seed);
        let (mut with_secrets, mut without, mut owner) =
            (Crate::default(), Crate::default(), Crate::default());
        for _ in 0..30 {
            let value = rng.u8(..);
            match rng.u8(..8) {
                0 => with_secrets.monster.set_mana(value.into()),
                1 => with_secrets.monster.plans_mut().push(value.to_string()),
                2 => with_secrets.purse.set_gold(value.into()),
                3 => with_secrets.monster.set_dirty_bit(Monster::PLANS_BIT | Monster::MANA_BIT),
                4 => [&mut with_secrets, &mut without]
                    .into_iter()
                    .for_each(|it| it.monster.set_phase(value)),
                5 => [&mut with_secrets, &mut without]
                    .into_iter()
                    .for_each(|it| it.monster.loot_mut().push(value)),
                _ => {
                    sync(&mut with_secrets, &mut owner);
                    without.clear_dirty();
                    assert_eq!(owner, with_secrets);
                }
            }
            let (writer, ..) = bytes(&with_secrets);
            assert_eq!(bytes(&with_secrets), bytes(&without), "seed {seed}");
            let (mut observer, mut reader) = (Crate::default(), Reader::new(writer.as_bytes()));
            observer.deserialize_initial_for(Audience::Observer, &mut reader, |_| {}).unwrap();
            observer.deserialize_delta_for(Audience::Observer, &mut reader, |_| {}).unwrap();
            assert_eq!((&observer, reader.remaining()), (&without, 0));
        }
    }
}

#[test]
fn clearing_for_observers_keeps_what_the_owner_is_owed() {
    let mut server = Creature::default();
    server.set_health(1);
    server.set_mana(1);
    server.clear_dirty_for(Audience::Observer);
    assert_eq!(server.dirty_bits(), Creature::MANA_BIT);
}

fn filled(count: u8) -> Crate {
    let mut state = Crate::default();
    state.monster.set_health(count.into());
    state.monster.plans_mut().push(count.to_string());
    state.monster.loot_mut().extend(0..count);
    state.purse.set_gold(count.into());
    state.trip.advance(u32::from(count) * 10);
    state.clear_dirty();
    state
}

#[test]
fn whatever_is_assigned_over_live_state_is_sent() {
    let assignments: [fn(&mut Crate, &mut Crate); 12] = [
        |live, _| *live.monster.loot_mut() = SyncList::new(),
        |live, other| *live.monster.loot_mut() = other.monster.loot().clone(),
        |live, other| std::mem::swap(live.monster.loot_mut(), other.monster.loot_mut()),
        |live, _| drop(std::mem::take(live.monster.plans_mut())),
        |live, _| live.monster = Monster::default(),
        |live, other| live.monster = other.monster.clone(),
        |live, other| std::mem::swap(&mut live.monster, &mut other.monster),
        |live, _| std::mem::swap(&mut live.purse, &mut live.spare),
        |live, _| **live.monster = Creature::default(),
        |live, other| std::mem::swap(&mut **live.monster, &mut **other.monster),
        |live, _| *live.trip = custom::Odometer::default(),
        |live, other| *live = other.clone(),
    ];
    for (index, assign) in assignments.into_iter().enumerate() {
        let (mut live, mut other) = (filled(3), filled(5));
        let (mut client, _) = join::<Crate>(&initial(&live));
        assign(&mut live, &mut other);
        assert!(live.is_dirty() && client != live, "assignment {index}");
        sync(&mut live, &mut client);
        assert_eq!(client, live, "assignment {index}");
        assert!(!live.is_dirty(), "assignment {index}");
    }
}

#[test]
fn a_collection_that_is_put_back_later_is_sent_again() {
    let (mut server, mut client) = (Monster::default(), Monster::default());
    server.loot_mut().push(1);
    sync(&mut server, &mut client);
    let taken = std::mem::take(server.loot_mut());
    sync(&mut server, &mut client);
    *server.loot_mut() = taken;
    sync(&mut server, &mut client);
    assert_eq!(*client.loot(), [1]);
}

#[test]
fn whatever_is_put_back_after_a_snapshot_reaches_the_receiver_of_that_snapshot() {
    let swaps: [fn(&mut Crate, &mut Crate); 5] = [
        |live, away| std::mem::swap(live.monster.loot_mut(), away.monster.loot_mut()),
        |live, away| std::mem::swap(live.monster.plans_mut(), away.monster.plans_mut()),
        |live, away| std::mem::swap(&mut **live.monster, &mut **away.monster),
        |live, away| std::mem::swap(&mut *live.trip, &mut *away.trip),
        |live, away| std::mem::swap(&mut live.monster, &mut away.monster),
    ];
    for (index, swap) in swaps.into_iter().enumerate() {
        let (mut live, mut away) = (filled(3), filled(5));
        swap(&mut live, &mut away);
        let (mut joiner, _) = join::<Crate>(&initial(&live));
        swap(&mut live, &mut away);
        assert_ne!(joiner, live, "swap {index}");
        sync(&mut live, &mut joiner);
        assert_eq!(joiner, live, "swap {index}");
    }
}

#[test]
fn a_custom_behaviour_lets_changes_add_up_also_as_a_base() {
    let (mut server, mut client) = (Trip::default(), Trip::default());
    server.advance(4);
    assert!(!server.serialize_delta(&mut Writer::new()).unwrap());
    server.set_stops(1);
    assert_eq!(sync(&mut server, &mut client), [TripChange::Stops { old: 0, new: 1 }]);
    assert_eq!((client.distance(), (*server).dirty_bits()), (0, custom::Odometer::DISTANCE_BIT));
    server.advance(6);
    sync(&mut server, &mut client);
    assert_eq!((client.distance(), server.is_dirty()), (10, false));
}

#[test]
fn a_failed_encode_leaves_the_writer_and_the_bits_and_names_the_field() {
    let mut server = Crate::default();
    server.monster.set_health(1);
    server.monster.set_name("x".repeat(32_768));
    let mut writer = Writer::new();
    writer.write_bytes(b"kept");
    let error = server.serialize_delta(&mut writer).unwrap_err();
    assert_eq!(error.to_string(), "Monster.name: length 32768 is over the limit of 32767");
    assert_eq!(server.serialize_initial(&mut writer), Err(error));
    assert_eq!((writer.as_bytes(), server.monster.dirty_bits()), (&b"kept"[..], 0b11));
}

#[test]
fn a_failed_decode_of_an_object_leaves_its_earlier_behaviours_too() {
    let (mut server, mut client) = (Crate::default(), Crate::default());
    server.monster.set_health(1);
    server.spare.set_gold(1000);
    let delta = take_delta(&mut server);
    let error =
        client.deserialize_delta(&mut Reader::new(&delta[..6]), |_| unreachable!()).unwrap_err();
    assert_eq!(
        (error.behaviour(), error.field(), error.kind()),
        (Some("Purse"), Some("gold"), ErrorKind::UnexpectedEnd)
    );
    assert_eq!(client, Crate::default());
}

#[test]
fn masks_that_make_no_sense_are_refused() {
    let refused = |audience, bytes: &[u8]| {
        Monster::default()
            .deserialize_delta_for(audience, &mut Reader::new(bytes), |_| {})
            .unwrap_err()
            .kind()
    };
    assert_eq!(refused(Audience::Owner, &[0x80, 0x80]), ErrorKind::InvalidMask);
    assert_eq!(refused(Audience::Owner, &[0x01, 0x05, 0x00]), ErrorKind::InvalidMask);
    assert_eq!(refused(Audience::Observer, &[0x04, 0x05, 0x04]), ErrorKind::InvalidMask);
}

#[test]
fn metadata_lists_every_field() {
    let fields: Vec<_> = Monster::INFO
        .fields
        .iter()
        .map(|f| (f.name, f.type_name, f.bit, f.owner_only, f.hook))
        .collect();
    assert_eq!(fields[2], ("mana", "u32", Monster::MANA_BIT, true, Hook::Delta));
    assert_eq!(fields[5], ("loot", "SyncList<u8>", 1 << 5, false, Hook::Initial));
    assert_eq!(
        (fields.len(), Monster::INFO.base, Monster::INFO.fingerprint),
        (7, Some("Beast"), Monster::FINGERPRINT)
    );
    assert_eq!(
        (Trip::INFO.interval, Limited::INFO.fields[0].encoding),
        (Duration::from_millis(250), "max_len(4)")
    );
    let members: Vec<_> = Crate::INFO
        .members
        .iter()
        .map(|(name, info)| (*name, info.name, info.owner_only))
        .collect();
    assert_eq!((members[2], members[4]), (("spare", "Purse", true), ("meter", "Odometer", false)));
}

#[test]
fn serde_keeps_the_values_and_what_it_loads_is_sent() {
    let mut saved = SavedMore::default();
    saved.set_at(Vec3::new(1.0, 2.0, 3.0));
    saved.scores_mut().extend([("b".into(), 1), ("a".into(), 2)]);
    saved.seen_mut().insert(NetId(7));
    saved.tags_mut().insert(4);
    let json = serde_json::to_string(&saved).unwrap();
    assert_eq!(
        json,
        r#"{"base_":{"at":{"x":1.0,"y":2.0,"z":3.0},"items":[],"scores":{"b":1,"a":2},"seen":[7]},"tags":[4]}"#
    );
    let (mut loaded, mut client) = (serde_json::from_str(&json).unwrap(), SavedMore::default());
    sync(&mut loaded, &mut client);
    assert_eq!(client, saved);
}

#[test]
fn vectors_convert_to_and_from_glam_and_mint() {
    assert_eq!(Vec3::from(glam::vec3(1.0, 2.0, 3.0)), Vec3::new(1.0, 2.0, 3.0));
    assert_eq!(glam::Quat::from(Quat::new(1.0, 2.0, 3.0, 4.0)).w, 4.0);
    let rotation = mint::Quaternion::from(Quat::new(1.0, 2.0, 3.0, 4.0));
    assert_eq!((rotation.v.x, rotation.s, Quat::from(rotation).z), (1.0, 4.0, 3.0));
    assert_eq!(mint::Point2::from(Vec2::new(1.0, 2.0)), mint::Point2 { x: 1.0, y: 2.0 });
}

#[test]
fn a_quantized_field_is_right_however_its_value_got_there() {
    type Way = fn(&mut fixtures::model::Compact, Vec3);
    let ways: [Way; 3] = [
        |state, value| state.set_position(value),
        |state, value| *state.position_mut() = value,
        |state, value| {
            let mut other = fixtures::model::Compact::default();
            other.set_position(value);
            state.deserialize_initial(&mut Reader::new(&initial(&other)), |_| {}).unwrap();
        },
    ];
    for way in ways {
        let mut state = fixtures::model::Compact::default();
        state.set_position(Vec3::new(100.0, 0.0, 0.0));
        way(&mut state, Vec3::new(-300.0, 0.0, 0.0));
        assert!(
            (join::<fixtures::model::Compact>(&initial(&state)).0.position().x + 300.0).abs() < 0.3
        );
        state.clear_dirty();
        state.set_position(Vec3::new(100.0, 0.0, 0.0));
        assert!(state.is_dirty());
    }
}
