//! Working grids for solves.

use super::pool::Block;
use crate::{Error, Result, text};
use bytemuck::Pod;
use serde::{Deserialize, Deserializer, Serialize, Serializer, de};
use std::marker::PhantomData;
use std::ops::{Deref, DerefMut};

/// Numbers in memory from the [pool](super::pool), which a solve's next round finds already mapped, and in huge pages.
///
/// Looking through it takes a few checks, so a hot loop should borrow the slice once.
pub struct PooledSlice<T> {
    block: Block,
    len: usize,
    element: PhantomData<T>,
}

impl<T: Pod> PooledSlice<T> {
    /// Its values are left over from earlier use, to be overwritten.
    pub fn new(len: usize) -> Result<Self> {
        const { assert!(align_of::<T>() <= align_of::<f32>()) };
        let bytes = len * size_of::<T>();
        let block = Block::new(bytes.div_ceil(size_of::<f32>())).map_err(|error| {
            Error::new(format!("cannot get {} of memory: {error}", text::bytes(bytes as u64)))
                .hint("lower `resolution`")
        })?;
        Ok(Self { block, len, element: PhantomData })
    }

    /// With one value.
    pub fn single(value: T) -> Result<Self> {
        let mut values = Self::new(1)?;
        values[0] = value;
        Ok(values)
    }
}

impl<T: Pod> Default for PooledSlice<T> {
    fn default() -> Self {
        Self::new(0).expect("an empty block takes no memory")
    }
}

impl Serialize for PooledSlice<f32> {
    fn serialize<S: Serializer>(&self, serializer: S) -> std::result::Result<S::Ok, S::Error> {
        serializer.serialize_bytes(bytemuck::cast_slice(self))
    }
}

impl<'de> Deserialize<'de> for PooledSlice<f32> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> std::result::Result<Self, D::Error> {
        let (numbers, _) = <&[u8]>::deserialize(deserializer)?.as_chunks();
        let mut values = Self::new(numbers.len()).map_err(de::Error::custom)?;
        values.iter_mut().zip(numbers).for_each(|(value, &bytes)| *value = f32::from_ne_bytes(bytes));
        Ok(values)
    }
}

impl<T: Pod> Deref for PooledSlice<T> {
    type Target = [T];

    #[inline]
    fn deref(&self) -> &[T] {
        bytemuck::cast_slice(&bytemuck::cast_slice::<f32, u8>(self.block.values())[..self.len * size_of::<T>()])
    }
}

impl<T: Pod> DerefMut for PooledSlice<T> {
    #[inline]
    fn deref_mut(&mut self) -> &mut [T] {
        let bytes: &mut [u8] = bytemuck::cast_slice_mut(self.block.values_mut());
        bytemuck::cast_slice_mut(&mut bytes[..self.len * size_of::<T>()])
    }
}
