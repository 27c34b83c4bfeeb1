//! The one data file in a `.zip` or `.gz`.
//!
//! Its length is known, and checked against the limit, before any memory is set aside for it.

use super::errors::{BEST_COMPRESSION, MOST_UNPACKED_BYTES, damaged, name_list, one_line};
use super::format::{InputFormat, extension, extension_by_signature};
use super::member_stream::MemberStream;
use flate2::bufread::{DeflateDecoder, GzDecoder};
use landloom_core::declare::{ReadSeek, TileFile};
use landloom_core::sync::lock;
use landloom_core::{Context, Error, InputFile, Result, text};
use std::collections::BTreeMap;
use std::io::{self, Read, SeekFrom};
use std::sync::Mutex;
use zip::{CompressionMethod, ZipArchive};

const LONGEST_SIDECAR: u64 = 1 << 20;

/// The unpacked lengths of gzip files, by their hash. Finding one takes a pass over the file, since the
/// length in its trailer wraps at 4 GiB and covers only the last of its members.
static GZIP_LENGTHS: Mutex<BTreeMap<u128, u64>> = Mutex::new(BTreeMap::new());

#[derive(Clone, Copy)]
enum MemberPacking {
    Gzip,
    Zip { start: u64, stored: u64, crc: u32, is_deflated: bool },
}

pub(super) struct ArchiveMember {
    pub name: String,
    /// Unpacked.
    pub length: u64,
    /// The `.json` file beside a raw file in the same archive.
    pub sidecar: Option<Vec<u8>>,
    /// Says which file is read, if there was a choice.
    pub note: Option<String>,
    packing: MemberPacking,
}

impl ArchiveMember {
    /// The file to read, if `file` is an archive.
    pub fn find(file: &InputFile) -> Result<Option<Self>> {
        if !InputFormat::from_name(&file.name).is_some_and(InputFormat::is_archive) {
            return Ok(None);
        }
        let is_zip = InputFormat::detect(&file.name, file.len, file.open()?)? == InputFormat::Zip;
        let member = if is_zip { Self::in_zip(file)? } else { Self::in_gzip(file)? };
        if member.length > MOST_UNPACKED_BYTES {
            return Err(Error::new("it unpacks to more than the limit of 2 GiB")
                .hint("unpack it first: a TIFF, .npy or raw file of up to 64 GiB is read by window"));
        }
        Ok(Some(member))
    }

    fn in_gzip(file: &InputFile) -> Result<Self> {
        let failed = |error| damaged("gzip archive", error);
        let mut decoder = GzipMembers::new(file.open()?);
        let mut head = Vec::new();
        decoder.by_ref().take(32).read_to_end(&mut head).map_err(failed)?;
        let first_member = GzDecoder::new(file.open()?);
        let recorded = first_member.header().and_then(|header| header.filename()).map(String::from_utf8_lossy);
        let own = file.name[..file.name.len() - ".gz".len()].rsplit(['/', '\\']).next().unwrap_or_default();
        if extension(own) == "tar" {
            return Err(Error::new("it is a tar archive").hint("unpack it first"));
        }
        let by_signature = extension_by_signature(&head).map(|extension| format!("{own}.{extension}"));
        let names = [Some(own.into()), recorded.map(String::from), by_signature].into_iter().flatten();
        let name = names.into_iter().find(|name| InputFormat::from_name(name).is_some()).unwrap_or_else(|| own.into());

        let known = lock(&GZIP_LENGTHS).get(&file.hash).copied();
        let length = match known {
            Some(length) => length,
            None => {
                let mut rest = io::BufReader::with_capacity(1 << 18, decoder.take(MOST_UNPACKED_BYTES));
                head.len() as u64 + io::copy(&mut rest, &mut io::sink()).map_err(failed)?
            }
        };
        lock(&GZIP_LENGTHS).insert(file.hash, length);
        Ok(Self { name, length, sidecar: None, note: None, packing: MemberPacking::Gzip })
    }

    fn in_zip(file: &InputFile) -> Result<Self> {
        let failed = |error| damaged("ZIP archive", error);
        let mut zip = ZipArchive::new(file.open()?).map_err(failed)?;
        let names: Vec<String> = zip.file_names().map(|name| name.map(String::from).unwrap_or_default()).collect();
        let (index, note) = choose(&names)?;
        let mut member = Self { note, ..Self::zip_entry(&mut zip, index, &names[index])? };

        let extension = extension(&member.name);
        let sidecar_name = format!("{}json", &member.name[..member.name.len() - extension.len()]);
        let sidecar = names.iter().position(|name| *name == sidecar_name);
        if let Some(index) = sidecar.filter(|_| InputFile::RAW.contains(&extension.as_str())) {
            let mut text = Vec::new();
            let decoder = Self::zip_entry(&mut zip, index, &sidecar_name)?.packing.decoder(file)?;
            decoder.take(LONGEST_SIDECAR).read_to_end(&mut text).map_err(|error| damaged("ZIP archive", error))?;
            member.sidecar = Some(text);
        }
        Ok(member)
    }

    /// The files beside it in a ZIP archive that may say where it lies.
    pub fn companions(&self, archive: &InputFile) -> Result<Vec<InputFile>> {
        if matches!(self.packing, MemberPacking::Gzip) {
            return Ok(Vec::new());
        }
        let mut zip = ZipArchive::new(archive.open()?).map_err(|error| damaged("ZIP archive", error))?;
        let names: Vec<String> = zip.file_names().map(|name| name.map(String::from).unwrap_or_default()).collect();
        let mut companions = Vec::new();
        for wanted in TileFile::companion_names(&self.name) {
            let Some(index) = names.iter().position(|name| name.eq_ignore_ascii_case(&wanted)) else { continue };
            let mut bytes = Vec::new();
            let decoder = Self::zip_entry(&mut zip, index, &wanted)?.packing.decoder(archive)?;
            // One byte more shows that it is too long.
            let read = decoder.take(super::errors::LONGEST_COMPANION + 1).read_to_end(&mut bytes);
            read.map_err(|error| damaged("ZIP archive", error))?;
            companions.push(InputFile::from_bytes(&wanted, bytes));
        }
        Ok(companions)
    }

    fn zip_entry(zip: &mut ZipArchive<Box<dyn ReadSeek>>, index: usize, name: &str) -> Result<Self> {
        let entry = zip.by_index_raw(index).map_err(|error| damaged("ZIP archive", error))?;
        let is_deflated = entry.compression() == CompressionMethod::DEFLATE;
        if entry.encrypted() || !(is_deflated || entry.compression() == CompressionMethod::STORE) {
            let how = if entry.encrypted() { "encrypted" } else { "compressed by a method other than deflate" };
            return Err(Error::new(format!("`{}` in it is {how}", one_line(name))).hint("unpack it first"));
        }
        let length = entry.size();
        let stored = entry.compressed_size();
        if length / BEST_COMPRESSION > stored && length <= MOST_UNPACKED_BYTES {
            return Err(damaged("ZIP archive", format!("{stored} bytes cannot unpack to {}", text::bytes(length))));
        }
        let start = entry.data_start().ok_or_else(|| damaged("ZIP archive", "an entry has no data"))?;
        let packing = MemberPacking::Zip { start, stored, crc: entry.crc32(), is_deflated };
        Ok(Self { name: name.into(), length, sidecar: None, note: None, packing })
    }

    /// For reading a header without holding the file.
    pub fn stream(&self, archive: &InputFile) -> Result<impl ReadSeek + use<>> {
        let packing = self.packing;
        let archive = archive.clone();
        Ok(MemberStream::new(self.length, move || packing.decoder(&archive))?)
    }

    pub fn extract(&self, archive: &InputFile, cx: &Context) -> Result<Vec<u8>> {
        let format = if matches!(self.packing, MemberPacking::Gzip) { "gzip archive" } else { "ZIP archive" };
        let mut decoder = self.packing.decoder(archive)?;
        let mut bytes = vec![0; self.length as usize];
        for piece in bytes.chunks_mut(1 << 22) {
            cx.checkpoint()?;
            decoder.read_exact(piece).map_err(|error| damaged(format, error))?;
        }
        if decoder.read(&mut [0]).map_err(|error| damaged(format, error))? > 0 {
            return Err(damaged(format, format!("it unpacks to more than the {} bytes it states", self.length)));
        }
        match self.packing {
            MemberPacking::Zip { crc, .. } if crc != crc32fast::hash(&bytes) => Err(damaged(format, "wrong checksum")),
            _ => Ok(bytes),
        }
    }
}

impl MemberPacking {
    fn decoder(self, archive: &InputFile) -> io::Result<Box<dyn Read + Send>> {
        let mut file = archive.open()?;
        let Self::Zip { start, stored, is_deflated, .. } = self else { return Ok(Box::new(GzipMembers::new(file))) };
        file.seek(SeekFrom::Start(start))?;
        Ok(if is_deflated { Box::new(DeflateDecoder::new(file.take(stored))) } else { Box::new(file.take(stored)) })
    }
}

/// Unpacks a gzip file's members one after another. Like `gzip`, it ignores any padding after the last.
struct GzipMembers(Option<GzDecoder<Box<dyn ReadSeek>>>);

impl GzipMembers {
    fn new(file: Box<dyn ReadSeek>) -> Self {
        Self(Some(GzDecoder::new(file)))
    }
}

impl Read for GzipMembers {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while let Some(member) = &mut self.0 {
            let count = member.read(buffer)?;
            if count > 0 || buffer.is_empty() {
                return Ok(count);
            }
            let has_more = member.get_mut().fill_buf()?.first().is_some_and(|&byte| byte != 0);
            self.0 = self.0.take().filter(|_| has_more).map(|member| GzDecoder::new(member.into_inner()));
        }
        Ok(0)
    }
}

/// The position of the only elevation file, or else of the only picture, with a note if others are passed over.
fn choose(names: &[String]) -> Result<(usize, Option<String>)> {
    use InputFormat::{Bmp, Jpeg, Png, WebP};
    // macOS adds a hidden `._name` for each file.
    let is_hidden = |name: &str| name.rsplit(['/', '\\']).next().is_some_and(|name| name.starts_with('.'));
    let format = |index: usize| InputFormat::from_name(&names[index]).filter(|format| !format.is_archive());
    let readable: Vec<_> = (0..names.len()).filter(|&i| format(i).is_some() && !is_hidden(&names[i])).collect();
    let is_picture = |index: usize| matches!(format(index), Some(Bmp | Jpeg | Png | WebP));
    let elevation: Vec<_> = readable.iter().copied().filter(|&index| !is_picture(index)).collect();
    match (&readable[..], &elevation[..]) {
        (&[only], _) => Ok((only, None)),
        (_, &[only]) => Ok((only, Some(format!("holds pictures too; `{}` is read", one_line(&names[only]))))),
        ([], _) if names.is_empty() => Err(Error::new("the archive is empty").hint("download it again")),
        ([], _) => Err(Error::new("it holds no file in a format that can be read")
            .hint(format!("it holds {}", name_list(names.iter().map(String::as_str))))),
        (several, _) => {
            let list = name_list(several.iter().map(|&index| names[index].as_str()));
            Err(Error::new(format!("it holds {} files that could be read: {list}", several.len()))
                .hint("unpack it, and name the one that you want"))
        }
    }
}
