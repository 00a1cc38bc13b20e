//! Reads the sessions that were recorded between Mirror's own server and clients.

use crate::common::unhex;
use std::time::Duration;
use syncgen_runtime::prelude::*;

/// The text of each tick, with its number and the server's time.
pub fn ticks(capture: &str) -> impl Iterator<Item = (u32, Duration, &str)> {
    capture.split("# ---- tick ").skip(1).map(|text| {
        let (number, time) = text.lines().next().unwrap().split_once(", server time ").unwrap();
        (number.parse().unwrap(), Duration::from_secs_f64(time.parse().unwrap()), text)
    })
}

pub fn packets(tick: &str, direction: &str) -> Vec<(ClientId, Channel, Vec<u8>)> {
    let packet = |line: &str| {
        let [client, channel, bytes] =
            line.strip_prefix(direction)?.split_whitespace().collect::<Vec<_>>()[..]
        else {
            return None;
        };
        Some((
            ClientId(client.parse().ok()?),
            if channel == "0" { Channel::Reliable } else { Channel::Unreliable },
            unhex(bytes),
        ))
    };
    tick.lines().filter_map(packet).collect()
}

pub fn lines<'a>(tick: &'a str, prefix: &str) -> Vec<&'a str> {
    tick.lines().filter_map(|line| line.strip_prefix(prefix)).collect()
}
