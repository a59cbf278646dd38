//! JSON that is safe to print and to split into lines.

use std::io::{self, Write};

use serde::Serialize;

/// Escapes the characters that JSON allows in a string, but that act on a terminal (DEL and the C1
/// controls) or end a line for some readers (U+2028 and U+2029). The JSON keeps its meaning.
///
/// Each write must hold whole characters, as those of `serde_json` and `write!` do.
#[derive(Debug)]
pub struct JsonWriter<W>(pub W);

fn needs_escape(character: char) -> bool {
    matches!(character, '\u{7f}'..='\u{9f}' | '\u{2028}' | '\u{2029}')
}

impl<W: Write> Write for JsonWriter<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let mut written = 0;
        if bytes.iter().any(|&byte| byte >= 0x7f) {
            let text = str::from_utf8(bytes).map_err(io::Error::other)?;
            for (at, character) in text.char_indices().filter(|&(_, it)| needs_escape(it)) {
                self.0.write_all(&bytes[written..at])?;
                write!(self.0, "\\u{:04x}", u32::from(character))?;
                written = at + character.len_utf8();
            }
        }
        self.0.write_all(&bytes[written..])?;
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}

/// Writes `value` as one line of JSON, through a [`JsonWriter`].
pub fn write_json_line(mut out: impl Write, value: &impl Serialize) -> io::Result<()> {
    serde_json::to_writer(JsonWriter(&mut out), value)?;
    out.write_all(b"\n")
}
