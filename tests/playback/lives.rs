//! What exists at the cursor, what its other fields hold, and when its events come.

use super::World;
use super::timeline::*;
use crate::common::net::{A, TICK};
use std::time::Duration;
use syncgen_runtime::{ClientSide, DisconnectReason, prelude::*};

fn drawn<T: Object + Clone>(client: &impl ClientSide<Schema>) -> Vec<(Handle<T>, T)>
where
    Schema: syncgen_runtime::Holds<T>,
{
    client.iter_at(client.playback_time().unwrap()).collect()
}

/// The ferry's interval keeps playback 100 ms behind.
fn behind() -> World {
    let mut net = World::with_host();
    net.server.spawn(Ferry::default());
    net.play(50);
    net
}

#[test]
fn a_sample_has_the_fields_of_fixed_size_as_they_were() {
    fn check(client: &impl ClientSide<Schema>, cart: Handle<Cart>, start: Duration, owns: bool) {
        for tick in 1..=9_u8 {
            let time = start + TICK * u32::from(tick) + TICK / 2;
            let body = client.sample(cart, time).unwrap().body;
            assert_eq!((body.x(), body.swims()), (f32::from(tick) + 0.5, tick % 3 == 0));
            assert!(!owns || body.breath() == Some(tick));
            assert_eq!(body.name(), "10");
            assert_eq!(client.sample_behaviour::<Body>(cart, time), Some(body));
        }
        assert!(!client.sample(cart, Duration::MAX).unwrap().body.swims());
    }
    let mut net = World::with_host();
    let cart = net.server.spawn_owned(A, Cart::default());
    net.play(1);
    let start = net.now;
    for tick in 1..=10_u8 {
        let body = &mut net.server.get_mut(cart).unwrap().body;
        body.set_x(tick.into());
        body.set_swims(tick % 3 == 0);
        body.set_breath(Some(tick));
        body.set_name(tick.to_string());
        net.play(1);
    }
    // No tick has sent this, so not even the host may draw it.
    net.server.get_mut(cart).unwrap().body.set_swims(true);
    check(&net.clients[&A], cart, start, true);
    check(&net.server.local().unwrap(), cart, start, false);
}

#[test]
fn an_object_is_drawn_from_its_spawn_to_its_despawn_and_is_gone_at_once_otherwise() {
    fn check(client: &impl ClientSide<Schema>, cart: Handle<Cart>, life: [Duration; 2]) -> bool {
        let time = client.playback_time().unwrap();
        let exists = (life[0]..life[1]).contains(&time);
        assert_eq!(
            [drawn::<Cart>(client).len(), drawn::<Coin>(client).len()],
            [usize::from(exists); 2]
        );
        assert_eq!(client.sample(cart, time).is_some(), time < life[1]);
        assert_eq!(client.get(cart).is_some(), client.server_time() < Some(life[1]));
        assert_eq!(client.iter::<Cart>().count(), client.get(cart).iter().count());
        exists
    }
    let mut net = behind();
    let cart = net.server.spawn(Cart::default());
    let coin = net.server.spawn(Coin::default());
    let life = [net.now + TICK, net.now + TICK * 4];
    let mut frames = [0, 0];
    for tick in 1..=15 {
        if tick == 4 {
            assert!(net.server.despawn(cart) && net.server.despawn(coin));
        }
        net.play(1);
        frames[0] += u8::from(check(&net.clients[&A], cart, life));
        frames[1] += u8::from(check(&net.server.local().unwrap(), cart, life));
    }
    assert_eq!(frames, [3, 3]);
}

#[test]
fn an_object_that_is_hidden_and_shown_again_has_two_lives() {
    let mut net = behind();
    let cart = net.server.spawn(Cart::default());
    let mut seen = Vec::new();
    for tick in 0..30_u8 {
        net.server.get_mut(cart).unwrap().body.set_x(tick.into());
        net.server.set_visible(cart, A, !(10..12).contains(&tick));
        net.play(1);
        let client = &net.clients[&A];
        for (_, then) in drawn::<Cart>(client) {
            assert_eq!(client.sample(cart, client.playback_time().unwrap()), Some(then.clone()));
            seen.push(then.body.x());
        }
    }
    assert!(seen.is_sorted() && seen.len() > 18 && seen.iter().all(|x| !(10.0..12.0).contains(x)));
}

#[test]
fn objects_that_wait_for_the_cursor_survive_the_compaction_of_their_pool() {
    let mut net = behind();
    let carts: Vec<_> = (0..3000).map(|_| net.server.spawn(Cart::default())).collect();
    let [late, last] = [carts[2998], carts[2999]];
    let start = net.now;
    for tick in 1..=30_u8 {
        for cart in [late, last] {
            if let Some(Cart { body }) = net.server.get_mut(cart) {
                body.set_x(tick.into());
                body.set_swims(tick % 2 == 0);
            }
        }
        match tick {
            10 => assert!(carts[..2998].iter().all(|&cart| net.server.despawn(cart))),
            13 => assert!(net.server.despawn(late)),
            _ => {}
        }
        net.play(1);
        let client = &net.clients[&A];
        let ticks = client.playback_time().unwrap().saturating_sub(start).div_duration_f32(TICK);
        let moving = drawn::<Cart>(client).into_iter().filter(|(_, cart)| cart.body.x() > 0.0);
        let moving: Vec<_> = moving.map(|(_, cart)| cart.body).collect();
        assert_eq!(moving.len(), usize::from(ticks >= 1.0) * if ticks < 13.0 { 2 } else { 1 });
        for body in moving {
            assert!((body.x() - ticks).abs() < 0.01 && body.swims() == (body.x() % 2.0 < 1.0));
        }
    }
}

#[test]
fn held_events_come_in_the_same_order_once_playback_reaches_their_tick() {
    let [at_once, held] = [false, true].map(|holds| {
        let mut net = behind();
        net.client(A).hold_events(holds);
        let mut heard = Vec::new();
        for tick in 0..30 {
            if tick < 8 {
                let cart = net.server.spawn(Cart::default());
                net.server.rpc(cart, BodyRpc::Quack).unwrap();
                let oldest = net.server.handles::<Cart>().into_iter().min_by_key(|it| it.id());
                net.server.get_mut(oldest.unwrap()).unwrap().body.set_swims(true);
                assert!(tick % 2 == 0 || net.server.despawn(oldest.unwrap()));
            }
            net.step();
            let client = net.clients.get_mut(&A).unwrap();
            while let Some(event) = client.poll_event() {
                let time = client.event_time().unwrap();
                let due = if holds { client.playback_time().unwrap() } else { net.now };
                assert!(time <= due && due < time + TICK);
                if let ClientEvent::Despawned(AnyHandle::Cart(cart)) = event {
                    assert!(client.get(cart).is_some());
                }
                heard.push((time, event));
            }
        }
        assert_eq!(net.clients[&A].iter::<Cart>().count(), 4);
        heard
    });
    assert!(at_once == held && held.len() > 20);
}

#[test]
fn held_events_do_not_wait_past_the_end_and_are_no_flood() {
    let mut net = behind();
    net.client(A).hold_events(true);
    let cart = net.server.spawn(Cart::default());
    // Twice the memory that waiting events may take passes through a queue that is never empty.
    for tick in 0..2200 {
        let body = &mut net.server.get_mut(cart).unwrap().body;
        body.set_name(["a", "b"][tick % 2].repeat(30_000));
        body.set_swims(tick % 2 == 0);
        net.play(1);
    }
    net.client(A).disconnect();
    let events = net.events(A);
    assert!(events.len() > 4 && matches!(events[0], ClientEvent::Changed(_)));
    assert_eq!(events.last(), Some(&ClientEvent::Disconnected(DisconnectReason::Closed)));
}

#[test]
fn two_ticks_in_one_frame_are_one_move() {
    let mut net = World::with_host();
    let cart = net.server.spawn(Cart::default());
    net.play(1);
    for x in 1..=6_u8 {
        net.server.get_mut(cart).unwrap().body.set_x(x.into());
        net.now = if x % 2 == 1 { net.now + TICK } else { net.now - TICK };
        net.play(1);
    }
    let x = |back| net.clients[&A].sample(cart, net.now - TICK * back).unwrap().body.x();
    assert_eq!([4, 3, 2, 1, 0].map(x), [2.0, 3.0, 4.0, 5.0, 6.0]);
}
