//! The server's time on a client, round trips, and the playback clock.

use crate::common::net::{A, B, Net, TICK};
use crate::motion::east;
use fastrand::Rng;
use fixtures::{moving, world};
use std::{collections::VecDeque, time::Duration};
use syncgen_runtime::prelude::*;

const MILLI: Duration = Duration::from_millis(1);

#[test]
fn only_a_client_that_asks_gets_the_clock() {
    let [mut mixed, mut old] = [true, false].map(|asks| {
        let mut net = Net::<world::Schema>::new(|_| {});
        net.connect(A);
        net.connect_with(B, |config| config.clock = asks);
        net
    });
    for tick in 0..120 {
        for net in [&mut mixed, &mut old] {
            if tick % 50 == 0 {
                net.server.spawn(world::Player::default());
            }
            net.server.iter_mut::<world::Player>().for_each(|(_, it)| it.hero.set_health(tick / 2));
            net.upload();
            net.tick();
        }
        assert_eq!(mixed.bytes_to(A), old.bytes_to(A));
        assert!(tick % 2 == 1 || mixed.clients[&B].server_time() == Some(mixed.now));
    }
    let [silent, asking] = [A, B].map(|id| mixed.events(id).contains(&ClientEvent::Synced));
    assert!(!silent && asking);
    assert_eq!((mixed.clients[&A].server_time(), mixed.server.round_trip(A)), (None, None));
    assert_eq!([mixed.clients[&B].round_trip(), mixed.server.round_trip(B)], [Some(TICK); 2]);
}

/// What a client's frames saw of a barrel that rolls at 1 m/s.
#[derive(Default)]
struct Playback {
    /// How far the playback was behind the server, and how far the barrel moved since the frame before.
    frames: Vec<(Duration, f32)>,
    round_trips: [Option<Duration>; 2],
}

/// Plays 20 seconds: ticks of 20 ms, frames of 7 ms on another clock, and 50 ms each way plus `jitter`.
fn play(jitter: impl Fn(Duration) -> u32) -> Playback {
    let (mut server, mut client) =
        (Server::<moving::Schema>::new(), Client::<moving::Schema>::new());
    let (barrel, mut rng) = (server.spawn(moving::Barrel::default()), Rng::with_seed(6));
    let [mut up, mut down] = [const { VecDeque::<(Duration, Vec<u8>)>::new() }; 2];
    let (mut seen, mut last_x) = (Playback::default(), 0.0);
    server.connect(A).unwrap();
    for (millis, now) in (0..20_000).map(|millis| (millis, MILLI * millis)) {
        let arrived =
            |queue: &VecDeque<(Duration, _)>| queue.iter().take_while(|it| it.0 <= now).count();
        up.drain(..arrived(&up))
            .for_each(|(_, bytes)| server.receive(A, Channel::Reliable, &bytes));
        down.drain(..arrived(&down))
            .for_each(|(_, bytes)| client.receive(Channel::Reliable, &bytes));
        if millis % 20 == 0 {
            // 20 steps of the position are 20 ms.
            server.get_mut(barrel).unwrap().body.set_position(east(millis as f32 / 64.0));
            let due = now + MILLI * (50 + rng.u32(..=jitter(now)));
            down.extend(server.tick(now).into_iter().map(|packet| (due, packet.bytes.to_vec())));
        }
        if millis % 7 == 0 {
            let packets = client.tick(now + Duration::from_secs(3600));
            up.extend(packets.map(|(_, bytes)| (now + MILLI * 50, bytes.to_vec())));
            let Some(time) = client.playback_time() else { continue };
            let x = client.sample(barrel, time).unwrap().body.position().x * 64.0;
            seen.frames.push((now - time, x - std::mem::replace(&mut last_x, x)));
        }
    }
    Playback { round_trips: [server.round_trip(A), client.round_trip()], ..seen }
}

#[test]
fn playback_is_smooth_and_trails_by_the_jitter() {
    for jitter in [0, 30, 120] {
        let Playback { frames, .. } = play(|_| jitter);
        let settled = &frames[frames.len() / 4..];
        let stutters = settled.iter().filter(|(_, step)| !(5.5..7.5).contains(step)).count();
        assert!(stutters * 200 <= settled.len(), "{stutters} stutters with {jitter} ms");
        for &(trail, step) in settled {
            assert!(
                step >= 0.0 && (MILLI * (65 + jitter / 2)..MILLI * (80 + jitter)).contains(&trail),
                "{trail:?}"
            );
        }
    }
}

#[test]
fn playback_catches_up_when_the_jitter_ends() {
    let Playback { frames, round_trips } = play(|now| if now.as_secs() < 6 { 200 } else { 0 });
    assert!(frames[800].0 > MILLI * 200 && frames.last().unwrap().0 < MILLI * 80);
    assert!(frames.iter().all(|&(_, step)| step >= 0.0));
    assert!(round_trips.iter().all(|time| (MILLI * 100..MILLI * 125).contains(&time.unwrap())));
}
