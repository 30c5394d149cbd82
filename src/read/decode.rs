//! From bytes to text: gzip, encodings and line ends. Every input passes through here.

use std::fs::File;
use std::io::{self, BufRead, Cursor, ErrorKind, Read};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};

use arbory_automata::Budget;
use encoding_rs::{Decoder, DecoderResult, Encoding, UTF_8, UTF_16BE, UTF_16LE};
use memchr::{memchr, memchr_iter, memrchr};

use super::Input;
use super::gzip::{self, Gunzip};
use super::source::poll;
use crate::diagnostic::Diagnostic;

const CHUNK: usize = 1 << 16;

const STDIN: &str = "<stdin>";

/// How files begin that are easily mistaken for input.
const UNREADABLE: [(&[u8], &str); 6] = [
    (b"PK\x03\x04", "a zip archive"),
    (b"\xfd7zXZ\0", "compressed with xz"),
    (b"BZh91AY&SY", "compressed with bzip2"),
    (b"\x28\xb5\x2f\xfd", "compressed with zstd"),
    (b"\xff\xfe\0\0", "in UTF-32"),
    (b"\0\0\xfe\xff", "in UTF-32"),
];

/// The text of an input, decoded as it is needed. It has no byte-order mark, and its lines end in `\n`.
pub struct Text<'a> {
    name: String,
    bytes: Box<dyn Read + Send + 'a>,
    /// How much has been read of a gzipped file.
    packed: Option<Arc<AtomicU64>>,
    /// `None` once the bytes have ended.
    decoder: Option<Decoder>,
    /// The latest chunk in its two forms, kept for their memory.
    undecoded: Vec<u8>,
    decoded: String,
    buffer: String,
    /// How much of the buffer is consumed, and the line on which the rest begins.
    position: usize,
    line: u32,
    after_carriage_return: bool,
    budget: Budget,
}

impl<'a> Text<'a> {
    pub fn open(input: &'a Input) -> Result<Self, Diagnostic> {
        match input {
            Input::File(path) => {
                let name = path.display().to_string();
                let file = File::open(path).map_err(|error| unreadable(&name, &error))?;
                Self::from_bytes(name, file)
            }
            Input::Stdin => {
                static IS_READ: AtomicBool = AtomicBool::new(false);
                if IS_READ.swap(true, Ordering::Relaxed) {
                    return Err(Diagnostic::new("standard input can be read only once").on_line(STDIN, 0));
                }
                Self::from_bytes(STDIN.into(), io::stdin())
            }
            Input::Text { name, text } => Ok(Self::new(name.clone(), Box::new(text.as_bytes()), UTF_8)),
        }
    }

    fn from_bytes(name: String, bytes: impl Read + Send + 'a) -> Result<Self, Diagnostic> {
        let fault = |error| unreadable(&name, &error);
        let (mut start, mut bytes) = peek(bytes).map_err(fault)?;
        let packed = start.starts_with(gzip::MAGIC).then(Arc::default);
        if let Some(packed) = &packed {
            (start, bytes) = peek(Gunzip::new(bytes, Arc::clone(packed))).map_err(fault)?;
        }
        let encoding = encoding_of(&start).map_err(|problem| problem.on_line(&name, 0))?;
        Ok(Self { packed, ..Self::new(name, bytes, encoding) })
    }

    fn new(name: String, bytes: Box<dyn Read + Send + 'a>, encoding: &'static Encoding) -> Self {
        let decoder = Some(encoding.new_decoder_with_bom_removal());
        Self {
            name,
            bytes,
            packed: None,
            decoder,
            undecoded: Vec::new(),
            decoded: String::new(),
            buffer: String::new(),
            position: 0,
            line: 1,
            after_carriage_return: false,
            budget: Budget::default(),
        }
    }

    /// The same text, which fails once `budget` is exhausted.
    pub fn within(self, budget: &Budget) -> Self {
        Self { budget: budget.clone(), ..self }
    }

    /// As messages show it.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// How many bytes have been read, if the file is gzipped.
    pub fn packed_size(&self) -> Option<u64> {
        self.packed.as_ref().map(|packed| packed.load(Ordering::Relaxed))
    }

    /// The line that has been reached, counted from 1.
    pub fn line(&self) -> u32 {
        self.line
    }

    /// What is decoded and not yet consumed.
    pub fn ahead(&self) -> &str {
        &self.buffer[self.buffer.ceil_char_boundary(self.position)..]
    }

    /// Decodes until `length` bytes lie ahead, and tells whether there are so many.
    #[inline]
    pub fn look_ahead(&mut self, length: usize) -> Result<bool, Diagnostic> {
        while self.buffer.len() - self.position < length {
            if !self.decode_chunk()? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Consumes about `length` bytes of whole lines, or one longer line, and gives the number of the first.
    pub fn next_lines(&mut self, length: usize) -> Result<Option<(u32, String)>, Diagnostic> {
        let mut searched = 0;
        let end = loop {
            if !self.look_ahead(searched + length)? {
                break self.buffer.len();
            }
            let start = self.position + searched;
            match memrchr(b'\n', &self.buffer.as_bytes()[start..]) {
                Some(newline) => break start + newline + 1,
                None => searched = self.buffer.len() - self.position,
            }
        };
        // The lines keep the buffer, and only the rest is copied.
        let mut rest = String::with_capacity(if self.decoder.is_some() { length + 2 * CHUNK } else { 0 });
        rest.push_str(&self.buffer[end..]);
        let mut lines = std::mem::replace(&mut self.buffer, rest);
        lines.truncate(end);
        lines.drain(..std::mem::take(&mut self.position));
        let first = self.line;
        self.line = first.saturating_add(count_lines(lines.as_bytes()));
        Ok((!lines.is_empty()).then_some((first, lines)))
    }

    /// All that is not yet consumed.
    pub fn into_string(mut self) -> Result<String, Diagnostic> {
        self.look_ahead(usize::MAX)?;
        Ok(self.buffer)
    }

    /// Drops what is consumed and decodes some more. False if the bytes had ended.
    fn decode_chunk(&mut self) -> Result<bool, Diagnostic> {
        poll(&self.budget)?;
        self.buffer.drain(..self.position);
        self.position = 0;
        let Some(decoder) = &mut self.decoder else { return Ok(false) };
        let bytes = &mut self.undecoded;
        bytes.clear();
        bytes.reserve(CHUNK);
        (&mut self.bytes).take(CHUNK as u64).read_to_end(bytes).map_err(|error| unreadable(&self.name, &error))?;
        let last = bytes.len() < CHUNK;
        let room = decoder.max_utf8_buffer_length_without_replacement(bytes.len()).unwrap_or(4 * CHUNK);
        self.decoded.clear();
        self.decoded.reserve(room);
        let (outcome, _) = decoder.decode_to_string_without_replacement(bytes, &mut self.decoded, last);
        let encoding = decoder.encoding().name();
        self.append_decoded();
        if outcome != DecoderResult::InputEmpty {
            return Err(self.malformed(encoding));
        }
        if last {
            self.decoder = None;
        }
        Ok(true)
    }

    fn append_decoded(&mut self) {
        let chunk = self.decoded.as_str();
        let mut rest = chunk.strip_prefix('\n').filter(|_| self.after_carriage_return).unwrap_or(chunk);
        self.after_carriage_return = chunk.ends_with('\r');
        while let Some(end) = memchr(b'\r', rest.as_bytes()) {
            self.buffer.extend([&rest[..end], "\n"]);
            rest = rest[end + 1..].strip_prefix('\n').unwrap_or(&rest[end + 1..]);
        }
        self.buffer.push_str(rest);
    }

    /// The error for the bytes that follow the buffer.
    fn malformed(&self, encoding: &str) -> Diagnostic {
        let line = self.line.saturating_add(count_lines(self.buffer.as_bytes()));
        let before = self.buffer.rsplit('\n').next().unwrap_or_default();
        let excerpt = format!("{before}{}", char::REPLACEMENT_CHARACTER);
        Diagnostic::new(format!("the text is not valid {encoding}"))
            .in_line(&self.name, line, &excerpt, before.len()..excerpt.len())
            .note("save the file as UTF-8")
    }
}

/// For the XML parser. An error holds its [`Diagnostic`].
impl BufRead for Text<'_> {
    #[inline]
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        self.look_ahead(1).map_err(io::Error::other)?;
        Ok(&self.buffer.as_bytes()[self.position..])
    }

    #[inline]
    fn consume(&mut self, length: usize) {
        let consumed = &self.buffer.as_bytes()[self.position..][..length];
        self.line = self.line.saturating_add(count_lines(consumed));
        self.position += length;
    }
}

impl Read for Text<'_> {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        let length = self.fill_buf()?.read(into)?;
        self.consume(length);
        Ok(length)
    }
}

fn count_lines(bytes: &[u8]) -> u32 {
    // The XML parser consumes a few bytes at a time, too few to repay a call.
    let newlines = if bytes.len() < 16 {
        bytes.iter().filter(|&&byte| byte == b'\n').count()
    } else {
        memchr_iter(b'\n', bytes).count()
    };
    newlines as u32
}

/// The first bytes of a stream, and the whole of it.
fn peek<'a>(mut bytes: impl Read + Send + 'a) -> io::Result<(Vec<u8>, Box<dyn Read + Send + 'a>)> {
    let mut start = Vec::new();
    (&mut bytes).take(512).read_to_end(&mut start)?;
    Ok((start.clone(), Box::new(Cursor::new(start).chain(bytes))))
}

fn unreadable(name: &str, error: &io::Error) -> Diagnostic {
    let message = match error.kind() {
        ErrorKind::NotFound => "there is no such file".to_owned(),
        ErrorKind::IsADirectory => "this is a folder; expected a file".to_owned(),
        ErrorKind::UnexpectedEof => "the compressed file is cut short".to_owned(),
        _ => format!("cannot read the file: {error}"),
    };
    Diagnostic::new(message).on_line(name, 0)
}

/// The encoding that the first bytes of a file mark. Nothing is guessed: with no mark it is UTF-8.
fn encoding_of(start: &[u8]) -> Result<&'static Encoding, Diagnostic> {
    if let Some((_, what)) = UNREADABLE.iter().find(|(magic, _)| start.starts_with(magic)) {
        return Err(Diagnostic::new(format!("the file is {what}; expected text in UTF-8 or UTF-16, plain or gzipped")));
    }
    match (Encoding::for_bom(start), start) {
        (Some((encoding, _)), _) => Ok(encoding),
        (_, [1..=127, 0, 1..=255, 0, ..]) => Ok(UTF_16LE),
        (_, [0, 1..=127, 0, 1..=255, ..]) => Ok(UTF_16BE),
        _ if start.contains(&0) => Err(Diagnostic::new("the file is binary; expected text, plain or gzipped")),
        _ => match declared_encoding(&String::from_utf8_lossy(start)) {
            // A declaration that could be read as ASCII is wrong to say UTF-16, which `output_encoding` makes UTF-8.
            Some(label) => Encoding::for_label_no_replacement(label.as_bytes())
                .map(Encoding::output_encoding)
                .ok_or_else(|| Diagnostic::new(format!("the encoding `{label}` is unknown; save the file as UTF-8"))),
            None => Ok(UTF_8),
        },
    }
}

fn declared_encoding(start: &str) -> Option<&str> {
    let (declaration, _) = start.trim_start().strip_prefix("<?xml")?.split_once("?>")?;
    declaration.split_once("encoding")?.1.split(['"', '\'']).nth(1)
}

#[cfg(test)]
mod tests {
    use std::io::Write;

    use flate2::Compression;
    use flate2::write::GzEncoder;

    use super::*;

    fn decoded(bytes: &[u8]) -> Result<String, Diagnostic> {
        Text::from_bytes("input".to_owned(), bytes)?.into_string()
    }

    fn gzip(text: &str) -> Vec<u8> {
        let mut encoder = GzEncoder::new(Vec::new(), Compression::fast());
        encoder.write_all(text.as_bytes()).unwrap();
        encoder.finish().unwrap()
    }

    #[test]
    fn every_marked_encoding_gives_the_same_text() {
        let text = "Café(zoë)\nA(b)\n";
        for mark in ["", "\u{feff}"] {
            let saved = format!("{mark}{}", text.replace('\n', "\r\n"));
            let little: Vec<u8> = saved.encode_utf16().flat_map(u16::to_le_bytes).collect();
            let big: Vec<u8> = saved.encode_utf16().flat_map(u16::to_be_bytes).collect();
            for bytes in [saved.as_bytes(), &little, &big, &gzip(&saved)] {
                assert_eq!(decoded(bytes).unwrap(), text);
            }
        }
    }

    #[test]
    fn xml_declares_its_encoding() {
        assert!(decoded(b"<?xml version='1.0' encoding = 'ISO-8859-1'?>caf\xe9").unwrap().ends_with("café"));
        assert!(decoded("<?xml version='1.0' encoding='UTF-16'?>café".as_bytes()).unwrap().ends_with("café"));
        assert!(decoded(b"<?xml version='1.0' encoding='runes'?>").unwrap_err().message().contains("`runes`"));
    }

    #[test]
    fn characters_and_line_ends_may_straddle_chunks() {
        for padding in CHUNK - 4..=CHUNK {
            let start = "x".repeat(padding);
            assert_eq!(decoded(format!("{start}é\r\n\rz").as_bytes()).unwrap(), format!("{start}é\n\nz"));
        }
    }

    #[test]
    fn gzip_may_have_several_members_but_not_end_early() {
        let bytes = [gzip("A(a)\n"), gzip("B(b)\n")].concat();
        assert_eq!(decoded(&bytes).unwrap(), "A(a)\nB(b)\n");
        assert!(decoded(&bytes[..bytes.len() - 3]).unwrap_err().message().contains("cut short"));
        for zeros in [1, 512, 3 * CHUNK] {
            let padded = [bytes.clone(), vec![0; zeros]].concat();
            assert_eq!(decoded(&padded).unwrap(), "A(a)\nB(b)\n");
            assert!(decoded(&[&padded[..], b"more than a header"].concat()).is_err());
        }
    }

    #[test]
    fn invalid_utf8_is_located() {
        let bytes = ["A(a)\n".repeat(CHUNK).as_bytes(), b"Caf\xe9(a)\n"].concat();
        let mut text = Text::from_bytes("input".to_owned(), bytes.as_slice()).unwrap();
        let error = std::iter::repeat_with(|| text.next_lines(1).err()).flatten().next().unwrap();
        assert_eq!((error.message(), error.line()), ("the text is not valid UTF-8", Some(CHUNK as u32 + 1)));
    }

    #[test]
    fn other_archives_are_named() {
        assert!(decoded(b"PK\x03\x04\x14\0").unwrap_err().message().contains("zip"));
    }
}
