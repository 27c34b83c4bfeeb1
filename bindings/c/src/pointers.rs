//! From C's pointers to references. `name` is the argument's, for the message.
//!
//! Each function is `unsafe` for one reason: a pointer that passes the checks must still point at what its type says,
//! for as long as the result is used, and nothing else may change that meanwhile.

use crate::status::{Failure, LandloomStatus};
use std::ffi::{CStr, c_char};
use std::mem::MaybeUninit;

fn check<T>(pointer: *const T, count: usize, name: &str) -> Result<(), Failure> {
    let fault = if pointer.is_null() {
        "is null"
    } else if !pointer.is_aligned() {
        "is misaligned"
    } else if count > isize::MAX as usize / size_of::<T>() {
        "cannot have that many items"
    } else {
        return Ok(());
    };
    Err(Failure::new(LandloomStatus::BadArgument, format!("`{name}` {fault}")))
}

pub unsafe fn reference<'a, T>(pointer: *const T, name: &str) -> Result<&'a T, Failure> {
    check(pointer, 1, name)?;
    // SAFETY: it is neither null nor misaligned, and the caller vouches for what it points at.
    Ok(unsafe { &*pointer })
}

/// With a count of 0, the pointer is not looked at.
pub unsafe fn items<'a, T>(pointer: *const T, count: usize, name: &str) -> Result<&'a [T], Failure> {
    if count == 0 {
        return Ok(&[]);
    }
    check(pointer, count, name)?;
    // SAFETY: the pointer and the size are possible ones, and the caller vouches for `count` items there.
    Ok(unsafe { std::slice::from_raw_parts(pointer, count) })
}

pub unsafe fn text<'a>(pointer: *const c_char, name: &str) -> Result<&'a str, Failure> {
    check(pointer, 1, name)?;
    // SAFETY: it is not null, and the caller vouches that a zero byte ends it.
    let bytes = unsafe { CStr::from_ptr(pointer) };
    bytes.to_str().map_err(|error| {
        Failure::new(LandloomStatus::BadUtf8, format!("`{name}` is not UTF-8, from byte {}", error.valid_up_to()))
    })
}

/// A place for one result. C need not have initialised it.
pub unsafe fn place<'a, T>(pointer: *mut T, name: &str) -> Result<&'a mut MaybeUninit<T>, Failure> {
    check(pointer, 1, name)?;
    // SAFETY: it is neither null nor misaligned, any bytes are a `MaybeUninit`, and the caller lends them to us alone.
    Ok(unsafe { &mut *pointer.cast() })
}

/// The caller's buffer, and the place that is told how many items there are.
pub struct OutBuffer<'a, T> {
    room: &'a mut [MaybeUninit<T>],
    count: Option<&'a mut MaybeUninit<usize>>,
}

impl<T> OutBuffer<'_, T> {
    /// `count` may be null, and so may `pointer` if the capacity is 0.
    pub unsafe fn new(pointer: *mut T, capacity: usize, count: *mut usize, name: &str) -> Result<Self, Failure> {
        // SAFETY: the caller's promise is passed on.
        let mut count = (!count.is_null()).then(|| unsafe { place(count, "count") }).transpose()?;
        count.iter_mut().for_each(|count| _ = count.write(0));
        if capacity == 0 {
            return Ok(Self { room: &mut [], count });
        }
        check(pointer, capacity, name)?;
        // SAFETY: as for `place`, with room for `capacity` items.
        Ok(Self { room: unsafe { std::slice::from_raw_parts_mut(pointer.cast(), capacity) }, count })
    }

    /// Reports the count, and gives room for exactly that many if there is enough.
    pub fn take(&mut self, needed: usize) -> Result<&mut [MaybeUninit<T>], Failure> {
        self.count.iter_mut().for_each(|count| _ = count.write(needed));
        let capacity = self.room.len();
        self.room.get_mut(..needed).ok_or_else(|| {
            Failure::new(
                LandloomStatus::ShortBuffer,
                format!("the buffer holds {capacity} items, and {needed} are needed"),
            )
        })
    }
}

/// Frees a handle. Null is no handle.
pub unsafe fn free<T>(handle: *mut T) {
    if !handle.is_null() {
        // SAFETY: the caller vouches that it came from `Box::into_raw`, and that nothing uses it now or later.
        let handle = unsafe { Box::from_raw(handle) };
        // There is no status to give, and a panic must not reach C.
        let _ = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| drop(handle)));
    }
}
