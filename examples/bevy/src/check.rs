//! Compares a client's world with the server's.

use crate::game::{Body, Purse, Steering};
use bevy::prelude::*;
use std::collections::BTreeMap;
use syncgen_bevy::ObjectId;

/// Each object's components, by its id.
pub type Census = BTreeMap<u32, (Body, Option<Steering>, Option<Purse>)>;

pub fn census(world: &mut World) -> Census {
    let mut objects = world.query::<(&ObjectId, &Body, Option<&Steering>, Option<&Purse>)>();
    objects
        .iter(world)
        .map(|(id, body, steering, purse)| {
            (id.get().0, (body.clone(), steering.cloned(), purse.cloned()))
        })
        .collect()
}

/// Whether it has the same objects, and draws each where it is.
pub fn agrees(client: &mut World, server: &Census) -> bool {
    let is_there = |(body, transform): (&Body, &Transform)| body.point() == transform.translation;
    census(client) == *server && client.query::<(&Body, &Transform)>().iter(client).all(is_there)
}
