//! Decompression, which stops where a small file swells without bound.

use std::io::{self, Read, Take};

use flate2::read::MultiGzDecoder;

/// A file may yield this many bytes, and [`GROWTH`] times what is read of it. Large N-Triples grow some 40-fold.
const ALLOWANCE: u64 = 64 << 20;
const GROWTH: u64 = 250;

pub const MAGIC: &[u8] = b"\x1f\x8b";

pub struct Gunzip<R> {
    /// The `Take` only counts.
    decoder: MultiGzDecoder<Take<R>>,
    yielded: u64,
}

impl<R: Read> Gunzip<R> {
    pub fn new(bytes: R) -> Self {
        Self { decoder: MultiGzDecoder::new(bytes.take(u64::MAX)), yielded: 0 }
    }
}

impl<R: Read> Read for Gunzip<R> {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        let length = self.decoder.read(into)?;
        self.yielded += length as u64;
        if self.yielded > ALLOWANCE + GROWTH * (u64::MAX - self.decoder.get_ref().limit()) {
            let problem =
                format!("it decompresses to more than {GROWTH} times its size; if that is meant, unpack it first");
            return Err(io::Error::other(problem));
        }
        Ok(length)
    }
}
