use syncgen_runtime::prelude::*;

/// `Twin` has the layout of `Plain`, and random defaults.
fn round_trip<Twin, Plain>()
where
    Twin: SyncState + Default,
    Plain: SyncState + Default + Clone + PartialEq + std::fmt::Debug,
{
    let (mut first, mut again, mut delta) = (Writer::new(), Writer::new(), Writer::new());
    Twin::default().serialize_initial(&mut first).unwrap();
    let (mut server, mut reader) = (Plain::default(), Reader::new(first.as_bytes()));
    server.deserialize_initial(&mut reader, |_| {}).unwrap();
    server.serialize_initial(&mut again).unwrap();
    assert_eq!((reader.remaining(), &again), (0, &first));

    // A clone is wholly dirty.
    server.clone().serialize_delta(&mut delta).unwrap();
    let (mut client, mut reader) = (Plain::default(), Reader::new(delta.as_bytes()));
    client.deserialize_delta(&mut reader, |_| {}).unwrap();
    assert_eq!((reader.remaining(), client), (0, server));
    println!("round trip");
}

fn saved<T: Object + PartialEq + std::fmt::Debug>() {
    let save = syncgen_runtime::save_object(&T::default()).unwrap();
    let (loaded, report) = syncgen_runtime::load_object::<T>(&save).unwrap();
    assert_eq!((loaded, report.is_exact()), (T::default(), true));
}

/// A `Plain` that takes on the defaults of `Twin` reaches its owner.
fn replicated<S: syncgen_runtime::Holds<Plain>, Twin: Object, Plain: Object + PartialEq + std::fmt::Debug>() {
    let (mut server, mut client, mut state) = (Server::<S>::new(), Client::<S>::new(), Writer::new());
    server.connect(ClientId(1)).unwrap();
    let object = server.spawn_owned(ClientId(1), Plain::default());
    Twin::default().serialize_initial(&mut state).unwrap();
    for now in (0..4).map(std::time::Duration::from_secs) {
        client.tick(now).for_each(|(channel, bytes)| server.receive(ClientId(1), channel, bytes));
        if now.as_secs() == 2 {
            let mut changed = Plain::default();
            changed.deserialize_initial(&mut Reader::new(state.as_bytes()), |_| {}).unwrap();
            *server.get_mut(object).unwrap() = changed;
        }
        server.tick(now).into_iter().for_each(|packet| client.receive(packet.channel, packet.bytes));
        assert_eq!(client.get(object), server.get(object));
    }
}
