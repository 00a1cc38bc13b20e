//! An `extern type`: three letters in two bytes.

use syncgen_runtime::{Error, ErrorKind, prelude::*};

/// Three capital letters.
#[derive(Clone, Debug, PartialEq)]
pub struct Callsign(pub [char; 3]);

impl Default for Callsign {
    fn default() -> Self {
        Self(['A'; 3])
    }
}

impl Value for Callsign {
    fn write(&self, writer: &mut Writer) -> Result<(), Error> {
        if !self.0.iter().all(char::is_ascii_uppercase) {
            return Err(ErrorKind::Invalid("a callsign is three capital letters").into());
        }
        writer.write(
            &self.0.iter().fold(0_u16, |code, &letter| code * 26 + (letter as u16 - 'A' as u16)),
        )
    }

    fn read(reader: &mut Reader<'_>) -> Result<Self, Error> {
        // The bytes may come from a stranger, so check them.
        let code: u16 = reader.read()?;
        if code >= 26 * 26 * 26 {
            return Err(ErrorKind::Overflow.into());
        }
        Ok(Self([26 * 26, 26, 1].map(|place| char::from(b'A' + (code / place % 26) as u8))))
    }
}
