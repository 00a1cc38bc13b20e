//! Uses generated sources that are committed. In this folder:
//!
//! - after editing a schema, `syncgen generate schemas -o src/generated`;
//! - in CI, the same with `--check`, which fails if someone forgot.

mod generated;

use generated::{Door, DoorChange};
use syncgen_runtime::{Error, prelude::*};

fn main() -> Result<(), Error> {
    let (mut server, mut client, mut writer) = (Door::default(), Door::default(), Writer::new());
    server.set_open(true);
    server.set_opener("Ann");
    server.serialize_delta(&mut writer)?;
    client.deserialize_delta(
        &mut Reader::new(writer.as_bytes()),
        |DoorChange::Open { old, new }| println!("open: {old} -> {new}"),
    )?;
    println!("opened by {}", client.opener());
    Ok(())
}
