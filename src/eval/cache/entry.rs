//! The format of a disk cache entry: a tag, its key, the payload, and a checksum of all three.

use super::value::TaskResult;
use crate::graph::Key;
use landloom_core::kernel::Remark;
use landloom_core::{Buffer, Rect};
use std::io::{self, Read, Write};
use xxhash_rust::xxh3::Xxh3;

/// Pixels are stored in the machine's own byte order, so the tag is too.
const TAG: [u8; 8] = 0x4c4c_4f4f_4d00_0001_u64.to_ne_bytes();
/// The tag, the key and the checksum.
const FRAMING: u64 = 8 + 16 + 16;

/// Hashes what passes through it.
struct Checksummed<T>(T, Xxh3);

impl<T: Read> Read for Checksummed<T> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.0.read(buffer)?;
        self.1.update(&buffer[..count]);
        Ok(count)
    }
}

impl<T: Write> Write for Checksummed<T> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let count = self.0.write(bytes)?;
        self.1.update(&bytes[..count]);
        Ok(count)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}

fn array<const N: usize>(reader: &mut dyn Read) -> Option<[u8; N]> {
    let mut bytes = [0; N];
    reader.read_exact(&mut bytes).ok().map(|()| bytes)
}

pub fn write(file: impl Write, name: Key, value: &TaskResult) -> io::Result<()> {
    let mut out = Checksummed(file, Xxh3::new());
    out.write_all(&[&TAG[..], &name.0.to_le_bytes()].concat())?;
    match value {
        TaskResult::Pixels(buffer) => {
            let Rect { x, y, width, height } = buffer.rect();
            out.write_all(bytemuck::cast_slice(&[x, y, width as i64, height as i64, buffer.channels() as i64]))?;
            out.write_all(bytemuck::cast_slice(buffer.values()))?;
        }
        TaskResult::Strips(_) | TaskResult::Points(_) | TaskResult::Blocks(_) | TaskResult::Block(..) => {
            return Err(io::ErrorKind::Unsupported.into());
        }
        TaskResult::Solved(solved) => {
            let remarks = serde_json::to_vec(&solved.remarks)?;
            out.write_all(&[&(remarks.len() as u64).to_le_bytes(), &remarks[..]].concat())?;
            solved.solution.save(&mut out).map_err(io::Error::other)?;
        }
    }
    let checksum = out.1.digest128();
    out.write_all(&checksum.to_le_bytes())
}

/// Reads an entry of `length` bytes, handing its payload and that one's length to `payload`. Any damage gives nothing.
pub fn read<T>(
    file: impl Read,
    length: u64,
    name: Key,
    payload: impl FnOnce(&mut dyn Read, u64) -> Option<T>,
) -> Option<T> {
    let mut reader = Checksummed(file, Xxh3::new());
    let length = length.checked_sub(FRAMING)?;
    if array(&mut reader)? != TAG || array(&mut reader)? != name.0.to_le_bytes() {
        return None;
    }
    let value = payload(&mut (&mut reader).take(length), length)?;
    let checksum = reader.1.digest128();
    (array(&mut reader)? == checksum.to_le_bytes()).then_some(value)
}

pub fn read_pixels(reader: &mut dyn Read, length: u64) -> Option<Buffer> {
    let mut header = [0i64; 5];
    reader.read_exact(bytemuck::cast_slice_mut(&mut header)).ok()?;
    let [x, y, width, height, channels] = header;
    let plausible =
        [x, y].iter().all(|at| at.unsigned_abs() < 1 << 48) && [width, height, channels].iter().all(|&count| count > 0);
    let values = width.checked_mul(height)?.checked_mul(channels)?;
    if !plausible || u64::try_from(values).ok()?.checked_mul(4)? != length - 40 {
        return None;
    }
    let mut buffer = Buffer::new(Rect::new(x, y, width as usize, height as usize), channels as usize).ok()?;
    reader.read_exact(bytemuck::cast_slice_mut(buffer.values_mut())).ok()?;
    Some(buffer)
}

/// A solution's remarks and its saved form, which is to be decoded only once the checksum has passed.
pub fn read_solution(reader: &mut dyn Read, length: u64) -> Option<(Vec<Remark>, Vec<u8>)> {
    let mut remarks = Vec::new();
    let remarks_length = u64::from_le_bytes(array(reader)?);
    reader.take(remarks_length).read_to_end(&mut remarks).ok()?;
    let mut bytes = Vec::with_capacity(length.checked_sub(remarks_length)? as usize);
    reader.read_to_end(&mut bytes).ok()?;
    Some((serde_json::from_slice(&remarks).ok()?, bytes))
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::sync::Arc;

    #[test]
    fn an_entry_reads_back_and_any_damage_is_noticed() {
        let mut buffer = Buffer::new(Rect::new(-1, 2, 3, 2), 1).unwrap();
        buffer.values_mut().copy_from_slice(&[1.0, 2.0, 3.0, 4.0, 5.0, 6.0]);
        let mut bytes = Vec::new();
        write(&mut bytes, Key(7), &TaskResult::Pixels(Arc::new(buffer))).unwrap();
        let load = |bytes: &[u8], key| read(bytes, bytes.len() as u64, key, read_pixels);

        let loaded = load(&bytes, Key(7)).unwrap();
        assert_eq!((loaded.rect(), loaded.values()), (Rect::new(-1, 2, 3, 2), &[1.0, 2.0, 3.0, 4.0, 5.0, 6.0][..]));
        assert!(load(&bytes, Key(8)).is_none());
        for at in 0..bytes.len() {
            let mut damaged = bytes.clone();
            damaged[at] ^= 0x40;
            assert!(load(&damaged, Key(7)).is_none() && load(&bytes[..at], Key(7)).is_none(), "byte {at}");
        }
    }
}
