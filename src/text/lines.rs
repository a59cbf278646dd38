//! Decoded lines from a stream of bytes.

use std::borrow::Cow;
use std::io::{self, BufRead, BufReader, Chain, Cursor, Read};

use encoding_rs::{UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::encoding::{Codec, Encoding, detect};
use super::unicode::BYTE_ORDER_MARK;
use crate::error::{Error, ErrorKind, Excerpt, Result, Warning};

const BUFFER_BYTES: usize = 64 << 10;

/// One line, without its end.
pub struct Line<'a> {
    pub text: Cow<'a, str>,
    /// Whether it was not UTF-8, and was taken for Windows-1252.
    pub is_guessed: bool,
}

impl Line<'_> {
    pub fn into_owned(self) -> Line<'static> {
        Line { text: Cow::Owned(self.text.into_owned()), is_guessed: self.is_guessed }
    }
}

/// Splits on LF, CRLF and CR, and never waits for a byte beyond the line that it returns.
pub struct Lines<R> {
    name: String,
    source: BufReader<Chain<Cursor<Vec<u8>>, R>>,
    codec: Option<Codec>,
    may_be_utf8: bool,
    longest: usize,
    bytes: Vec<u8>,
    number: usize,
    bytes_read: u64,
    state: State,
}

#[derive(Clone, Copy, PartialEq)]
enum State {
    AtLineStart,
    /// A line feed that comes next belongs to the last line.
    AfterCarriageReturn,
    /// The last line was refused as too long, and its rest is yet to be skipped.
    InRefusedLine,
    Ended,
}

impl<R: Read> Lines<R> {
    /// Reads enough to know the encoding. A line of more than `longest` bytes will be an error.
    pub fn new(
        name: String,
        mut source: R,
        encoding: Option<Encoding>,
        longest: usize,
    ) -> Result<Self> {
        let head = read_head(&mut source).map_err(|cause| io_error(&name, &cause))?;
        let detected = detect(&name, &head, encoding)?;
        // A terminal that has signalled its end would wait again if it were asked again.
        let state = if head.is_empty() { State::Ended } else { State::AtLineStart };
        let mut head = Cursor::new(head);
        head.consume(detected.mark_length);
        Ok(Self {
            name,
            source: BufReader::with_capacity(BUFFER_BYTES, head.chain(source)),
            codec: detected.codec,
            may_be_utf8: detected.may_be_utf8,
            longest,
            bytes: Vec::new(),
            number: 0,
            bytes_read: detected.mark_length as u64,
            state,
        })
    }

    /// The number of the line that was returned last.
    pub fn number(&self) -> usize {
        self.number
    }

    pub fn bytes_read(&self) -> u64 {
        self.bytes_read
    }

    /// Changes the limit on the lines that follow.
    pub fn allow(&mut self, longest: usize) {
        self.longest = longest;
    }

    /// The next line. After a faulty line, reading goes on; after a failure to read, it ends.
    pub fn next_line(&mut self) -> Option<Result<Line<'_>>> {
        match self.advance() {
            Ok(false) => None,
            Ok(true) => {
                self.number += 1;
                self.may_be_utf8 = self.may_be_utf8 && str::from_utf8(&self.bytes).is_ok();
                Some(self.decode())
            }
            Err(cause) => {
                self.number += 1;
                self.state = State::Ended;
                Some(Err(io_error(&self.name, &cause)))
            }
        }
    }

    /// Lets go of the memory of a long line, which would otherwise be kept while it is parsed.
    pub fn shrink(&mut self) {
        self.bytes.clear();
        self.bytes.shrink_to(16 * BUFFER_BYTES);
    }

    /// Fills `bytes` with the next line, if there is one.
    fn advance(&mut self) -> io::Result<bool> {
        while self.state != State::Ended {
            let before = self.state;
            self.bytes.clear();
            let end = self.read_to_line_end()?;
            self.state = match end {
                Some(b'\r') => State::AfterCarriageReturn,
                Some(_) => State::AtLineStart,
                None if self.bytes.len() > self.longest => State::InRefusedLine,
                None => State::Ended,
            };
            let is_line = match before {
                State::InRefusedLine => false,
                _ if !self.bytes.is_empty() => true,
                State::AfterCarriageReturn => end == Some(b'\r'),
                _ => end.is_some(),
            };
            if is_line {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Returns the line end, or `None` if the stream ends first or the line grows too long.
    fn read_to_line_end(&mut self) -> io::Result<Option<u8>> {
        let unit_of: Option<fn([u8; 2]) -> u16> = match self.codec {
            Some(codec) if codec == UTF_16LE => Some(u16::from_le_bytes),
            Some(codec) if codec == UTF_16BE => Some(u16::from_be_bytes),
            _ => None,
        };
        let width = if unit_of.is_some() { 2 } else { 1 };
        while self.bytes.len() <= self.longest || !self.bytes.len().is_multiple_of(width) {
            let chunk = match self.source.fill_buf() {
                Ok([]) => break,
                Ok(chunk) => chunk,
                Err(cause) if cause.kind() == io::ErrorKind::Interrupted => continue,
                Err(cause) => return Err(cause),
            };
            let found = match unit_of {
                None => memchr::memchr2(b'\n', b'\r', chunk).map(|at| (at + 1, chunk[at])),
                Some(unit_of) => find_wide_line_end(&self.bytes, chunk, unit_of),
            };
            let taken = found.map_or(chunk.len(), |(taken, _)| taken);
            self.bytes.extend_from_slice(&chunk[..taken]);
            self.source.consume(taken);
            self.bytes_read += taken as u64;
            if let Some((_, end)) = found {
                self.bytes.truncate(self.bytes.len() - width);
                return Ok(Some(end));
            }
        }
        Ok(None)
    }

    fn decode(&self) -> Result<Line<'_>> {
        if self.bytes.len() > self.longest {
            let message =
                format!("the line is longer than the limit of {} MiB", self.longest >> 20);
            return Err(self.error(ErrorKind::Limit, message));
        }
        let codec = self.codec.filter(|_| !self.may_be_utf8);
        let (mut text, is_guessed) = match (codec, str::from_utf8(&self.bytes)) {
            (None, Ok(text)) => (Cow::Borrowed(text), false),
            (None, Err(_)) => (WINDOWS_1252.decode_without_bom_handling(&self.bytes).0, true),
            (Some(codec), _) => {
                let text = codec.decode_without_bom_handling_and_without_replacement(&self.bytes);
                let undecodable = || {
                    self.error(ErrorKind::Encoding, format!("the line is not {}", codec.name()))
                        .with_help("save the file as UTF-8, or name its true encoding")
                };
                (text.ok_or_else(undecodable)?, false)
            }
        };
        if memchr::memchr(0, text.as_bytes()).is_some() {
            return Err(self
                .error(ErrorKind::Encoding, "the line has a zero byte, so it is binary, not text")
                .with_help("if the file is UTF-16, name that encoding"));
        }
        // Files that were joined with `cat` have a mark wherever one of them began.
        if let Some(rest) = text.strip_prefix(BYTE_ORDER_MARK) {
            text = Cow::Owned(rest.to_owned());
        }
        Ok(Line { text, is_guessed })
    }

    fn error(&self, kind: ErrorKind, message: impl Into<String>) -> Error {
        Excerpt { file: &self.name, text: "", first_line: self.number }.error(kind, 0..0, message)
    }
}

/// Reads until a signature could be recognised or a line is complete, whichever comes first.
fn read_head(source: &mut impl Read) -> io::Result<Vec<u8>> {
    const ENOUGH_BYTES: usize = 64;
    let mut head = Vec::new();
    let mut chunk = [0; 1024];
    while head.len() < ENOUGH_BYTES && memchr::memchr2(b'\n', b'\r', &head).is_none() {
        match source.read(&mut chunk) {
            Ok(0) => break,
            Ok(length) => head.extend_from_slice(&chunk[..length]),
            Err(cause) if cause.kind() == io::ErrorKind::Interrupted => {}
            Err(cause) => return Err(cause),
        }
    }
    Ok(head)
}

/// The length of `chunk` up to and with its first UTF-16 line end, and that end.
/// The first half of a code unit may be the last byte of `line`.
fn find_wide_line_end(
    line: &[u8],
    chunk: &[u8],
    unit_of: fn([u8; 2]) -> u16,
) -> Option<(usize, u8)> {
    (1 - line.len() % 2..chunk.len()).step_by(2).find_map(|second| {
        let first = chunk[..second].last().or(line.last())?;
        let end = u8::try_from(unit_of([*first, chunk[second]])).ok()?;
        matches!(end, b'\n' | b'\r').then_some((second + 1, end))
    })
}

pub fn io_error(file: &str, cause: &io::Error) -> Error {
    Error::new(ErrorKind::Io, format!("cannot read {file}: {cause}"))
}

/// Warns of the first character beyond ASCII from `offset` on, whose encoding was guessed.
pub fn guess_warning(excerpt: Excerpt<'_>, offset: usize) -> Warning {
    let at = offset + excerpt.text.bytes().skip(offset).take_while(u8::is_ascii).count();
    let message = "this line is not UTF-8, and was read as Windows-1252 (Latin-1)";
    let help = "if the marked character is wrong, name the encoding or save the file as UTF-8";
    Warning(excerpt.error(ErrorKind::Encoding, at..at + 1, message).with_help(help))
}
