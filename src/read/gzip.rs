//! Decompression, which stops where a small file swells without bound.

use std::io::{self, BufRead, BufReader, Read, Take};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use flate2::bufread::GzDecoder;

/// A file may yield this many bytes, and [`GROWTH`] times what is read of it. Large N-Triples grow some 40-fold.
const ALLOWANCE: u64 = 64 << 20;
const GROWTH: u64 = 250;

const BUFFER: usize = 1 << 15;

pub const MAGIC: &[u8] = b"\x1f\x8b";

pub struct Gunzip<R> {
    /// The member that is being read, until the last has ended. The `Take` only counts.
    member: Option<GzDecoder<Take<BufReader<R>>>>,
    packed: Arc<AtomicU64>,
    yielded: u64,
}

impl<R: Read> Gunzip<R> {
    /// `packed` is kept at the number of bytes read.
    pub fn new(bytes: R, packed: Arc<AtomicU64>) -> Self {
        Self {
            member: Some(GzDecoder::new(BufReader::with_capacity(BUFFER, bytes).take(u64::MAX))),
            packed,
            yielded: 0,
        }
    }

    fn unpack(&mut self, into: &mut [u8]) -> io::Result<usize> {
        while let Some(member) = &mut self.member {
            let length = member.read(into)?;
            self.packed.store(u64::MAX - member.get_ref().limit(), Ordering::Relaxed);
            if length > 0 || into.is_empty() {
                return Ok(length);
            }
            let goes_on = skip_zeros(member.get_mut().get_mut())?;
            self.member = self.member.take().filter(|_| goes_on).map(|ended| GzDecoder::new(ended.into_inner()));
        }
        Ok(0)
    }
}

/// Tapes and some archivers fill the last block with zeros. Tells whether anything follows them.
fn skip_zeros(bytes: &mut impl BufRead) -> io::Result<bool> {
    loop {
        let ahead = bytes.fill_buf()?;
        match ahead.iter().take_while(|&&byte| byte == 0).count() {
            0 => return Ok(!ahead.is_empty()),
            zeros => bytes.consume(zeros),
        }
    }
}

impl<R: Read> Read for Gunzip<R> {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        let length = self.unpack(into)?;
        self.yielded += length as u64;
        if self.yielded > ALLOWANCE + GROWTH * self.packed.load(Ordering::Relaxed) {
            let problem =
                format!("it decompresses to more than {GROWTH} times its size; if that is meant, unpack it first");
            return Err(io::Error::other(problem));
        }
        Ok(length)
    }
}
