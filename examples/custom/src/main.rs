//! Hand-written serializers: `callsign` for a value, and `trail` for a whole behaviour.

mod callsign;
mod trail;

mod game {
    syncgen_runtime::include_schemas!();
}

use callsign::Callsign;
use game::Patrol;
use syncgen_runtime::{Error, prelude::*};

fn main() -> Result<(), Error> {
    let (mut server, mut client) = (Patrol::default(), Patrol::default());
    for step in 1..=3_u8 {
        server.extend_to(Vec2::new(step.into(), 0.0));
        if step == 2 {
            server.set_leader(Callsign(['F', 'O', 'X']));
        }
        let mut writer = Writer::new();
        let sent = server.serialize_delta(&mut writer)?;
        if sent {
            server.clear_dirty();
            client.deserialize_delta(&mut Reader::new(writer.as_bytes()), |_| {})?;
        }
        let (bytes, leader) =
            (if sent { writer.len() } else { 0 }, String::from_iter(client.leader().0));
        println!(
            "step {step}: {bytes} bytes; the client has {} points, led by {leader}",
            client.points().len()
        );
    }
    Ok(())
}
