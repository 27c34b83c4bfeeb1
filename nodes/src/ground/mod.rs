//! Ground that slumps, and ground that is levelled.

mod bucket_fill;
mod density_erosion;

use crate::Kind;

pub const KINDS: &[Kind] = &[density_erosion::DensityErosion::KIND, bucket_fill::BucketFill::KIND];
