#![no_main]

//! The first byte picks which file the rest is.

use landloom_fuzz::place;

const GRID: &[u8] = b"ncols 2\nnrows 2\nxllcorner 499000\nyllcorner -1000\ncellsize 1000\n1 2 3 4";
const SYSTEM: &[u8] = b"EPSG:32632";

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| match bytes {
    [b'p', rest @ ..] => place(&[("p.asc", GRID), ("p.prj", rest)]),
    [b'x', rest @ ..] => place(&[("x.asc", GRID), ("x.asc.aux.xml", rest)]),
    [b'w', rest @ ..] => place(&[("w.r8", &[1, 2, 3, 4]), ("w.wld", rest), ("w.prj", SYSTEM)]),
    [b'a', rest @ ..] => place(&[("a.asc", rest), ("a.prj", SYSTEM)]),
    [b't', rest @ ..] => place(&[("t.tif", rest)]),
    _ => {}
});
