//! The header of an uncompressed GeoTIFF, whose rows follow it in one run.
//!
//! It is written by hand so that rows can be written in any order. The `tiff` crate's encoder takes
//! them first to last, so a streamed map with `flip` could not share a pass with the other outputs.
//! Speed is not the reason, since both only copy the samples: 4096 x 4096 floats into memory took
//! 10 ms here and 18 ms with `tiff` 0.11 (CPU time, best of five, AMD EPYC).

use super::encoder::ImageShape;

const STRIP_BYTES: usize = 1 << 18;

/// Where a raster lies, with y running north as in GIS programs.
#[derive(Clone, Copy, Debug)]
pub(super) struct Georeference {
    pub west: f64,
    pub north: f64,
    pub cell: f64,
    pub epsg: Option<u16>,
    /// Whether to say that the samples are metres, which a projection in feet would leave in doubt.
    pub states_metres: bool,
    /// Whether the first row is the southern one.
    pub south_first: bool,
}

struct TiffField {
    tag: u16,
    kind: u16,
    count: usize,
    bytes: Vec<u8>,
}

impl TiffField {
    fn new<T: Copy, const N: usize>(tag: u16, kind: u16, values: &[T], bytes: fn(T) -> [u8; N]) -> Self {
        Self { tag, kind, count: values.len(), bytes: values.iter().copied().flat_map(bytes).collect() }
    }

    fn shorts(tag: u16, values: &[u16]) -> Self {
        Self::new(tag, 3, values, u16::to_le_bytes)
    }

    fn doubles(tag: u16, values: &[f64]) -> Self {
        Self::new(tag, 12, values, f64::to_le_bytes)
    }

    fn longs(tag: u16, values: &[u64], big: bool) -> Self {
        if big {
            Self::new(tag, 16, values, u64::to_le_bytes)
        } else {
            Self::new(tag, 4, values, |value| (value as u32).to_le_bytes())
        }
    }
}

/// A classic TIFF header if the file stays under 4 GiB, and a BigTIFF one if not.
pub(super) fn header(shape: ImageShape, georeference: Georeference) -> Vec<u8> {
    let classic = header_as(shape, georeference, false);
    if classic.len() as u64 + shape.frame_bytes() <= u32::MAX.into() {
        classic
    } else {
        header_as(shape, georeference, true)
    }
}

fn header_as(shape: ImageShape, georeference: Georeference, big: bool) -> Vec<u8> {
    // The strips' offsets depend on the header's length, which does not depend on them.
    let length = directory(&entries(shape, georeference, 0, big), big).len();
    directory(&entries(shape, georeference, length as u64, big), big)
}

fn entries(shape: ImageShape, georeference: Georeference, start: u64, big: bool) -> Vec<TiffField> {
    let strip_rows = (STRIP_BYTES / shape.row_bytes()).clamp(1, shape.height);
    let bytes = |rows: usize| rows as u64 * shape.row_bytes() as u64;
    let (offsets, lengths): (Vec<u64>, Vec<u64>) = (0..shape.height)
        .step_by(strip_rows)
        .map(|row| (start + bytes(row), bytes(strip_rows.min(shape.height - row))))
        .unzip();
    let per_channel = |value: u16| vec![value; shape.channels];
    let Georeference { west, north, cell, epsg, states_metres, south_first } = georeference;

    let mut entries = vec![
        TiffField::longs(256, &[shape.width as u64], false),
        TiffField::longs(257, &[shape.height as u64], false),
        TiffField::shorts(258, &per_channel(8 * shape.sample_bytes as u16)),
        TiffField::shorts(259, &[1]),                                       // no compression
        TiffField::shorts(262, &[if shape.channels == 1 { 1 } else { 2 }]), // grey or RGB
        TiffField::longs(273, &offsets, big),
        TiffField::shorts(277, &[shape.channels as u16]),
        TiffField::longs(278, &[strip_rows as u64], false),
        TiffField::longs(279, &lengths, big),
        TiffField::shorts(284, &[1]), // interleaved
        TiffField::shorts(339, &per_channel(if shape.sample_bytes == 4 { 3 } else { 1 })), // float or unsigned
        TiffField::shorts(34735, &geo_keys(epsg, states_metres)),
    ];
    if south_first {
        // GDAL reads a negative pixel scale as north-up, so only a transformation matrix can say this.
        let south = north - shape.height as f64 * cell;
        let matrix = [[cell, 0.0, 0.0, west], [0.0, cell, 0.0, south], [0.0; 4], [0.0, 0.0, 0.0, 1.0]];
        entries.push(TiffField::doubles(34264, matrix.as_flattened()));
    } else {
        entries.push(TiffField::doubles(33550, &[cell, cell, 0.0])); // pixel scale
        entries.push(TiffField::doubles(33922, &[0.0, 0.0, 0.0, west, north, 0.0])); // tie point
    }
    if shape.channels == 4 {
        entries.push(TiffField::shorts(338, &[2])); // straight alpha
    }
    entries.sort_by_key(|entry| entry.tag);
    entries
}

fn geo_keys(epsg: Option<u16>, states_metres: bool) -> Vec<u16> {
    const MODEL: u16 = 1024;
    const PIXEL_IS_AREA: (u16, u16) = (1025, 1);
    const PROJECTED_SYSTEM: u16 = 3072;
    const METRES: (u16, u16) = (3076, 9001);
    const HEIGHTS_IN_METRES: (u16, u16) = (4099, 9001);
    let keys = match epsg {
        Some(code) => [(MODEL, 1), PIXEL_IS_AREA, (PROJECTED_SYSTEM, code)],
        None => [(MODEL, 32767), PIXEL_IS_AREA, METRES],
    };
    let keys: Vec<_> = keys.into_iter().chain(states_metres.then_some(HEIGHTS_IN_METRES)).collect();
    let version = [1, 1, 0, keys.len() as u16];
    version.into_iter().chain(keys.into_iter().flat_map(|(key, value)| [key, 0, 1, value])).collect()
}

fn directory(entries: &[TiffField], big: bool) -> Vec<u8> {
    let (signature, count_bytes, word): (&[u8], usize, usize) =
        if big { (b"II\x2b\0\x08\0\0\0\x10\0\0\0\0\0\0\0", 8, 8) } else { (b"II\x2a\0\x08\0\0\0", 2, 4) };
    let put = |out: &mut Vec<u8>, value: usize, bytes: usize| {
        out.extend(&(value as u64).to_le_bytes()[..bytes]);
    };
    let mut out = signature.to_vec();
    put(&mut out, entries.len(), count_bytes);
    let end = out.len() + entries.len() * (4 + 2 * word) + word;
    let mut long_values: Vec<u8> = Vec::new();
    for entry in entries {
        out.extend(entry.tag.to_le_bytes());
        out.extend(entry.kind.to_le_bytes());
        put(&mut out, entry.count, word);
        if entry.bytes.len() <= word {
            out.extend(&entry.bytes);
            put(&mut out, 0, word - entry.bytes.len());
        } else {
            put(&mut out, end + long_values.len(), word);
            long_values.extend(&entry.bytes);
        }
    }
    put(&mut out, 0, word); // no further image
    out.extend(long_values);
    out.resize(out.len().next_multiple_of(8), 0);
    out
}
