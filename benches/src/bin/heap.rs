//! The figures that need a counting allocator. They have a process to themselves, so that counting
//! slows nobody in the timed runs. It prints five numbers for the benchmark to read.

use allocation_counter::measure;
use syncgen_benchmark::arena::Unit;
use syncgen_benchmark::contenders::{Contender, syncgen::Syncgen};
use syncgen_benchmark::motion::{syncgen::Watchers, trace::Trace};
use syncgen_benchmark::{generator, workload::Scenario};

/// The allocations in the last 100 of 700 ticks.
fn crowd(trace: &Trace, watchers: Watchers) -> u64 {
    let mut sender = watchers.of_motion(trace);
    let counts = trace.ticks.iter().enumerate().map(|(tick, poses)| {
        let counted = measure(|| {
            sender.serve(trace.time(tick), poses);
            sender.carry();
            sender.apply();
        });
        if tick >= 600 { counted.count_total } else { 0 }
    });
    counts.sum()
}

fn main() -> anyhow::Result<()> {
    let scenario = Scenario { owners: true, ..Scenario::new(1000, 100) };
    let (mut allocations, mut server) = (0, None);
    let kept = measure(|| {
        let mut arena = Syncgen::<Unit>::new(scenario);
        for tick in 1..=400 {
            let changes: Vec<_> = scenario.changes(tick).collect();
            let counted = measure(|| {
                arena.serve(tick as u32, &changes);
                arena.carry();
                arena.apply();
            });
            // The first ticks size the buffers.
            allocations += if tick > 300 { counted.count_total } else { 0 };
        }
        assert_eq!(arena.held(), scenario.expected(400));
        server = Some(arena.into_server());
    });

    let (trace, watchers) = (Trace::crowd(700), Watchers::new(100));
    let moving =
        crowd(&trace, watchers) + crowd(&trace, Watchers { budget: Some(36_000), ..watchers });

    let folder = tempfile::tempdir()?;
    let small = measure(generator::job(folder.path(), 200)?).bytes_max;
    let large = measure(generator::job(folder.path(), 2000)?).bytes_max;
    println!("{allocations} {moving} {} {small} {large}", kept.bytes_current);
    Ok(())
}
