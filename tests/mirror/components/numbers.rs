//! Mirror's recorded quantized floats and packed rotations, through a server and a client.

use crate::common::messages;
use crate::common::net::{A, Net};
use crate::common::poses::{Pose, Posed};
use fixtures::precisions::*;
use syncgen_runtime::prelude::*;

const VECTORS: &str = include_str!("../../recordings/mirror/components/compression.vectors");

/// The three sides of each equation of this kind.
fn vectors(kind: &str) -> Vec<[&'static str; 3]> {
    let lines = VECTORS.lines().filter_map(|line| line.strip_prefix(kind));
    lines.map(|line| Vec::from_iter(line.split(" = ")).try_into().unwrap()).collect()
}

fn floats<const N: usize>(text: &str) -> [f32; N] {
    Vec::from_iter(text.split(' ').map(|number| number.parse().unwrap())).try_into().unwrap()
}

fn member(gauge: &mut Gauge, precision: f32) -> &mut dyn Posed {
    match precision {
        0.01 => &mut gauge.hundredths,
        0.001 => &mut gauge.thousandths,
        0.25 => &mut gauge.quarters,
        1.0 => &mut gauge.wholes,
        _ => panic!("{precision}"),
    }
}

/// Moves a gauge from the origin. Returns the steps and the rotation that were sent, and what arrived.
fn send(precision: f32, x: f32, rotation: Quat) -> (i64, u32, Pose) {
    let mut net = Net::<Schema>::with(&[A]);
    let gauge = net.server.spawn(Gauge::default());
    net.tick();
    let pose =
        Pose { position: Some(Vec3::new(x, 1.0, 0.0)), rotation: Some(rotation), scale: None };
    member(net.server.get_mut(gauge).unwrap(), precision).set(pose);
    net.tick();
    let [state] = &messages(&net.bytes_to(A))[..] else { panic!("not one message") };
    // After the message's id, the object's, the length, the mask and the safety byte.
    let zigzag = Reader::new(&state[6..]).read_packed().unwrap();
    let packed = u32::from_le_bytes(*state.last_chunk().unwrap());
    let arrived = member(&mut net.client(A).get(gauge).unwrap().clone(), precision).pose();
    ((zigzag >> 1) as i64 ^ -((zigzag & 1) as i64), packed, arrived)
}

#[test]
fn every_recorded_float_has_mirrors_steps_and_comes_back_as_it_did() {
    assert_eq!(vectors("quantize ").len(), 168);
    for [given, steps, back] in vectors("quantize ") {
        let [value, precision] = floats(given);
        let (sent, _, arrived) = send(precision, value, Quat::IDENTITY);
        assert_eq!(
            (sent, [arrived.position.unwrap().x]),
            (steps.parse().unwrap(), floats(back)),
            "{given}"
        );
    }
}

#[test]
fn every_recorded_rotation_has_mirrors_bits_and_comes_back_as_it_did() {
    assert_eq!(vectors("rotation ").len(), 209);
    for [given, packed, back] in vectors("rotation ") {
        let (_, sent, arrived) = send(0.01, 0.0, floats::<4>(given).into());
        assert_eq!(format!("{sent:08x}"), packed, "{given}");
        let arrived: [f32; 4] = arrived.rotation.unwrap().into();
        assert!(
            arrived.iter().zip(floats::<4>(back)).all(|(a, b)| (a - b).abs() <= 2e-6),
            "{given}"
        );
    }
}
