//! Saving and loading a whole server, beside postcard with the same values.

use crate::arena::{Schema, Unit};
use crate::contenders::syncgen::Synced;
use crate::measure::{in_turns, micros};
use crate::workload::{Plain, Scenario};
use std::hint::black_box;
use std::time::Duration;
use syncgen_runtime::Server;

/// Each pair is syncgen's figure and then postcard's.
pub struct Figures {
    /// Microseconds to save.
    pub save: [f64; 2],
    /// Microseconds to load.
    pub load: [f64; 2],
    /// The length of the save.
    pub bytes: [f64; 2],
}

/// A job that times `make`, and keeps all that it makes. So each run gets new pages from the system, as
/// a server that starts does, and the allocator's habits favour no size.
fn timed<T>(make: impl Fn() -> T) -> impl FnMut() -> f64 {
    let mut made = Vec::new();
    move || micros(|| made.push(black_box(make())))
}

/// Both save to a new vector, and load into new memory.
pub fn measure(objects: usize) -> Figures {
    let scenario = Scenario { objects, ..Scenario::new(objects, 1) };
    let (plains, mut server) = (scenario.expected(1), Server::<Schema>::new());
    let units: Vec<_> = (0..objects).map(|index| server.spawn(Unit::new(index))).collect();
    for change in scenario.changes(1) {
        server.get_mut(units[change.index as usize]).expect("it stays").change(&change);
    }
    let _ = server.tick(Duration::ZERO);

    let save = || server.save().expect("nothing is hand-written");
    let their_save = || postcard::to_allocvec(&plains).expect("the values are plain");
    let (ours, theirs) = (save(), their_save());
    let load = || {
        let mut server = Server::<Schema>::new();
        server.load(&ours).expect("our own bytes");
        server
    };
    let their_load = || postcard::from_bytes::<Vec<Plain>>(&theirs).expect("its own bytes");
    assert!(load().iter::<Unit>().map(|(_, unit)| unit.plain()).eq(their_load()));

    let [save, their_save, load, their_load] = in_turns(
        3,
        [&mut timed(save), &mut timed(their_save), &mut timed(load), &mut timed(their_load)],
    );
    Figures {
        save: [save, their_save],
        load: [load, their_load],
        bytes: [ours.len() as f64, theirs.len() as f64],
    }
}
