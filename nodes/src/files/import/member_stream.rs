//! Seeking in a file that can only be unpacked from its start.

use std::io::{self, BufRead, Read, Seek, SeekFrom};

/// At least this much of what was last unpacked is kept, so that a short seek back is free.
const KEPT_BYTES: usize = 1 << 20;
const STEP_BYTES: u64 = 1 << 16;

/// Seeks forwards by skipping, and backwards by starting again.
pub(super) struct MemberStream<F> {
    length: u64,
    new_decoder: F,
    decoder: Box<dyn Read + Send>,
    recent: Vec<u8>,
    /// Where `recent` starts in the file.
    recent_start: u64,
    position: u64,
}

impl<F: Fn() -> io::Result<Box<dyn Read + Send>>> MemberStream<F> {
    pub fn new(length: u64, new_decoder: F) -> io::Result<Self> {
        Ok(Self { length, decoder: new_decoder()?, new_decoder, recent: Vec::new(), recent_start: 0, position: 0 })
    }
}

impl<F: Fn() -> io::Result<Box<dyn Read + Send>>> BufRead for MemberStream<F> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        if self.position >= self.length {
            return Ok(&[]);
        }
        if self.position < self.recent_start {
            self.decoder = (self.new_decoder)()?;
            self.recent.clear();
            self.recent_start = 0;
        }
        while self.position >= self.recent_start + self.recent.len() as u64 {
            if self.recent.len() >= 2 * KEPT_BYTES {
                self.recent.drain(..KEPT_BYTES);
                self.recent_start += KEPT_BYTES as u64;
            }
            let failed = |error: io::Error| io::Error::other(format!("the archive is truncated or damaged ({error})"));
            if self.decoder.by_ref().take(STEP_BYTES).read_to_end(&mut self.recent).map_err(failed)? == 0 {
                return Err(failed(io::ErrorKind::UnexpectedEof.into()));
            }
        }
        Ok(&self.recent[(self.position - self.recent_start) as usize..])
    }

    fn consume(&mut self, amount: usize) {
        self.position += amount as u64;
    }
}

impl<F: Fn() -> io::Result<Box<dyn Read + Send>>> Read for MemberStream<F> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.fill_buf()?.read(buffer)?;
        self.consume(count);
        Ok(count)
    }
}

impl<F> Seek for MemberStream<F> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let position = match to {
            SeekFrom::Start(position) => Some(position),
            SeekFrom::Current(offset) => self.position.checked_add_signed(offset),
            SeekFrom::End(offset) => self.length.checked_add_signed(offset),
        };
        self.position = position.ok_or(io::ErrorKind::InvalidInput)?;
        Ok(self.position)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_reads_the_same_bytes_after_any_seek() {
        let bytes: Vec<u8> = (0..5_000_000u32).map(|index| (index % 251) as u8).collect();
        let new_decoder = || Ok(Box::new(io::Cursor::new(bytes.clone())) as Box<dyn Read + Send>);
        let mut stream = MemberStream::new(bytes.len() as u64, new_decoder).unwrap();
        for start in [4_900_000, 4_500_000, 3, 2_097_000, 0] {
            let mut piece = vec![0; 100_000];
            stream.seek(SeekFrom::Start(start as u64)).unwrap();
            stream.read_exact(&mut piece).unwrap();
            assert!(piece == bytes[start..start + 100_000]);
        }
    }
}
