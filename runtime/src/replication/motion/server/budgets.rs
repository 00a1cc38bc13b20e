//! Decides what a client with a budget gets: the full stream of samples, a budgeted update, or a
//! restart that takes it back to the stream.

use super::budgeted::BudgetedUpdates;
use super::draft::BlockWriter;
use super::states::write_entry;
use super::{MotionEncoder, MotionOutbox};
use crate::descriptor::view::View;
use crate::replication::motion::block::Block;
use crate::replication::motion::source::SenderLane;
use crate::replication::server::budget::ClientBudget;
use crate::replication::server::budget::account::TokenBucket;
use crate::replication::server::budget::priority::Ranking;
use crate::replication::server::connections::Peer;
use crate::replication::server::visibility::distance::Distance;
use crate::replication::server::world::directory::Directory;
use crate::replication::server::world::record::{ObjectRecord, Place};
use core::time::Duration;

/// About what a block takes beside its bits: its stamp, its record and its segment.
const FRAMING: usize = 12;
/// A budgeted update waits until it can be this large, unless the whole budget is tiny.
const LEAST_RATION: f64 = 64.0;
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

fn framed(draft: &BlockWriter) -> usize {
    if draft.is_empty() { 0 } else { draft.len() + FRAMING }
}

impl MotionEncoder {
    /// Returns whether the client gets the stream in this tick.
    pub(crate) fn pace(
        &mut self,
        client: &mut ClientBudget,
        directory: &Directory,
        distance: Option<&Distance>,
        post: &mut MotionOutbox<'_>,
    ) -> bool {
        let (peer, is_syncing) = (client.peer, client.is_syncing());
        let Some(account) = &mut client.account else { return true };
        self.budgeted_clients
            .resize_with(self.budgeted_clients.len().max(peer.index() + 1), || None);
        let (streams, held) = (&self.streams, self.budgeted_clients[peer.index()].take());
        if !post.peers[peer].is_synced() {
            return true;
        }
        let own = streams.own.get(peer.index());
        let bytes = framed(&streams.common) + own.map_or(0, framed);
        if held.is_none() && !is_syncing && (bytes == 0 || bytes as f64 <= account.burst()) {
            account.spend(bytes);
            return true;
        }

        let mut budgeted = held.unwrap_or_else(|| {
            let demand = if account.rate.is_finite() { account.rate } else { 0.0 };
            BudgetedUpdates::new(self.lanes.len(), demand).into()
        });
        let weight = (account.seconds / DEMAND_SECONDS).min(1.0);
        budgeted.demand +=
            bytes as f64 / account.seconds.max(DEMAND_SECONDS) - budgeted.demand * weight;
        let (ranking, micros) =
            (Ranking { peer, said: &client.priorities, distance }, post.clocks.now.micros());
        for draft in [Some(&streams.common), own].into_iter().flatten() {
            budgeted.note((&draft.changes, &streams.log), micros, &self.lanes, |lane, slot| {
                let record = record(directory, lane, slot);
                (!is_syncing || record.current.sees(peer))
                    .then(|| ranking.of(lane.tracks.heads[slot as usize].id, record))
            });
        }
        if !is_syncing && self.restart(peer, &mut budgeted, account, directory, post) {
            return false;
        }
        let share = match budgeted.saves_for {
            _ if is_syncing => 0.5,
            Some(size) => HEADROOM * (1.0 - size / account.rate),
            None => 1.0,
        };
        // The credit that it saves must not be spent by the next tick.
        let mut allowed = account.steady();
        if share < 1.0 {
            allowed = allowed.min((account.net_rate() * account.seconds * share).max(LEAST_RATION));
        }
        if allowed >= LEAST_RATION.min(account.rate / 4.0) {
            self.draft.clear();
            let bytes = (allowed as usize).saturating_sub(FRAMING).max(1);
            budgeted.serve(&self.lanes, micros, bytes, &mut self.draft);
            if !self.draft.is_empty() {
                account.spend(framed(&self.draft));
                post.block(peer, Block::Ration, &self.draft, &self.lanes);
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
        account: &mut TokenBucket,
        directory: &Directory,
        post: &mut MotionOutbox<'_>,
    ) -> bool {
        let (now, is_lifted) =
            (Duration::from_nanos(post.clocks.now.nanos), account.rate.is_infinite());
        let spare = HEADROOM * account.net_rate() - budgeted.demand;
        if !is_lifted && (spare <= 0.0 || now < budgeted.next_try) {
            budgeted.saves_for.take_if(|_| spare <= 0.0);
            return false;
        }
        budgeted.next_try = now.saturating_add(BETWEEN_TRIES);
        self.draft_restart(peer, budgeted, directory);
        let size = self.draft.len() + FRAMING;
        budgeted.saves_for = Some(size as f64).filter(|&size| size <= spare);
        if !is_lifted && budgeted.saves_for.is_none_or(|size| size > account.room()) {
            return false;
        }
        account.spend_savings(size);
        post.block(peer, Block::Restart, &self.draft, &self.lanes);
        true
    }

    fn draft_restart(&mut self, peer: Peer, budgeted: &BudgetedUpdates, directory: &Directory) {
        let Self { lanes, draft, chosen, .. } = self;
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
        draft.clear();
        for &(number, slot) in chosen.iter() {
            let lane = &lanes[number as usize];
            if has(peer, lane, record(directory, lane, slot)) {
                write_entry(lane, number, slot, budgeted.is_teleported(number, slot), draft);
            }
        }
    }
}
