//! What each release wrote must keep working: with the sources that it generated then, and with
//! those that its schema gives now.

#![allow(clippy::duplicate_mod, reason = "one program runs against two generated modules")]

#[path = "../../../../tests/compatibility/release_2/api/bevy.rs"]
#[rustfmt::skip]
mod api_2;

macro_rules! release {
    ($module:ident in $folder:literal: $schema:item) => {
        #[path = $folder]
        mod $module {
            $schema
            mod program;
        }
    };
}

release!(as_committed_2 in "../../../../tests/compatibility/release_2/bevy": #[path = "generated.rs"] mod schema;);
release!(regenerated_2 in "../../../../tests/compatibility/release_2/bevy": mod schema { syncgen_runtime::include_schemas!("release_2"); });
