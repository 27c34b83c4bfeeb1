//! Writes little-endian TIFFs with any tags at all.

use std::collections::BTreeMap;
use std::io::Write;

#[derive(Clone)]
pub struct TagValue {
    kind: u16,
    count: usize,
    bytes: Vec<u8>,
}

impl TagValue {
    pub fn shorts(values: &[u16]) -> Self {
        Self { kind: 3, count: values.len(), bytes: values.iter().flat_map(|value| value.to_le_bytes()).collect() }
    }

    pub fn longs(values: &[usize]) -> Self {
        let bytes = values.iter().flat_map(|&value| (value as u32).to_le_bytes()).collect();
        Self { kind: 4, count: values.len(), bytes }
    }

    pub fn doubles(values: &[f64]) -> Self {
        Self { kind: 12, count: values.len(), bytes: values.iter().flat_map(|value| value.to_le_bytes()).collect() }
    }

    pub fn text(text: &str) -> Self {
        Self { kind: 2, count: text.len() + 1, bytes: format!("{text}\0").into() }
    }
}

#[derive(Clone)]
pub struct TestPage {
    tags: BTreeMap<u16, TagValue>,
    pub blocks: Vec<Vec<u8>>,
    row_bytes: usize,
}

impl TestPage {
    /// One strip of grey, with as many bands as `samples` fill.
    pub fn new<T: bytemuck::Pod>([width, height]: [usize; 2], samples: &[T]) -> Self {
        let format = match std::any::type_name::<T>().as_bytes()[0] {
            b'u' => 1,
            b'i' => 2,
            _ => 3,
        };
        let bytes = bytemuck::cast_slice(samples).to_vec();
        Self { tags: BTreeMap::new(), row_bytes: bytes.len() / height, blocks: vec![bytes] }
            .tag(256, TagValue::longs(&[width]))
            .tag(257, TagValue::longs(&[height]))
            .short(258, 8 * size_of::<T>() as u16)
            .short(262, 1)
            .short(277, (samples.len() / (width * height)).max(1) as u16)
            .short(339, format)
    }

    pub fn tag(mut self, tag: u16, value: TagValue) -> Self {
        self.tags.insert(tag, value);
        self
    }

    pub fn short(self, tag: u16, value: u16) -> Self {
        self.tag(tag, TagValue::shorts(&[value]))
    }

    pub fn strips(mut self, rows: u16) -> Self {
        self.blocks = self.blocks[0].chunks(usize::from(rows) * self.row_bytes).map(<[u8]>::to_vec).collect();
        self.short(278, rows)
    }

    /// The horizontal predictor, for one band of 16 bits.
    pub fn predicted(mut self) -> Self {
        for row in self.blocks.iter_mut().flat_map(|block| block.chunks_mut(self.row_bytes)) {
            let row = row.as_chunks_mut().0;
            for x in (1..row.len()).rev() {
                row[x] = u16::from_le_bytes(row[x]).wrapping_sub(u16::from_le_bytes(row[x - 1])).to_le_bytes();
            }
        }
        self.short(317, 2)
    }

    /// With LZW (5), deflate (8), PackBits (32773) or ZSTD (50000).
    pub fn compressed(mut self, method: u16) -> Self {
        for block in self.blocks.iter_mut().filter(|block| !block.is_empty()) {
            *block = match method {
                5 => weezl::encode::Encoder::with_tiff_size_switch(weezl::BitOrder::Msb, 8).encode(block).unwrap(),
                8 => {
                    let mut encoder = flate2::write::ZlibEncoder::new(Vec::new(), flate2::Compression::default());
                    encoder.write_all(block).unwrap();
                    encoder.finish().unwrap()
                }
                32773 => {
                    let runs = block.chunk_by(|a, b| a == b).flat_map(|run| run.chunks(128));
                    runs.flat_map(|run| [1u8.wrapping_sub(run.len() as u8), run[0]]).collect()
                }
                _ => ruzstd::encoding::compress_to_vec(&block[..], ruzstd::encoding::CompressionLevel::Fastest),
            };
        }
        self.short(259, method)
    }
}

/// Each page's samples, then its long values, then its directory.
pub fn tiff<const N: usize>(pages: [TestPage; N]) -> Vec<u8> {
    let mut file = b"II*\0\0\0\0\0".to_vec();
    let mut link = 4;
    for page in pages {
        let mut append = |bytes: &[u8]| {
            file.extend(bytes);
            file.len() - bytes.len()
        };
        let offsets: Vec<_> =
            page.blocks.iter().map(|block| if block.is_empty() { 0 } else { append(block) }).collect();
        let lengths: Vec<_> = page.blocks.iter().map(Vec::len).collect();
        let [offsets_tag, lengths_tag] = if page.tags.contains_key(&322) { [324, 325] } else { [273, 279] };
        let page = page.tag(offsets_tag, TagValue::longs(&offsets)).tag(lengths_tag, TagValue::longs(&lengths));
        let mut directory = (page.tags.len() as u16).to_le_bytes().to_vec();
        for (tag, TagValue { kind, count, mut bytes }) in page.tags {
            if bytes.len() > 4 {
                bytes = (append(&bytes) as u32).to_le_bytes().into();
            }
            bytes.resize(4, 0);
            directory
                .extend([&tag.to_le_bytes()[..], &kind.to_le_bytes(), &(count as u32).to_le_bytes(), &bytes].concat());
        }
        let start = append(&directory) as u32;
        let next_link = append(&[0; 4]);
        file[link..link + 4].copy_from_slice(&start.to_le_bytes());
        link = next_link;
    }
    file
}
