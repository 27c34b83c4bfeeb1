mod archives;
mod exr;
mod fixtures;
mod general;
mod pictures;
mod tiff_file;
mod tiff_meaning;
mod tiff_storage;
