//! The figures that need a counting allocator. They have a process to themselves, so that counting
//! slows nobody in the timed runs. It prints four numbers for the benchmark to read.

use allocation_counter::measure;
use syncgen_benchmark::arena::Unit;
use syncgen_benchmark::contenders::{Contender, syncgen::Syncgen};
use syncgen_benchmark::{generator, workload::Scenario};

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

    let folder = tempfile::tempdir()?;
    let small = measure(generator::job(folder.path(), 200)?).bytes_max;
    let large = measure(generator::job(folder.path(), 2000)?).bytes_max;
    println!("{allocations} {} {small} {large}", kept.bytes_current);
    Ok(())
}
