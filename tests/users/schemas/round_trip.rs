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
