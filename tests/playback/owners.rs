//! `#[from_owner]` with `#[motion]`.

use super::World;
use super::timeline::*;
use crate::common::net::{A, B, TICK};
use syncgen_runtime::prelude::*;

const C: ClientId = ClientId(3);

impl World {
    fn pulls(&self, rider: Handle<Rider>) -> [i16; 3] {
        let [a, c] = [A, C].map(|id| self.clients[&id].get(rider));
        [a, self.server.get(rider), c].map(|rider| rider.unwrap().reins.pull())
    }

    fn reins(&mut self, id: ClientId, rider: Handle<Rider>) -> &mut Reins {
        self.client(id).behaviour_mut(rider).unwrap()
    }
}

fn ridden() -> (World, Handle<Rider>) {
    let mut net = World::with_host();
    net.connect(C);
    let rider = net.server.spawn_owned(A, Rider::default());
    net.play(3);
    (net, rider)
}

#[test]
fn the_owner_is_never_set_back_by_its_own_motion() {
    let (mut net, rider) = ridden();
    for pull in 1..20 {
        net.reins(A, rider).set_pull(pull);
        net.reins(A, rider).set_strain(pull as u8);
        net.upload();
        net.reins(A, rider).set_pull(-pull);
        net.server_events();
        net.tick();
        assert_eq!(net.pulls(rider), [-pull, pull, pull]);
        assert_eq!(net.events(A), []);
        let [owner, other] = [A, C].map(|id| &net.clients[&id]);
        assert_eq!(owner.sample(rider, net.now - TICK * 5).as_ref(), owner.get(rider));
        assert_eq!([owner, other].map(|it| it.get(rider).unwrap().reins.strain()), [pull as u8, 0]);
    }
}

#[test]
fn the_server_overrules_a_write_and_one_that_crosses_the_correction() {
    let (mut net, rider) = ridden();
    net.reins(A, rider).set_pull(500);
    net.upload();
    net.server_events();
    net.server.get_mut(rider).unwrap().reins.set_pull(100);
    net.reins(A, rider).set_pull(600);
    let crossing: Vec<_> = net.client(A).tick(TICK).map(|(_, bytes)| bytes.to_vec()).collect();
    net.tick();
    net.server.receive(A, Channel::Reliable, &crossing.concat());
    net.play(2);
    assert_eq!(net.pulls(rider), [100; 3]);
}

#[test]
fn a_new_owner_starts_from_the_servers_value_and_the_old_one_follows_it() {
    for budget in [None, Some(1)] {
        let (mut net, rider) = ridden();
        net.server.set_budget(C, budget);
        let crowd: Vec<_> = (0..900).map(|_| net.server.spawn(Cart::default())).collect();
        for pull in 1..=9 {
            for &cart in &crowd {
                net.server
                    .get_mut(cart)
                    .unwrap()
                    .body
                    .set_x(fastrand::Rng::with_seed(pull as u64).f32() * 99.0);
            }
            net.reins(A, rider).set_pull(pull);
            net.play(1);
        }
        assert_eq!(net.pulls(rider)[2] < 9, budget.is_some());
        net.reins(A, rider).set_pull(77);
        net.server.set_owner(rider, Some(C));
        net.tick();
        assert_eq!(net.pulls(rider), [9; 3]);
        net.reins(C, rider).set_pull(12);
        net.play(3);
        assert_eq!(net.pulls(rider), [12; 3]);

        net.server.set_budget(C, None);
        net.server.set_owner(rider, Some(B));
        net.play(2);
        net.server.local().unwrap().behaviour_mut::<Reins>(rider).unwrap().set_pull(13);
        net.play(2);
        assert_eq!(net.pulls(rider), [13; 3]);
    }
}

#[test]
fn writes_that_arrive_unevenly_are_sampled_at_the_times_they_were_made() {
    let (mut net, rider) = ridden();
    let mut waiting = Vec::new();
    let start = net.now;
    for pull in 1..=30 {
        net.reins(A, rider).set_pull(pull * 100);
        let now = net.now;
        waiting.push(
            net.client(A).tick(now).flat_map(|(_, bytes)| bytes.to_vec()).collect::<Vec<_>>(),
        );
        let late = [0, 0, 1, 2, 0, 1][pull as usize % 6].min(waiting.len()) * usize::from(pull > 1);
        for bytes in waiting.drain(..waiting.len() - late) {
            net.server.receive(A, Channel::Reliable, &bytes);
        }
        net.server_events();
        net.tick();
    }
    for tick in 2..28 {
        let pull = net.clients[&C].sample(rider, start + TICK * tick).unwrap().reins.pull();
        assert!((i32::from(pull) - 100 * tick as i32).abs() <= 10, "{pull} at {tick}");
    }
}
