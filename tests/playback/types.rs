//! Motion on integers, newtypes and aliases, and a range for each axis.

use crate::common::net::{A, B, Net, TICK};
use fixtures::motion_types::*;
use syncgen_runtime::{IVec3, load_object, prelude::*, save_object};

#[test]
fn each_type_arrives_exactly_and_is_saved() {
    let mut net = Net::<Schema>::with(&[A]);
    let rng = &mut fastrand::Rng::with_seed(1);
    let piece = net.server.spawn(Piece::default());
    for tick in 0..500 {
        let shift = rng.u32(..64);
        let mut number =
            || [rng.i64(..) >> shift, i64::MIN, i64::MAX, -1][rng.usize(..20).saturating_sub(16)];
        let pawn = &mut net.server.get_mut(piece).unwrap().pawn;
        pawn.set_position(Vec3::new(number() as f32, number() as f32, number() as f32));
        pawn.set_heading(Heading { angle: Angle(f32::from(number() as u8)) });
        pawn.set_score(Score(number() as u32));
        pawn.set_dial(number() as u8);
        pawn.set_depth(number() as i32);
        pawn.set_total(number() as u64);
        pawn.set_debt(number());
        pawn.set_cell(IVec3::new(number() as i32, number() as i32, number() as i32));
        pawn.set_phases(Vec2::new(0.5, f32::from(number() as u8)));
        if tick == 250 {
            net.connect(B);
        }
        net.tick();
        let truth = net.server.get(piece).unwrap();
        for client in net.clients.values() {
            assert_eq!(client.get(piece), Some(truth));
            assert!(client.sample(piece, net.now - TICK / 3).is_some());
        }
        assert_eq!(&load_object::<Piece>(&save_object(truth).unwrap()).unwrap().0, truth);
    }
}

#[test]
fn each_type_is_interpolated_and_wraps_if_it_says_so() {
    let mut net = Net::<Schema>::with(&[A]);
    let piece = net.server.spawn(Piece::default());
    for (angle, dial, number) in [(350.0, 250, -10), (20.0, 10, 30)] {
        let pawn = &mut net.server.get_mut(piece).unwrap().pawn;
        pawn.set_position(Vec3::new(number as f32, f32::from(dial / 50), 0.0));
        pawn.set_heading(Heading { angle: Angle(angle) });
        pawn.set_score(Score(dial.into()));
        pawn.set_dial(dial);
        pawn.set_debt(i64::from(number) << 33);
        pawn.set_cell(IVec3::new(number, 0, -number));
        net.tick();
    }
    let pawn = net.clients[&A].sample(piece, net.now - TICK / 2).unwrap().pawn;
    assert_eq!((pawn.position(), pawn.heading().angle.0), (Vec3::new(10.0, 2.5, 0.0), 5.0));
    assert_eq!((pawn.score().0, pawn.dial(), pawn.debt()), (130, 2, 10 << 33));
    assert_eq!(pawn.cell(), IVec3::new(10, 0, -10));
}

#[test]
fn each_axis_takes_its_own_bits_wherever_the_alias_stands() {
    let mut writer = Writer::new();
    writer.write(&Marker { at: Vec3::new(-512.0 + 1.0 / 64.0, 99.0, 512.0) }).unwrap();
    let code: u64 = 1 | 15 << 17 | 65_536 << 21;
    assert_eq!(writer.as_bytes(), &code.to_le_bytes()[..5]);
    let read = |code: u64| Reader::new(&code.to_le_bytes()).read::<Marker>().ok();
    assert_eq!(read(code).unwrap().at, Vec3::new(-512.0 + 1.0 / 64.0, 15.0, 512.0));
    assert_eq!([read(code + (1 << 21)), read(code | 1 << 38)], [None, None]);

    let mut pawn = Pawn::default();
    pawn.set_trail(vec![Vec3::ZERO; 2]);
    pawn.set_coarse(Vec3::new(1.0, 0.0, 1.0));
    writer.clear();
    pawn.serialize_delta(&mut writer).unwrap();
    assert_eq!(writer.len(), 2 + (1 + 2 * 5) + 1);
}
