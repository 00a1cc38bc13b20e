//! What each release wrote must keep working. Its program runs twice on each wire: with the sources
//! that it generated then, and with those that its schemas give now.

#![allow(clippy::duplicate_mod, reason = "one program runs against several generated modules")]

pub mod conversations;
mod names;
mod saves;
pub mod transcript;

#[path = "release_2/api"]
#[rustfmt::skip]
mod api_2 {
    mod generator;
    mod net;
    mod runtime;
}

macro_rules! release {
    ($module:ident in $folder:literal, $stored:literal: $($schema:item)*) => {
        #[path = $folder]
        mod $module {
            const STORED: &str = include_str!($stored);
            $($schema)*
            mod program;
        }
    };
}

release!(native_1_as_committed in "release_1", "release_1/native.txt": #[path = "native.rs"] mod schema;);
release!(mirror_1_as_committed in "release_1", "release_1/mirror.txt": #[path = "mirror.rs"] mod schema;);
release!(native_1_regenerated in "release_1", "release_1/native.txt": use fixtures::release_1_native as schema;);
release!(mirror_1_regenerated in "release_1", "release_1/mirror.txt": use fixtures::release_1_mirror as schema;);

release!(native_2_as_committed in "release_2/native", "release_2/native/conversation.txt": #[path = "generated.rs"] mod schema;);
release!(mirror_2_as_committed in "release_2/mirror", "release_2/mirror/conversation.txt": #[path = "generated.rs"] mod schema;);
release!(native_2_regenerated in "release_2/native", "release_2/native/conversation.txt": use fixtures::release_2_native as schema;);
release!(mirror_2_regenerated in "release_2/mirror", "release_2/mirror/conversation.txt": use fixtures::release_2_mirror as schema;);
