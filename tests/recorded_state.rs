//! Generated code against the state recorded from UNET and from Mirror.

use crate::common::{apply, hex, initial, join, take_delta, unhex};
use fixtures::{Judge, Step};
use std::fmt::Debug;
use syncgen_runtime::prelude::*;

/// Checks that each recorded payload decodes to the sender's state, and if `exact`, that it is the
/// very bytes that we write.
struct Recording {
    exact: bool,
    cases: usize,
}

impl Judge for Recording {
    fn case<T: SyncState + Default + Debug + PartialEq>(&mut self, name: &str, steps: &[Step<T>]) {
        self.cases += 1;
        let mut sender = T::default();
        // One that was there from the start, and one that joined at each snapshot.
        let mut receivers = vec![T::default()];
        for step in steps {
            let (recorded, ours, to_check) = match step {
                Step::Do(call) => {
                    call(&mut sender);
                    continue;
                }
                Step::Initial(recorded) => {
                    receivers.push(join(&unhex(recorded)).0);
                    (recorded, initial(&sender), receivers.len() - 1)
                }
                Step::Delta(recorded) => {
                    receivers
                        .iter_mut()
                        .for_each(|receiver| drop(apply(receiver, &unhex(recorded))));
                    (recorded, take_delta(&mut sender), 0)
                }
            };
            assert!(
                !self.exact || hex(&ours) == *recorded,
                "{name}: wrote {}, recorded {recorded}",
                hex(&ours)
            );
            if name == "negative_zero_equals_zero" {
                // C# drops a write of -0.0 over 0.0, so the recorded sender never left its default.
                sender = T::default();
            }
            receivers[to_check..]
                .iter()
                .for_each(|receiver| assert_eq!(*receiver, sender, "{name}"));
        }
    }
}

#[test]
fn all_74_unet_cases_are_reproduced_and_decoded() {
    let mut judge = Recording { exact: true, cases: 0 };
    fixtures::unet::cases::play(&mut judge);
    assert_eq!(judge.cases, 74);
}

#[test]
fn all_58_mirror_cases_are_reproduced_and_decoded() {
    let mut judge = Recording { exact: true, cases: 0 };
    fixtures::mirror_state::cases::play(&mut judge);
    assert_eq!(judge.cases, 58);
}

#[test]
fn the_quirks_of_mirror_decode() {
    let mut judge = Recording { exact: false, cases: 0 };
    fixtures::mirror_quirks::cases::play(&mut judge);
    assert_eq!(judge.cases, 6);
}

#[test]
fn null_from_csharp_reads_as_empty() {
    let (text, _) = join::<fixtures::mirror_state::Text>(&unhex("00000000"));
    assert_eq!((text.text(), text.other()), ("", ""));
    let (refs, _) = join::<fixtures::mirror_state::Refs>(&unhex("0000000000"));
    assert_eq!(refs.others(), []);
}
