//! What every save begins and ends with.

use super::error::{SaveError, SaveErrorKind};
use super::{OrDamaged, description};
use crate::encoding::{Shapes, Source, store_bytes};
use crate::{Reader, Writer};
use alloc::vec::Vec;
use twox_hash::XxHash64;

const MAGIC: &[u8; 8] = b"syncsave";
const VERSION: u8 = 1;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Contents {
    #[cfg_attr(not(feature = "replication"), allow(dead_code))]
    Server,
    Object,
}

/// A writer with all that comes before the objects.
pub fn begin(contents: Contents, shapes: &Shapes) -> Writer {
    let mut writer = Writer::new();
    writer.write_bytes(MAGIC);
    writer.write_bytes(&[VERSION, contents as u8]);
    store_bytes(&description::write(&shapes.list), &mut writer);
    writer
}

pub fn finish(mut writer: Writer) -> Vec<u8> {
    writer.write_bytes(&XxHash64::oneshot(0, writer.as_bytes()).to_le_bytes());
    writer.into_bytes()
}

/// Checks a save, and returns its description and what follows that.
pub(super) fn open(bytes: &[u8], wanted: Contents) -> Result<(&[u8], Reader<'_>), SaveError> {
    if !bytes.starts_with(MAGIC) {
        return Err(SaveError::new(SaveErrorKind::NotASave, "these bytes are not a save"));
    }
    let is_whole =
        |(body, sum): &(&[u8], &[u8; 8])| XxHash64::oneshot(0, body).to_le_bytes() == **sum;
    let Some((body, _)) = bytes.split_last_chunk().filter(is_whole) else {
        return Err(SaveError::damaged("its checksum is wrong, so it was cut or altered"));
    };
    let mut source = Source::exact(Reader::new(body));
    let [.., version, contents] = source.reader.read_array::<{ MAGIC.len() + 2 }>().or_damaged()?;
    if version != VERSION {
        let problem =
            alloc::format!("the save has format {version}: upgrade syncgen-runtime to read it");
        return Err(SaveError::new(SaveErrorKind::NewerFormat, problem));
    }
    if contents != wanted as u8 {
        let problem = match wanted {
            Contents::Server => {
                "this is not a save of a server: `load_object` reads one of an object"
            }
            Contents::Object => {
                "this is not a save of an object: `Server::load` reads one of a server"
            }
        };
        return Err(SaveError::new(SaveErrorKind::NotASave, problem));
    }
    Ok((source.bytes().or_damaged()?, source.reader))
}
