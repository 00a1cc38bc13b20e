//! `#[zigzag]`, `#[fixed]`, `#[quantize]` and `#[max_len]`.

use crate::common::{hex, initial, join, take_delta, unhex};
use fastrand::Rng;
use fixtures::model::{Compact, Limited, Pose};
use syncgen_runtime::{ErrorKind, prelude::*};

/// What a client holds after `set`. It must also compare equal to the server.
fn received(set: impl FnOnce(&mut Compact)) -> Compact {
    let mut server = Compact::default();
    set(&mut server);
    let (client, _) = join::<Compact>(&initial(&server));
    assert_eq!(client, server);
    client
}

fn delta(set: impl FnOnce(&mut Compact)) -> String {
    let mut server = Compact::default();
    set(&mut server);
    hex(&take_delta(&mut server))
}

#[test]
fn each_encoding_has_its_bytes() {
    assert_eq!(delta(|it| it.set_delta(-2)), "0103");
    assert_eq!(delta(|it| it.set_hash(1)), "0201000000");
    assert_eq!(delta(|it| it.set_level(0.7)), "04ff");
    assert_eq!(delta(|it| it.set_position(Vec3::new(512.0, -512.0, 512.0))), "08ff07c0ff01");
    assert_eq!(delta(|it| it.set_rotation(Quat::new(0.0, -1.0, 0.0, 0.0))), "20fffdf75f");
    assert_eq!(delta(|it| it.set_pose(Pose { lean: 1.0 })), "400f");
    assert_eq!(delta(|it| it.steps_mut().push(vec![-1, 1])), "800600020102");
}

#[test]
fn a_quantized_value_is_within_half_a_step() {
    let rng = &mut Rng::with_seed(1);
    for _ in 0..20_000 {
        let (level, x, wide) =
            (rng.f32() * 0.8 - 0.1, rng.f32() * 1024.0 - 512.0, rng.f64() * 2e9 - 1e9);
        let client = received(|it| {
            it.set_level(level);
            it.set_position(Vec3::new(0.0, 0.0, x));
            it.set_wide(wide);
        });
        // The last terms are the rounding of the result to its float type.
        assert!((client.level() - level).abs() <= 0.8 / 255.0 / 2.0 + f32::EPSILON);
        assert!((client.position().z - x).abs() <= 1024.0 / 2047.0 / 2.0 + 512.0 * f32::EPSILON);
        assert!(
            (client.wide() - wide).abs() <= 2e9 / f64::from(u32::MAX) / 2.0 + 2e9 * f64::EPSILON
        );
    }
}

#[test]
fn bounds_come_back_exactly_and_the_rest_clamps() {
    let cases = [
        (-0.1, -0.1),
        (0.7, 0.7),
        (-5.0, -0.1),
        (5.0, 0.7),
        (f32::NEG_INFINITY, -0.1),
        (f32::INFINITY, 0.7),
        (f32::NAN, -0.1),
    ];
    for (sent, expected) in cases {
        assert_eq!(received(|it| it.set_level(sent)).level(), expected);
    }
    assert_eq!(received(|it| it.set_wide(1e9)).wide(), 1e9);
    assert_eq!(received(|it| it.set_wide(-1e9)).wide(), -1e9);
}

#[test]
fn slow_drift_adds_up() {
    let mut server = Compact::default();
    server.set_pose(Pose { lean: 0.01 });
    assert!(!server.is_dirty());
    let mut sends = 0;
    for _ in 0..1000 {
        server.set_level(server.level() + 0.0001);
        sends += u32::from(server.is_dirty());
        server.clear_dirty();
    }
    assert_eq!(sends, 32, "0.1 is 32 steps of 0.8 / 255");
}

#[test]
fn a_rotation_comes_back_within_a_third_of_a_degree() {
    let rng = &mut Rng::with_seed(2);
    for round in 0..40_000 {
        // Every other one is near a tie for the largest component.
        let part = |_| {
            if round % 2 == 0 {
                rng.f32() - 0.5
            } else {
                f32::from(rng.i8(-1..=1)) + rng.f32() * 0.004
            }
        };
        let sent = glam::Quat::from_array(std::array::from_fn(part));
        let got = glam::Quat::from(received(|it| it.set_rotation(sent.into())).rotation());
        let distance = (got - sent.normalize()).length().min((got + sent.normalize()).length());
        assert!(
            (2.0 * distance).to_degrees() < 1.0 / 3.0 && got.is_normalized(),
            "{sent} became {got}"
        );
    }
    for odd in [
        Quat::IDENTITY,
        Quat::new(0.0, 0.0, 0.0, 0.0),
        Quat::new(f32::NAN, 0.0, 0.0, 1.0),
        Quat::new(f32::INFINITY, 0.0, 0.0, 0.0),
    ] {
        assert_eq!(received(|it| it.set_rotation(odd)).rotation(), Quat::IDENTITY);
    }
}

#[test]
fn max_len_holds_on_both_sides() {
    type Edit = fn(&mut Limited, u8);
    let cases: [(&str, usize, Edit, &str); 4] = [
        ("text", 4, |it, len| it.set_text("x".repeat(len.into())), "0105007878787878"),
        ("bytes", 2, |it, len| it.set_bytes(Some(vec![0; len.into()])), "020103000000"),
        ("list", 2, |it, len| it.list_mut().extend(0..len), "040c000100020003"),
        (
            "map",
            2,
            |it, len| it.map_mut().extend((0..len).map(|key| (key, 0))),
            "080c000100000200000300",
        ),
    ];
    for (field, max, edit, too_long) in cases {
        let expected = (Some(field), ErrorKind::TooLong { len: max + 1, max });
        let (mut full, mut over) = (Limited::default(), Limited::default());
        edit(&mut full, max as u8);
        assert_eq!(join::<Limited>(&initial(&full)).0, full);
        edit(&mut over, max as u8 + 1);
        let error = over.serialize_delta(&mut Writer::new()).unwrap_err();
        assert_eq!((error.field(), error.kind()), expected);
        let error = Limited::default()
            .deserialize_delta(&mut Reader::new(&unhex(too_long)), |_| {})
            .unwrap_err();
        assert_eq!((error.field(), error.kind()), expected);
    }
}
