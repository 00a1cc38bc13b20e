//! Encoding and decoding one whole object, beside postcard.

use crate::arena::Unit;
use crate::contenders::syncgen::Synced;
use crate::measure::{median, micros};
use crate::workload::Scenario;
use std::hint::black_box;
use syncgen_runtime::prelude::*;

/// Nanoseconds for each object: syncgen's encode and decode, then postcard's.
/// Both write to a buffer that they reuse, and both decode to a new value.
pub fn measure() -> [f64; 4] {
    let scenario = Scenario { objects: 1000, ..Scenario::new(1000, 1) };
    let plains = scenario.expected(1);
    let mut units: Vec<_> = (0..scenario.objects).map(Unit::new).collect();
    scenario.changes(1).for_each(|change| units[change.index as usize].change(&change));

    let encode = |unit: &Unit, writer: &mut Writer| {
        writer.clear();
        unit.serialize_initial(writer).expect("a unit is small");
    };
    let decode = |bytes: &[u8]| {
        let mut unit = Unit::default();
        unit.deserialize_initial(&mut Reader::new(bytes), |_| {}).expect("our own bytes");
        unit
    };
    let (mut writer, mut buffer) = (Writer::new(), [0; 128]);
    let ours: Vec<_> = units
        .iter()
        .map(|unit| (encode(unit, &mut writer), writer.as_bytes().to_vec()).1)
        .collect();
    let theirs: Vec<_> =
        plains.iter().map(|plain| postcard::to_allocvec(plain).expect("a unit is small")).collect();
    let from_postcard = |bytes: &[u8]| {
        postcard::from_bytes::<crate::workload::Plain>(bytes).expect("its own bytes")
    };
    assert!(ours.iter().map(|bytes| decode(bytes).plain()).eq(plains.iter().cloned()));
    assert!(theirs.iter().map(|bytes| from_postcard(bytes)).eq(plains.iter().cloned()));

    let mut samples: [Vec<f64>; 4] = Default::default();
    for _ in 0..2000 {
        samples[0].push(micros(|| {
            units.iter().for_each(|unit| (encode(unit, &mut writer), _ = black_box(&writer)).0)
        }));
        samples[1].push(micros(|| ours.iter().for_each(|bytes| _ = black_box(&decode(bytes)))));
        samples[2].push(micros(|| {
            plains.iter().for_each(|plain| _ = black_box(postcard::to_slice(plain, &mut buffer)))
        }));
        samples[3]
            .push(micros(|| theirs.iter().for_each(|bytes| _ = black_box(&from_postcard(bytes)))));
    }
    // Microseconds for a thousand are nanoseconds for one.
    samples.map(median)
}
