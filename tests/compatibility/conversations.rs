//! Old and new peers work together. Today's server hears a release's clients, and today's clients
//! its server. Each must raise the events, hold the state and say the very things that the release
//! did, so the old side could not tell the difference.

use crate::common::messages;
use crate::transcript::Transcript;

macro_rules! conversation {
    ($module:ident in $folder:literal: $schema:ident, native = $native:literal, $recorded:literal) => {
        #[path = $folder]
        mod $module {
            use crate::transcript::Transcript;
            use fixtures::$schema as schema;

            const NATIVE: bool = $native;
            mod script;

            #[test]
            fn each_side_talks_with_the_release_as_the_release_did() {
                let recorded = Transcript(include_str!($recorded).into());
                super::assert_same(&script::play(Some(&recorded)), &recorded, NATIVE);
                super::assert_same(&script::play(None), &recorded, NATIVE);
            }
        }
    };
}

conversation!(native in "conversation_1": release_1_native, native = true, "conversation_1/native.txt");
conversation!(mirror in "conversation_1": release_1_mirror, native = false, "conversation_1/mirror.txt");
conversation!(motion in "conversation_2": protocol_2, native = true, "conversation_2/native.txt");

/// Today's client asks to have its keyed collections merged. Release 2's server passes over the wish.
#[path = "release_2/records"]
mod records {
    use crate::transcript::Transcript;
    use fixtures::release_2_records as schema;

    mod script;

    const RECORDED: &str = include_str!("release_2/records/conversation.txt");

    fn without(transcript: &str, is_left_out: impl Fn(&str) -> bool) -> Transcript {
        let lines = transcript.lines().filter(|line| !is_left_out(line));
        Transcript(lines.map(|line| format!("{line}\n")).collect())
    }

    #[test]
    fn each_side_talks_with_the_release_as_the_release_did() {
        let is_join = |line: &str| {
            line.starts_with("0 up") || line.starts_with("22 up 1") && !line.starts_with("22 up 1 ")
        };
        let ours = script::play(Some(&Transcript(RECORDED.into())));
        super::assert_same(&without(&ours.0, is_join), &without(RECORDED, is_join), true);
    }

    #[test]
    fn todays_two_sides_raise_the_events_and_hold_the_state_that_the_release_did() {
        let is_packet = |line: &str| matches!(line.split(' ').nth(1), Some("up" | "down"));
        let ours = script::play(None);
        super::assert_same(&without(&ours.0, is_packet), &without(RECORDED, is_packet), true);
    }
}

pub fn assert_same(ours: &Transcript, recorded: &Transcript, native: bool) {
    // The native wire is a stream of bytes, and Mirror's is one of messages.
    let split =
        if native { |bytes: &[u8]| bytes.chunks(1).map(Vec::from).collect() } else { messages };
    let (ours, recorded) = (ours.meaning(split), recorded.meaning(split));
    assert!(recorded.len() > 50);
    for (key, said) in &recorded {
        assert_eq!(ours.get(key), Some(said), "{key}");
    }
    assert!(ours.keys().eq(recorded.keys()));
}
