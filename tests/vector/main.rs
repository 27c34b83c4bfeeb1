//! Lines and points, measured on the files that VectorOut writes.

mod contours;
mod folder;
mod path;
mod reading;
mod writing;
