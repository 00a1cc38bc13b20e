//! Changes a server's fields, and shows the bytes sent and the client's resulting state.

use syncgen_runtime::{Error, prelude::*};

mod game {
    syncgen_runtime::include_schemas!();
}
use game::Data;

fn show(step: &str, sent: &Writer, client: &Data) {
    let bytes: Vec<_> = sent.as_bytes().iter().map(|byte| format!("{byte:02x}")).collect();
    println!("{step}\n  sent    {}", bytes.join(" "));
    println!(
        "  client  int1 = {}, int2 = {}, my_string = {:?}",
        client.int1(),
        client.int2(),
        client.my_string()
    );
}

fn send_changes(step: &str, server: &mut Data, client: &mut Data) -> Result<(), Error> {
    let mut writer = Writer::new();
    if server.serialize_delta(&mut writer)? {
        server.clear_dirty();
        client.deserialize_delta(&mut Reader::new(writer.as_bytes()), |_| {})?;
        show(step, &writer, client);
    } else {
        println!("{step}\n  nothing to send");
    }
    Ok(())
}

fn main() -> Result<(), Error> {
    let (mut server, mut client) = (Data::default(), Data::default());

    let mut writer = Writer::new();
    server.serialize_initial(&mut writer)?;
    client.deserialize_initial(&mut Reader::new(writer.as_bytes()), |_| {})?;
    show("the full state", &writer, &client);

    server.set_int1(5);
    send_changes("server.set_int1(5)", &mut server, &mut client)?;

    server.set_int2(300);
    server.set_my_string("hi");
    send_changes("server.set_int2(300); server.set_my_string(\"hi\")", &mut server, &mut client)?;

    server.set_int1(5);
    send_changes("server.set_int1(5), again", &mut server, &mut client)
}
