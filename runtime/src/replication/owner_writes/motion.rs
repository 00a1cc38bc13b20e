//! The step of a tick that hands the motion of `#[from_owner]` behaviours to its lanes.
//!
//! The others get such fields as motion. The owner ignores that, and is corrected as for any field.

use crate::replication::common::indexes;
use crate::replication::motion::MotionSender;
use crate::replication::server::tick::TickWorld;
use crate::replication::server::world::{NEXT_TICK, Place};

/// It must come before the lanes take the motion out of the objects, as that clears the dirty bits.
pub fn date_changes(world: &mut TickWorld<'_>, motion: &mut dyn MotionSender, micros: u64) {
    for (layout, kind) in world.layouts.iter().zip(0..) {
        let members = layout.written_motion;
        if members == 0 {
            continue;
        }
        let pool = world.objects.pool(kind);
        let touched = core::mem::take(pool.touched());
        for &slot in &touched {
            let place = Place { kind, slot };
            let record = &mut world.directory[place];
            let Some(authority) = &mut record.authority else { continue };
            pool.accept_replaced(slot);
            pool.visit(slot, members, &mut |member, behaviour| {
                let own = &layout.members[member];
                let state = &mut authority.members[member];
                let by_server = behaviour.pending() & own.motion.union();
                let by_owner = state.relayed & own.motion.union();
                state.due |= by_server;
                state.relayed &= !by_owner;
                behaviour.mark(by_owner);
                if by_server | by_owner != 0 {
                    let time = state.clock.date(micros, own.write_interval, by_server == 0);
                    motion.set_write_time(place, (member, by_server | by_owner), time);
                }
            });
            if indexes(members).any(|member| authority.members[member].due != 0) {
                world.schedule.wake(record, NEXT_TICK);
            }
        }
        *pool.touched() = touched;
    }
}
