//! The moves in which a client writes.

use super::Game;
use super::edits::edit_written;
use super::schema::*;
use super::witness::Witness;
use crate::simulation::dealer::ALL;
use crate::simulation::moves::{Part, Who};
use std::collections::BTreeSet;
use syncgen_runtime::ClientSide;

fn write(client: &mut impl ClientSide<Schema>, witness: &mut Witness, part: Part, number: u16) {
    let pilots: BTreeSet<_> = client.iter::<Pilot>().map(|(pilot, _)| pilot).collect();
    let owned: Vec<_> = client.owned().collect();
    for &pilot in &pilots {
        assert!(client.behaviour_mut::<Body>(pilot).is_none());
        match (client.behaviour_mut::<Aim>(pilot), part) {
            (None, _) => assert!(!client.owns(pilot)),
            (Some(_), Part::Notes) => {
                client.behaviour_mut::<Notes>(pilot).unwrap().set_pin(number as u8 % 4)
            }
            (Some(aim), Part::Whole) => {
                *aim = if number.is_multiple_of(2) { Aim::default() } else { aim.clone() }
            }
            (Some(aim), part) => edit_written(aim, part, number),
        }
        if client.owns(pilot) {
            // No hook tells a client of its own writes.
            let own = witness.pilot(pilot);
            own.aim = client.behaviour::<Aim>(pilot).unwrap().clone();
            own.notes = client.behaviour::<Notes>(pilot).unwrap().clone();
        }
    }
    assert_eq!(
        client.behaviours_mut::<Notes>().count(),
        pilots.iter().filter(|pilot| owned.contains(&pilot.id())).count()
    );
}

impl Game {
    pub(super) fn write(&mut self, who: Who, part: Part, number: u16) {
        self.poll(who, ALL, false);
        let Some(seat) = self.seats.get_mut(&who).filter(|seat| seat.is_open) else { return };
        match &mut seat.client {
            Some(client) => write(client, &mut seat.witness, part, number),
            None => write(&mut self.server.local().unwrap(), &mut seat.witness, part, number),
        }
    }
}
