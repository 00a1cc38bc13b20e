//! Turns a file's bytes into text, however its editor saved it.

/// Text that is not all there: where it first goes wrong, why, and what to do.
pub struct Garbled {
    pub offset: usize,
    pub message: String,
    pub help: &'static str,
}

/// The text, with `\n` line endings and U+FFFD for whatever could not be read.
pub fn decode(bytes: &[u8]) -> (String, Option<Garbled>) {
    let (text, problem) = match bytes {
        [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] => {
            (String::new(), Some((0, "this file is UTF-32".into())))
        }
        [0xff, 0xfe, rest @ ..] => utf16(rest, u16::from_le_bytes),
        [0xfe, 0xff, rest @ ..] => utf16(rest, u16::from_be_bytes),
        // A schema starts with an ASCII character, which shows UTF-16 that has no mark.
        [1..=127, 0, ..] => utf16(bytes, u16::from_le_bytes),
        [0, 1..=127, ..] => utf16(bytes, u16::from_be_bytes),
        _ => utf8(bytes),
    };
    let tidy =
        |text: &str| text.trim_start_matches('\u{feff}').replace("\r\n", "\n").replace('\r', "\n");
    let garbled = problem.map(|(offset, message)| Garbled {
        offset: tidy(&text[..offset]).len(),
        message,
        help: "save the file as UTF-8",
    });
    (tidy(&text), garbled)
}

type Decoded = (String, Option<(usize, String)>);

fn utf8(bytes: &[u8]) -> Decoded {
    let problem = std::str::from_utf8(bytes).err().map(|error| {
        let byte = bytes[error.valid_up_to()];
        let message =
            format!("byte {byte:#04x} is not UTF-8: the file may be in a legacy code page such as Windows-1252");
        (error.valid_up_to(), message)
    });
    (String::from_utf8_lossy(bytes).into_owned(), problem)
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Decoded {
    // Half a unit at the end becomes a lone surrogate, which is an error like any other.
    let units = bytes.chunks(2).map(|pair| pair.try_into().map_or(0xd800, unit));
    let (mut text, mut problem) = (String::new(), None);
    for decoded in char::decode_utf16(units) {
        if decoded.is_err() && problem.is_none() {
            problem = Some((text.len(), "this file starts as UTF-16, and is broken here".into()));
        }
        text.push(decoded.unwrap_or(char::REPLACEMENT_CHARACTER));
    }
    (text, problem)
}
