//! Opens a file, or the one in an archive, with the reader for its format.

use super::archive::ArchiveMember;
use super::errors::{MOST_UNPACKED_BYTES, one_line};
use super::format::InputFormat;
use super::options::{Encoding, ImportOptions};
use super::raster::{Calibration, FileRaster, SampleStorage, Unpack};
use super::{asc, exr, npy, picture, raw, tiff};
use landloom_core::declare::ReadSeek;
use landloom_core::{Context, Error, Result, text};
use std::io::{Cursor, Read};

/// What reading a file will take.
#[derive(Clone, Copy, Default)]
pub(super) struct ImportCost {
    /// Bytes that stay in memory.
    pub kept: u64,
    /// More bytes, while it is being opened.
    pub scratch: u64,
    /// The number of cells, or a bound on it.
    pub cells: u64,
}

/// A file on disk or in an archive.
struct DataFile<'a> {
    name: &'a str,
    length: u64,
    sidecar: Option<&'a [u8]>,
    reader: &'a mut dyn ReadSeek,
}

/// Checks all that can be checked without unpacking the samples.
pub(super) fn inspect(options: &ImportOptions) -> Result<ImportCost> {
    let Some(member) = ArchiveMember::find(options.file)? else {
        return DataFile::on_disk(options, &mut *options.file.open()?).inspect(options);
    };
    let cost = DataFile::in_archive(&member, &mut member.stream(options.file)?).inspect(options);
    let cost = cost.map_err(|error| naming_member(&member, error))?;
    Ok(ImportCost { kept: cost.kept.saturating_add(member.length), ..cost })
}

/// All that a file says but its samples, and the archive member that it is, if it is one.
pub(super) fn header(options: &ImportOptions) -> Result<(FileRaster, Option<ArchiveMember>)> {
    let Some(member) = ArchiveMember::find(options.file)? else {
        return Ok((DataFile::on_disk(options, &mut *options.file.open()?).open(options, Unpack::Header)?, None));
    };
    let raster = DataFile::in_archive(&member, &mut member.stream(options.file)?).open(options, Unpack::Header);
    Ok((raster.map_err(|error| naming_member(&member, error))?, Some(member)))
}

pub(super) fn open(options: &ImportOptions, cx: &Context) -> Result<FileRaster> {
    let Some(member) = ArchiveMember::find(options.file)? else {
        return DataFile::on_disk(options, &mut *options.file.open()?).open(options, Unpack::Whole);
    };
    let bytes = member.extract(options.file, cx)?;
    let raster = DataFile::in_archive(&member, &mut Cursor::new(&bytes)).open(options, Unpack::Whole);
    let mut raster = raster.map_err(|error| naming_member(&member, error))?;
    raster.notes.extend(member.note);
    if !matches!(raster.storage, SampleStorage::Memory(..)) {
        raster.extracted = Some(bytes);
    }
    Ok(raster)
}

fn naming_member(member: &ArchiveMember, mut error: Error) -> Error {
    error.message = format!("in `{}`, {}", one_line(&member.name), error.message);
    error
}

impl<'a> DataFile<'a> {
    fn on_disk(options: &'a ImportOptions, reader: &'a mut dyn ReadSeek) -> Self {
        let file = options.file;
        Self { name: &file.name, length: file.len, sidecar: file.sidecar.as_deref(), reader }
    }

    fn in_archive(member: &'a ArchiveMember, reader: &'a mut dyn ReadSeek) -> Self {
        Self { name: &member.name, length: member.length, sidecar: member.sidecar.as_deref(), reader }
    }

    fn format(&mut self) -> Result<InputFormat> {
        self.reader.rewind()?;
        let format = InputFormat::detect(self.name, self.length, &mut *self.reader)?;
        self.reader.rewind()?;
        Ok(format)
    }

    fn inspect(mut self, options: &ImportOptions) -> Result<ImportCost> {
        let length = self.length;
        if self.format()? == InputFormat::Asc && length <= MOST_UNPACKED_BYTES {
            // Text is parsed in one go. It has at most one sample, of four bytes, for every two characters.
            return Ok(ImportCost { kept: 2 * length, scratch: 2 * length, cells: length / 2 });
        }
        let raster = self.open(options, Unpack::Header)?;
        let cells = raster.size.0 as u64 * raster.size.1 as u64;
        Ok(ImportCost { kept: raster.memory(), scratch: raster.scratch, cells })
    }

    fn open(mut self, options: &ImportOptions, how: Unpack) -> Result<FileRaster> {
        let format = self.format()?;
        let Self { name, length, sidecar, reader } = self;
        let mut raster = match format {
            InputFormat::Png => picture::open_png(reader, length, how),
            InputFormat::Bmp => picture::open_bmp(reader, length, how),
            InputFormat::Jpeg => picture::open_jpeg(reader, length, how),
            InputFormat::WebP => picture::open_webp(reader, length, how),
            InputFormat::Exr => exr::open(reader, length, options.channel, how),
            InputFormat::Tiff => tiff::open(reader, length, options.channel, options.overview),
            InputFormat::Npy => npy::open(reader, length, options.channel.is_some()),
            InputFormat::Hgt => raw::open_hgt(name, length, &raw::describe(options, sidecar)?),
            InputFormat::Raw { bits } => raw::open(length, bits, &raw::describe(options, sidecar)?),
            InputFormat::Asc if length > MOST_UNPACKED_BYTES => {
                Err(Error::new(format!("its {} of text pass the limit of 2 GiB", text::bytes(length)))
                    .hint("convert it to a TIFF, which is read by window"))
            }
            InputFormat::Asc if how == Unpack::Header => {
                let mut bytes = Vec::new();
                reader.take(asc::HEADER_BYTES).read_to_end(&mut bytes)?;
                asc::parse_header(&text::decode(&bytes), length)
            }
            InputFormat::Asc => {
                let mut bytes = Vec::new();
                reader.read_to_end(&mut bytes)?;
                asc::parse(&text::decode(&bytes))
            }
            InputFormat::Zip | InputFormat::Gzip => Err(Error::new("there is another archive").hint("unpack it first")),
        }?;
        // These two have names for their channels, and choose among them before reading any.
        if !matches!(format, InputFormat::Exr | InputFormat::Tiff) {
            raster.bands.choose(options.channel, &[])?;
        }
        if options.flip {
            raster.orientation = raster.orientation.south_first();
        }
        if options.encoding != Encoding::Plain {
            prepare_decoding(options, &mut raster)?;
        }
        Ok(raster)
    }
}

fn prepare_decoding(options: &ImportOptions, raster: &mut FileRaster) -> Result {
    let encoding = if options.encoding == Encoding::TerrainRgb { "Terrain-RGB" } else { "Terrarium" };
    if raster.bands.color.is_none() || raster.sample.bytes != 1 {
        return Err(
            Error::new(format!("{encoding} needs a colour picture of 8 bits a channel")).hint("leave out `encoding`")
        );
    }
    if options.channel.is_some() {
        return Err(Error::new(format!("{encoding} takes its heights from all three channels"))
            .hint("leave out `channel` or `encoding`")
            .field("channel"));
    }
    raster.bands.mask = raster.bands.alpha;
    raster.calibration = Calibration::IDENTITY;
    Ok(())
}
