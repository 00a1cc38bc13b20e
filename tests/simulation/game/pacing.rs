//! Budgets, priorities and the clock.

use super::schema::*;
use super::things::{Thing, View};
use super::{Game, MOTION, NATIVE};
use crate::simulation::moves::{CLIENTS, Which, Who};
use std::time::Duration;
use syncgen_runtime::{ClientSide, Priority, prelude::*};

impl Game {
    pub(super) fn set_budget(&mut self, who: Who, budget: Option<u32>) {
        assert_eq!(self.server.set_budget(ClientId(who), budget), self.is_open(who));
        if let Some(seat) = self.seats.get_mut(&who).filter(|seat| seat.client.is_some()) {
            seat.has_had_budget |= budget.is_some();
        }
    }

    pub(super) fn set_priority(&mut self, which: Which, who: Who, class: Option<Priority>) {
        let Some(wish) = self.wishes.pick(which) else { return };
        assert_eq!(self.server.set_priority(wish.handle, ClientId(who), class), self.is_open(who));
    }

    /// Ticks until nothing is sent for most of the time between two pulses.
    pub(super) fn wait_for_budgets(&mut self) {
        // How long this takes depends on all clients, so what follows is not compared.
        self.record.is_closed = true;
        if !NATIVE {
            // Mirror's clock messages never stop, and take nearly all of a small budget.
            (0..12).for_each(|_| self.tick(250));
            return (0..CLIENTS).for_each(|who| self.set_budget(who, None));
        }
        let queued = |game: &Self| game.seats.values().map(|seat| seat.down.len()).sum::<usize>();
        for _ in 0..100 {
            let before = queued(self);
            (0..3).for_each(|_| self.tick(250));
            if queued(self) == before {
                return;
            }
        }
        panic!("the server never falls silent");
    }

    pub(super) fn asks_for_clock(&self, who: Who) -> bool {
        self.settings.clocks >> who & 1 != 0
    }

    /// The clock names a tick that there was, and a sample of the future is the present.
    pub(super) fn judge_clock(&self, who: Who, view: &View, settled: bool) {
        let Some(client) = &self.seats[&who].client else { return };
        let has_clock = MOTION || NATIVE && self.asks_for_clock(who);
        assert!(has_clock || client.server_tick().is_none() && !client.is_synced());
        assert!(!has_clock || view.is_empty() || client.server_tick().is_some());
        let time_of = |tick| self.times[tick as usize - 1];
        assert_eq!(client.server_time(), client.server_tick().map(time_of));
        if settled && has_clock {
            assert!(client.is_synced() && client.server_time() == Some(self.now));
            assert!(client.round_trip().is_some() && client.playback_time().is_some());
        }
        let players = view.values().filter(|(thing, _)| matches!(thing, Thing::Player(_)));
        assert_eq!(client.iter_at::<Player>(Duration::MAX).count(), players.count());
        let time = client.playback_time().unwrap_or_default();
        for (handle, drawn) in client.iter_at::<Player>(time) {
            assert_eq!(
                client.sample(handle, time).map(|it| it.hero.health()),
                Some(drawn.hero.health())
            );
        }
        for (&id, (thing, _)) in view {
            if let Thing::Player(player) = thing {
                let sample = client.sample(Handle::<Player>::from(id), Duration::MAX);
                assert_eq!(sample.as_ref(), Some(&**player));
                assert!(client.sample(Handle::<Player>::from(id), self.now / 2).is_some());
            }
        }
    }
}
