//! What the forms of `language.sync` become, and their bytes on each wire.

use crate::common::net::{A, Net};
use crate::common::{hex, initial, join, sync, unhex};
use fixtures::{language::*, language_mirror as mirror};
use std::time::Duration;
use syncgen_runtime::{
    ErrorKind, IVec2, IVec3, Map, Set, Uuid, load_object, prelude::*, save_object,
};

fn bytes(value: &impl Value) -> String {
    let mut writer = Writer::new();
    writer.write(value).unwrap();
    hex(writer.as_bytes())
}

fn refusal<T: Value>(bytes: &str) -> ErrorKind {
    Reader::new(&unhex(bytes)).read::<T>().unwrap_err().kind()
}

#[test]
fn constants_have_the_values_that_rust_would_give() {
    assert_eq!(
        (SLOTS, ALL_GOLD, THIRD, HALF_TURN),
        (48, u32::MAX - 1, 1.0 / 3.0, std::f32::consts::PI)
    );
    assert_eq!(MIXED, -(1 + 2) * 3 - 17 / 4 % 3 + (1 << 4 | 3 & 6) + 48);
    assert_eq!(
        (GREETING, IS_OPEN, ORIGIN, BEAT),
        ("hi", true, IVec2::new(-1, 6), Duration::from_millis(1500))
    );
    assert_eq!((RED as u8, CORNERS), (7, Cells::A1 | Cells::C1));
    let purse: Purse = Extras::default().purse();
    assert_eq!(purse, [Gold::MAX - 1; 48]);
    assert_eq!(mirror::Seat::INFO.interval, mirror::BEAT);
}

#[test]
fn a_flag_without_a_value_takes_the_next_bit() {
    assert_eq!(
        [Cells::C1, Cells::TOP_ROW, Cells::A2, Cells::FAR].map(|cells| cells.bits()),
        [4, 7, 8, 512]
    );
    assert_eq!((Cells::default(), Wide::HIGH.bits()), (Cells::empty(), 1_u64 << 40));
    assert_eq!(Seat::default().cells().bits(), 0b1101);
}

#[test]
fn the_native_bytes_are_those_of_the_manual() {
    assert_eq!(bytes(&Effect::Burn(2, Seconds(1.5))), "0102000000000000f83f");
    assert_eq!(bytes(&(Cells::B1 | Cells::FAR)), "0202");
    assert_eq!(bytes(&IVec3::new(-1, 1, 300)), "0102f268");
    assert_eq!(bytes(&Duration::new(90, 5)), "5a05");
    assert_eq!(
        bytes(&Uuid::from_u128(0x0011_2233_4455_6677_8899_aabb_ccdd_eeff)),
        "00112233445566778899aabbccddeeff"
    );
    assert_eq!(bytes(&Map::from([(2_u8, true), (1, false)])), "0201000201");
    assert_eq!(bytes(&(Handle::<Player>::from(NetId(9)), Set::from([5_u8, 4]))), "09020405");
}

#[test]
fn mirrors_bytes_are_those_of_the_csharp_types() {
    let parts = [
        "60",
        "33221100554477668899aabbccddeeff",
        "01000000feffffff",
        "01010000000200000003000000",
        "06",
        "000000000000f83f",
        "00000000",
    ];
    assert_eq!(hex(&initial(&mirror::Seat::default())), parts.concat());
}

#[test]
fn bytes_that_are_no_such_value_are_refused() {
    assert_eq!(refusal::<Cells>("1000"), ErrorKind::UnknownVariant("Cells"));
    assert!(Writer::new().write(&Cells::from_bits_retain(16)).is_err());
    assert_eq!(refusal::<Duration>("00fb00ca9a3b"), ErrorKind::Overflow);
    assert_eq!(refusal::<Set<u8>>("020404"), ErrorKind::Invalid("a key comes twice"));
    assert_eq!(refusal::<Map<u8, u8>>("0204000401"), ErrorKind::Invalid("a key comes twice"));
    // 21 steps take five bits, and the last of them is 20.
    assert_eq!(refusal::<Range>("1507"), ErrorKind::Overflow);
    let stats = (0..5).map(|number| (number.to_string(), 0)).collect();
    let error = Writer::new().write(&Aura { stats, ..Aura::default() }).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::TooLong { len: 5, max: 4 });
}

#[test]
fn every_multiple_of_a_step_is_exact() {
    let (mut seat, mut extras) = (Seat::default(), Extras::default());
    let mut speed = |speed| {
        seat.set_speed(speed);
        join::<Seat>(&initial(&seat)).0.speed()
    };
    for quarters in -160..=160_i16 {
        let exact = f32::from(quarters) / 4.0;
        assert_eq!(
            [exact, exact - 0.12, exact + 0.12].map(&mut speed).map(f32::to_bits),
            [exact.to_bits(); 3]
        );
    }
    assert_eq!(
        [-0.0, 99.0, f32::NEG_INFINITY, f32::NAN].map(&mut speed),
        [0.0, 40.0, -40.0, -40.0]
    );

    let mut tenths = |value| {
        extras.set_tenths(value);
        join::<Extras>(&initial(&extras)).0.tenths()
    };
    let exact = [-0.2, -0.1, 0.0, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7];
    assert_eq!(exact.map(&mut tenths), exact);
    assert_eq!([-9.0, 9.0].map(&mut tenths), [-0.2, 0.7]);

    extras.set_thirds([(1, Vec3::new(1.0 / 3.0, -100.0, 0.0))].into());
    assert_eq!(join::<Extras>(&initial(&extras)).0.thirds(), extras.thirds());
}

#[test]
fn a_local_field_takes_no_bit_and_is_neither_sent_nor_saved() {
    let mut player = Player::default();
    assert_eq!((player.seat.idle(), player.seat.notes()), (BEAT, GREETING));
    *player.seat.idle_mut() += BEAT;
    player.seat.set_notes("mine");
    assert!(!player.is_dirty() && player == Player::default());
    assert_eq!((Seat::SPEED_BIT, Seat::INFO.fields.len()), (2, 7));
    assert_eq!(save_object(&player), save_object(&Player::default()));

    let mut sender = Player::default();
    sender.seat.set_health(1);
    sync(&mut sender, &mut player);
    assert_eq!((player.seat.health(), player.clone().seat.notes()), (1, "mine"));
}

#[test]
fn every_form_replicates_and_is_saved() {
    let mut net = Net::<Schema>::with(&[A]);
    let (player, table) = (net.server.spawn(Player::default()), net.server.spawn(Table::default()));
    net.settle();
    let Table { seat, extras } = net.server.get_mut(table).unwrap();
    seat.set_target(player);
    seat.cells_mut().insert(Cells::FAR);
    seat.aura_mut().tags.insert(3);
    extras.set_outcome(Err(Uuid::max()));
    extras.set_wide(Wide::all());
    extras.visited_mut().insert(IVec2::new(3, -3), (BEAT, [Cells::A2].into()));
    net.settle();
    let (client, sent) = (&net.clients[&A], net.server.get(table).unwrap());
    assert_eq!(client.get(table), Some(sent));
    assert!(client.get(client.get(table).unwrap().seat.target()).is_some());
    assert!(client.get(Seat::default().target()).is_none());
    assert_eq!(load_object::<Table>(&save_object(sent).unwrap()).unwrap().0, *sent);
}

#[test]
fn serde_takes_its_options_and_fills_in_the_schemas_defaults() {
    assert_eq!(serde_json::from_str::<Player>("{}").unwrap(), Player::default());
    let json = r#"{"target": 4, "cells": "B1 | FAR", "aura": {"labels": [1]}, "effects": ["none", {"curse": {}}]}"#;
    let seat: Seat = serde_json::from_str(json).unwrap();
    assert_eq!((seat.health(), seat.idle(), seat.target().id()), (100, BEAT, NetId(4)));
    assert_eq!(
        (seat.cells(), seat.aura()),
        (Cells::B1 | Cells::FAR, &Aura { tags: [1].into(), ..Aura::default() })
    );
    assert_eq!(seat.effects()[..], [Effect::Calm, Effect::Curse { depth: 3, by: String::new() }]);
    let written = serde_json::to_string(&seat).unwrap();
    assert!(!written.contains("idle") && serde_json::from_str::<Seat>(&written).unwrap() == seat);
}
