//! The bytes of a file, decompressed if it is gzipped, with a bound on how far they may swell.

use crate::support::error::{Error, ErrorKind, Result};
use flate2::read::MultiGzDecoder;
use std::io::{self, Cursor, Read};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

/// Gzipped input may always grow to this size.
const FREE_SIZE: u64 = 64 << 20;

/// Beyond that it may grow by this factor. RDF dumps shrink about 10 to 50 times, and gzip's best is 1,032.
const MAX_RATIO: u64 = 250;

type Reader = Box<dyn Read + Send>;

pub(super) struct Bytes {
    reader: Reader,
    gzipped: bool,
    consumed: Arc<AtomicU64>,
    produced: u64,
    reported: u64,
}

struct Counted<R>(R, Arc<AtomicU64>);

impl<R: Read> Read for Counted<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.0.read(buffer)?;
        self.1.fetch_add(count as u64, Ordering::Relaxed);
        Ok(count)
    }
}

impl Bytes {
    pub(super) fn new(mut file: Reader) -> io::Result<Self> {
        let mut magic = Vec::new();
        file.by_ref().take(2).read_to_end(&mut magic)?;
        let gzipped = magic == [0x1F, 0x8B];
        let consumed = Arc::new(AtomicU64::new(0));
        let whole = Cursor::new(magic).chain(file);
        let reader: Reader = if gzipped {
            Box::new(MultiGzDecoder::new(Counted(whole, Arc::clone(&consumed))))
        } else {
            Box::new(whole)
        };
        Ok(Self { reader, gzipped, consumed, produced: 0, reported: 0 })
    }

    pub(super) fn take_progress(&mut self) -> u64 {
        let consumed = self.consumed();
        consumed - std::mem::replace(&mut self.reported, consumed)
    }

    fn consumed(&self) -> u64 {
        if self.gzipped { self.consumed.load(Ordering::Relaxed) } else { self.produced }
    }

    /// Appends `count` bytes, or else all that are left and says so.
    pub(super) fn fill(&mut self, buffer: &mut Vec<u8>, count: usize) -> Result<bool> {
        buffer.reserve(count);
        let read = self.reader.by_ref().take(count as u64).read_to_end(buffer).map_err(|error| {
            let what = if self.gzipped { "the gzip data is damaged or cut short" } else { "cannot read the file" };
            Error::new(ErrorKind::Io, format!("{what}: {error}"))
        })?;
        self.produced += read as u64;
        if self.produced > FREE_SIZE.max(self.consumed().saturating_mul(MAX_RATIO)) {
            let message = format!("the gzip data grows past the limit of {MAX_RATIO} times its size when decompressed");
            return Err(Error::refused(message).help("if the file is sound, decompress it first"));
        }
        Ok(read < count)
    }
}
