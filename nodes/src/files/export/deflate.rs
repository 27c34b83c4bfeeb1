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

use landloom_core::simd::{Level, dispatch};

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
pub(super) fn compress(level: Level, data: &[u8], out: &mut Vec<u8>) {
    let (words, tail) = data.as_chunks::<8>();
    let code = HuffmanCode::new(&estimate_counts(words));
    let start = out.len();
    out.resize(start + data.len() * usize::from(LONGEST_CODE) / 8 + 256, 0);
    let mut bits = BitWriter { out: &mut out[start..], at: 0, pending: 0, count: 0 };
    code.write_header(&mut bits);
    let mut bits = dispatch!(level, _ => code.put_words(words, bits));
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
    // One tally for each place in a word, so that no count waits for the one before.
    let mut tallies = [[0u32; 256]; 8];
    let mut zero_words = 0;
    for word in words.iter().step_by(SAMPLING) {
        if *word == [0; 8] {
            zero_words += 1;
        } else {
            tallies.iter_mut().zip(word).for_each(|(tally, &byte)| tally[usize::from(byte)] += 1);
        }
    }
    let mut counts = [1; SYMBOLS];
    for tally in &tallies {
        counts.iter_mut().zip(tally).for_each(|(count, seen)| *count += seen * SAMPLING as u32);
    }
    counts[0] += zero_words / 4;
    counts[SYMBOLS - 1] += zero_words / 4;
    counts[END_OF_BLOCK + 1..].iter_mut().for_each(|count| *count += zero_words / 64);
    counts
}

/// A canonical Huffman code, each symbol's bits in the order they are written.
struct HuffmanCode {
    bits: [u64; SYMBOLS],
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
        // The next code of each length (RFC 1951, 3.2.2).
        let mut next = [0u16; LONGEST_CODE as usize + 2];
        lengths.iter().for_each(|&length| next[usize::from(length) + 1] += 1);
        (1..next.len()).for_each(|length| next[length] = (next[length] + next[length - 1]) << 1);
        for (bits, &length) in bits.iter_mut().zip(&lengths) {
            *bits = (next[usize::from(length)].reverse_bits() >> (16 - length)).into();
            next[usize::from(length)] += 1;
        }
        Self { bits, lengths }
    }

    #[inline(always)]
    fn get(&self, symbol: usize) -> (u64, u32) {
        (self.bits[symbol], self.lengths[symbol].into())
    }

    /// The codes of four bytes as one.
    #[inline(always)]
    fn get_four(&self, bytes: &[u8]) -> (u64, u32) {
        let (mut value, mut length) = self.get(bytes[3].into());
        for &byte in bytes[..3].iter().rev() {
            let (symbol, symbol_length) = self.get(byte.into());
            (value, length) = (value << symbol_length | symbol, length + symbol_length);
        }
        (value, length)
    }

    /// The writer is moved into a variable that nothing else can see, so that it stays in registers.
    #[inline(always)]
    fn put_words<'a>(&self, mut words: &[[u8; 8]], writer: BitWriter<'a>) -> BitWriter<'a> {
        let mut bits = BitWriter { out: writer.out, at: writer.at, pending: writer.pending, count: writer.count };
        while let [word, rest @ ..] = words {
            if *word == [0; 8] {
                let run = 1 + rest.iter().take_while(|word| **word == [0; 8]).count();
                self.put_zeros(run * 8, &mut bits);
                words = &words[run..];
                continue;
            }
            // Loading each byte again is quicker than taking it out of the word.
            let word = std::hint::black_box(word);
            let (first, second) = (self.get_four(&word[..4]), self.get_four(&word[4..]));
            if first.1 + second.1 <= 4 * u32::from(LONGEST_CODE) {
                bits.put((first.0 | second.0 << first.1, first.1 + second.1));
            } else {
                bits.put(first);
                bits.put(second);
            }
            words = rest;
        }
        bits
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
        for _ in 0..left {
            bits.put(self.get(0));
        }
    }
}

fn huffman_lengths(counts: &[u32; SYMBOLS]) -> [u8; SYMBOLS] {
    const NODES: usize = 2 * SYMBOLS - 1;
    // Joined nodes come out in rising order too, so the rarest is at the head of one of two queues.
    let mut leaves: [u64; SYMBOLS] = std::array::from_fn(|symbol| u64::from(counts[symbol]) << 16 | symbol as u64);
    leaves.sort_unstable();
    let mut weights = [u64::MAX; NODES];
    let mut parents = [0; NODES];
    let (mut next_leaf, mut next_joined) = (0, SYMBOLS);
    for joined in SYMBOLS..NODES {
        let mut sum = 0;
        for _ in 0..2 {
            let (weight, node) = match leaves.get(next_leaf) {
                Some(leaf) if leaf >> 16 <= weights[next_joined] => (leaf >> 16, (leaf & 0xffff) as usize),
                _ => (weights[next_joined], next_joined),
            };
            *(if node < SYMBOLS { &mut next_leaf } else { &mut next_joined }) += 1;
            parents[node] = joined;
            sum += weight;
        }
        weights[joined] = sum;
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
        pieces.iter().for_each(|piece| compress(Level::new(), piece, &mut stream));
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
