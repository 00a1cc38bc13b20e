//! Decides what a client with a budget gets: the full stream of samples, a budgeted update, or a
//! restart that takes it back to the stream.

use super::block_writer::BlockWriter;
use super::budgeted::BudgetedUpdates;
use super::states::write_entry;
use super::{MotionEncoder, MotionOutbox};
use crate::descriptor::View;
use crate::replication::motion::block::Block;
use crate::replication::motion::sender_lane::SenderLane;
use crate::replication::server::budget::{ClientBudget, Ranking, TokenBucket};
use crate::replication::server::connections::Peer;
use crate::replication::server::visibility::Distance;
use crate::replication::server::world::{Directory, ObjectRecord, Place};
use core::time::Duration;

/// About what a block takes beside its bits: its stamp, its record and its segment.
const FRAMING: usize = 12;
/// A budgeted update waits until it can be this large, unless the whole budget is tiny.
const MIN_BUDGETED_BYTES: f64 = 64.0;
/// The stream and a restart together must fit this share of a second's budget.
const HEADROOM: f64 = 0.95;
/// Over how many seconds the demand is averaged.
const DEMAND_SECONDS: f64 = 0.25;
const BETWEEN_TRIES: Duration = Duration::from_millis(100);

fn record<'a>(directory: &'a Directory, lane: &SenderLane, slot: u32) -> &'a ObjectRecord {
    &directory[Place { kind: lane.layout.kind, slot }]
}

/// Whether the client has the object's track in this lane, and may go on having it.
fn has(peer: Peer, lane: &SenderLane, record: &ObjectRecord) -> bool {
    if lane.layout.view == View::Public {
        record.current.sees(peer)
    } else {
        record.lasting_owner() == Some(peer)
    }
}

fn framed(block: &BlockWriter) -> usize {
    if block.is_empty() { 0 } else { block.len() + FRAMING }
}

impl MotionEncoder {
    /// Returns whether the client gets the stream in this tick.
    pub(crate) fn apply_budget(
        &mut self,
        client: &mut ClientBudget,
        directory: &Directory,
        distance: Option<&Distance>,
        out: &mut MotionOutbox<'_>,
    ) -> bool {
        let peer = client.peer;
        let is_syncing = client.is_syncing();
        let Some(bucket) = &mut client.bucket else { return true };
        self.budgeted_clients
            .resize_with(self.budgeted_clients.len().max(peer.index() + 1), || None);
        let streams = &self.streams;
        let held = self.budgeted_clients[peer.index()].take();
        if !out.peers[peer].is_synced() {
            return true;
        }
        let own = streams.own.get(peer.index());
        let bytes = framed(&streams.common) + own.map_or(0, framed);
        if held.is_none() && !is_syncing && (bytes == 0 || bytes as f64 <= bucket.burst()) {
            bucket.spend(bytes);
            return true;
        }

        let mut budgeted = held.unwrap_or_else(|| {
            let demand = if bucket.rate.is_finite() { bucket.rate } else { 0.0 };
            BudgetedUpdates::new(self.lanes.len(), demand).into()
        });
        let weight = (bucket.seconds / DEMAND_SECONDS).min(1.0);
        budgeted.demand +=
            bytes as f64 / bucket.seconds.max(DEMAND_SECONDS) - budgeted.demand * weight;
        let ranking = Ranking { peer, priorities: &client.priorities, distance };
        let micros = out.clock.now.micros();
        for block in [Some(&streams.common), own].into_iter().flatten() {
            budgeted.note((&block.changes, &streams.log), micros, &self.lanes, |lane, slot| {
                let record = record(directory, lane, slot);
                (!is_syncing || record.current.sees(peer))
                    .then(|| ranking.of(lane.tracks.heads[slot as usize].id, record))
            });
        }
        if !is_syncing && self.restart(peer, &mut budgeted, bucket, directory, out) {
            return false;
        }
        let share = match budgeted.saves_for {
            _ if is_syncing => 0.5,
            Some(size) => HEADROOM * (1.0 - size / bucket.rate),
            None => 1.0,
        };
        // The credit that it saves must not be spent by the next tick.
        let mut allowed = bucket.steady();
        if share < 1.0 {
            allowed =
                allowed.min((bucket.net_rate() * bucket.seconds * share).max(MIN_BUDGETED_BYTES));
        }
        if allowed >= MIN_BUDGETED_BYTES.min(bucket.rate / 4.0) {
            self.block.clear();
            let bytes = (allowed as usize).saturating_sub(FRAMING).max(1);
            budgeted.write_due(&self.lanes, micros, bytes, &mut self.block);
            if !self.block.is_empty() {
                bucket.spend(framed(&self.block));
                out.send_block(peer, Block::Budgeted, &self.block, &self.lanes);
            }
        }
        self.budgeted_clients[peer.index()] = Some(budgeted);
        false
    }

    /// Takes the client back to the stream, if its budget allows. Otherwise it may start to save for that.
    fn restart(
        &mut self,
        peer: Peer,
        budgeted: &mut BudgetedUpdates,
        bucket: &mut TokenBucket,
        directory: &Directory,
        out: &mut MotionOutbox<'_>,
    ) -> bool {
        let now = Duration::from_nanos(out.clock.now.nanos);
        let is_lifted = bucket.rate.is_infinite();
        let spare = HEADROOM * bucket.net_rate() - budgeted.demand;
        if !is_lifted && (spare <= 0.0 || now < budgeted.next_try) {
            budgeted.saves_for.take_if(|_| spare <= 0.0);
            return false;
        }
        budgeted.next_try = now.saturating_add(BETWEEN_TRIES);
        self.write_restart(peer, budgeted, directory);
        let size = self.block.len() + FRAMING;
        budgeted.saves_for = Some(size as f64).filter(|&size| size <= spare);
        if !is_lifted && budgeted.saves_for.is_none_or(|size| size > bucket.room()) {
            return false;
        }
        bucket.spend_savings(size);
        out.send_block(peer, Block::Restart, &self.block, &self.lanes);
        true
    }

    fn write_restart(&mut self, peer: Peer, budgeted: &BudgetedUpdates, directory: &Directory) {
        let Self { lanes, block, chosen, .. } = self;
        chosen.clear();
        budgeted.each_behind(lanes, |lane, slot| chosen.push((lane, slot)));
        for (lane, number) in lanes.iter().zip(0..) {
            let listed = lane.movers.listed.iter().filter(|mover| {
                let head = &lane.tracks.heads[mover.slot as usize];
                head.id == mover.id && head.is_listed
            });
            let listed =
                listed.filter(|mover| has(peer, lane, record(directory, lane, mover.slot)));
            chosen.extend(listed.map(|mover| (number, mover.slot)));
        }
        chosen.sort_unstable();
        chosen.dedup();
        block.clear();
        for &(number, slot) in chosen.iter() {
            let lane = &lanes[number as usize];
            if has(peer, lane, record(directory, lane, slot)) {
                write_entry(lane, number, slot, budgeted.is_teleported(number, slot), block);
            }
        }
    }
}
