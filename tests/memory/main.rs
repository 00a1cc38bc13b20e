//! Bounds on memory, under a counting allocator. One test runs them all, so that no other thread
//! adds to the count.

#[path = "../common/mod.rs"]
mod common;

mod bounds;
mod growth;

use stats_alloc::{INSTRUMENTED_SYSTEM, Region, Stats, StatsAlloc};
use std::alloc::System;

#[global_allocator]
static ALLOCATOR: &StatsAlloc<System> = &INSTRUMENTED_SYSTEM;

fn measure(work: impl FnOnce()) -> Stats {
    let region = Region::new(ALLOCATOR);
    work();
    region.change()
}

fn kept(work: impl FnOnce()) -> usize {
    let stats = measure(work);
    stats.bytes_allocated.saturating_sub(stats.bytes_deallocated)
}

#[test]
fn memory_is_bounded() {
    bounds::a_million_writes_to_one_slot_take_constant_memory_and_a_few_bytes();
    bounds::a_queue_never_outgrows_its_collection();
    bounds::operations_do_not_pile_up_on_an_object_that_nobody_observes();
    bounds::a_claimed_length_allocates_nothing();
    bounds::a_steady_tick_allocates_nothing();
    bounds::drawing_allocates_nothing();
    growth::joiners_share_what_they_see_in_common();
    growth::a_join_costs_nothing_for_hidden_objects();
    growth::the_rpc_queue_keeps_to_its_bound_however_many_clients_hear_it();
    growth::a_client_that_never_polls_is_dropped_at_its_bound();
    growth::hooks_take_memory_in_proportion_to_the_state();
    growth::a_peak_is_given_back();
}
