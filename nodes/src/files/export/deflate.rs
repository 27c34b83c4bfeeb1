//! A fast deflate encoder for filtered image rows, whose pieces can be made in parallel and joined.
//!
//! Filtered terrain has few repeats other than runs of zeros, so this looks for nothing else and
//! gives each piece its own Huffman code.
//!
//! It is written by hand because the crates that can leave a stream open after each piece are five
//! times slower, and `fdeflate`, which cannot, would put a whole PNG on one thread. Measured on the
//! filtered rows of `graphs/unreal.ron`'s heightmap at 2017 x 2017, in pieces of 128 KiB (CPU time,
//! best of five, AMD EPYC):
//!
//! | Encoder | Time | Size |
//! |---|---|---|
//! | This one | 12.5 ms | 4.29 MB |
//! | `fdeflate` 0.3 | 14.4 ms | 4.74 MB |
//! | `zlib-rs` 0.6, run-length strategy | 65.2 ms | 4.30 MB |
//! | `miniz_oxide` 0.9, level 1 | 74.0 ms | 4.43 MB |

use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// Bytes, the end of the block, and match lengths.
const SYMBOLS: usize = 286;
const END_OF_BLOCK: usize = 256;
/// Four codes of this length fit the bit buffer beside the seven bits that may be left in it.
const LONGEST_CODE: u8 = 14;
const LONGEST_MATCH: usize = 258;
/// Only one word in this many is counted to choose the code.
const SAMPLING: usize = 5;
const LONGEST_STORED_BLOCK: usize = 0xffff;

/// The empty block that ends a stream of pieces.
pub(super) const LAST_BLOCK: [u8; 2] = [3, 0];

/// Appends `data` as blocks that end on a byte boundary and leave the stream open.
pub(super) fn compress(data: &[u8], out: &mut Vec<u8>) {
    let (words, tail) = data.as_chunks::<8>();
    let code = HuffmanCode::new(&estimate_counts(words));
    let start = out.len();
    out.resize(start + data.len() * usize::from(LONGEST_CODE) / 8 + 256, 0);
    let mut bits = BitWriter { out: &mut out[start..], at: 0, pending: 0, count: 0 };
    code.write_header(&mut bits);

    let mut at = 0;
    while let Some(word) = words.get(at) {
        if *word == [0; 8] {
            let run = words[at..].iter().take_while(|word| **word == [0; 8]).count();
            code.put_zeros(run * 8, &mut bits);
            at += run;
            continue;
        }
        for four in word.as_chunks::<4>().0 {
            let (value, length) = four.iter().fold((0, 0), |(value, length), &byte| {
                let (symbol, symbol_length) = code.get(byte.into());
                (value | symbol << length, length + symbol_length)
            });
            bits.put((value, length));
        }
        at += 1;
    }
    for &byte in tail {
        bits.put(code.get(byte.into()));
    }
    bits.put(code.get(END_OF_BLOCK));

    // An empty stored block is the format's way to reach a byte boundary.
    bits.put((0, 3));
    bits.put((0, (8 - bits.count) % 8));
    bits.put((0xffff_0000, 32));
    let length = bits.at;
    if length <= data.len() {
        out.truncate(start + length);
    } else {
        out.truncate(start);
        store(data, out);
    }
}

fn store(data: &[u8], out: &mut Vec<u8>) {
    for block in data.chunks(LONGEST_STORED_BLOCK) {
        let length = block.len() as u16;
        out.push(0);
        out.extend(length.to_le_bytes());
        out.extend((!length).to_le_bytes());
        out.extend_from_slice(block);
    }
}

/// Every symbol is counted at least once, since the sample may miss some that occur.
fn estimate_counts(words: &[[u8; 8]]) -> [u32; SYMBOLS] {
    let mut counts = [1; SYMBOLS];
    let mut zero_words = 0;
    for word in words.iter().step_by(SAMPLING) {
        if *word == [0; 8] {
            zero_words += 1;
        } else {
            word.iter().for_each(|&byte| counts[usize::from(byte)] += SAMPLING as u32);
        }
    }
    counts[0] += zero_words / 4;
    counts[SYMBOLS - 1] += zero_words / 4;
    counts[END_OF_BLOCK + 1..].iter_mut().for_each(|count| *count += zero_words / 64);
    counts
}

/// A canonical Huffman code, each symbol's bits in the order they are written.
struct HuffmanCode {
    bits: [u16; SYMBOLS],
    lengths: [u8; SYMBOLS],
}

impl HuffmanCode {
    fn new(counts: &[u32; SYMBOLS]) -> Self {
        // Raising the rarest counts makes the tree shallower, and costs next to nothing.
        let mut least = (counts.iter().sum::<u32>() >> (LONGEST_CODE - 1)).max(1);
        let lengths = loop {
            let lengths = huffman_lengths(&counts.map(|count| count.max(least)));
            if lengths.iter().all(|&length| length <= LONGEST_CODE) {
                break lengths;
            }
            least *= 2;
        };
        let mut bits = [0; SYMBOLS];
        let mut next = 0u16;
        for length in 1..=LONGEST_CODE {
            for symbol in (0..SYMBOLS).filter(|&symbol| lengths[symbol] == length) {
                bits[symbol] = next.reverse_bits() >> (16 - length);
                next += 1;
            }
            next <<= 1;
        }
        Self { bits, lengths }
    }

    #[inline(always)]
    fn get(&self, symbol: usize) -> (u64, u32) {
        (self.bits[symbol].into(), self.lengths[symbol].into())
    }

    /// Writes the block's header (RFC 1951, 3.2.7), each code length as a plain four bits.
    fn write_header(&self, bits: &mut BitWriter) {
        bits.put((0b100, 3)); // not the last block; dynamic code
        bits.put((SYMBOLS as u64 - 257, 5));
        bits.put((1, 5)); // two distances, the fewest that make a complete code
        bits.put((15, 4)); // all 19 code-length symbols
        for position in 0..19 {
            bits.put((if position < 3 { 0 } else { 4 }, 3)); // the three repeat symbols go unused
        }
        for &length in self.lengths.iter().chain(&[1, 1]) {
            bits.put((u64::from(length.reverse_bits() >> 4), 4));
        }
    }

    /// Writes one zero, and the rest as matches at distance 1, whose code is a single 0 bit.
    #[inline(always)]
    fn put_zeros(&self, count: usize, bits: &mut BitWriter) {
        bits.put(self.get(0));
        let mut left = count - 1;
        while left >= 3 {
            let length = left.min(LONGEST_MATCH);
            let (symbol, extra_bits) = match length - 3 {
                255 => (SYMBOLS - 1, 0),
                over @ ..8 => (257 + over, 0),
                over => {
                    let extra_bits = over.ilog2() - 2;
                    (257 + 4 * extra_bits as usize + (over >> extra_bits), extra_bits)
                }
            };
            bits.put(self.get(symbol));
            bits.put(((length as u64 - 3) & ((1 << extra_bits) - 1), extra_bits + 1));
            left -= length;
        }
        (0..left).for_each(|_| bits.put(self.get(0)));
    }
}

fn huffman_lengths(counts: &[u32; SYMBOLS]) -> [u8; SYMBOLS] {
    const NODES: usize = 2 * SYMBOLS - 1;
    let mut rarest: BinaryHeap<_> = counts.iter().copied().zip(0..).map(Reverse).collect();
    let mut parents = [0; NODES];
    let mut joined = SYMBOLS;
    while let (Some(Reverse(first)), Some(Reverse(second))) = (rarest.pop(), rarest.pop()) {
        parents[first.1] = joined;
        parents[second.1] = joined;
        rarest.push(Reverse((first.0 + second.0, joined)));
        joined += 1;
    }
    let mut depths = [0; NODES];
    for node in (0..NODES - 1).rev() {
        depths[node] = depths[parents[node]] + 1;
    }
    std::array::from_fn(|symbol| depths[symbol])
}

struct BitWriter<'a> {
    out: &'a mut [u8],
    at: usize,
    pending: u64,
    count: u32,
}

impl BitWriter<'_> {
    /// Always stores eight bytes and then steps over the complete ones, so that it never branches.
    #[inline(always)]
    fn put(&mut self, (value, length): (u64, u32)) {
        self.pending |= value << self.count;
        self.count += length;
        self.out[self.at..][..8].copy_from_slice(&self.pending.to_le_bytes());
        self.at += self.count as usize / 8;
        self.pending >>= self.count & 56;
        self.count &= 7;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn round_trip(pieces: &[Vec<u8>]) -> usize {
        let mut stream = vec![0x78, 1];
        pieces.iter().for_each(|piece| compress(piece, &mut stream));
        stream.extend(LAST_BLOCK);
        let whole = pieces.concat();
        stream.extend(simd_adler32::adler32(&whole.as_slice()).to_be_bytes());
        assert!(fdeflate::decompress_to_vec(&stream).unwrap() == whole);
        stream.len()
    }

    #[test]
    fn runs_of_every_length_come_back() {
        let runs = (0..1100).flat_map(|run| std::iter::repeat_n(0, run).chain([run as u8 | 1]));
        assert!(round_trip(&[runs.collect()]) < 20_000);
    }

    #[test]
    fn pieces_join_whatever_their_statistics() {
        let noise = |i: u32| i.wrapping_mul(0x9e37_79b9).rotate_left(13).wrapping_mul(0x85eb_ca6b);
        let skewed = (0..200_000).map(|i| noise(i).leading_zeros() as u8).collect();
        let uniform = (0..70_001).map(|i| (noise(i) >> 24) as u8).collect();
        // The sample sees only the common byte, so all the rest get the longest codes.
        let misleading = (0..200_000).map(|i| if i % 40 < 8 { 1 } else { i as u8 | 2 }).collect();
        round_trip(&[skewed, vec![7], uniform, vec![0; 4001], misleading]);
    }
}
