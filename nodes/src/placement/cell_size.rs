//! Choosing the cells on which an input is read.

/// The size of cells of which a whole number spans the map's width: `count` or a few more, whichever comes nearest to
/// spanning its depth too. Imports, `u` and `v` are stretched over whole cells, and are in place only on such a grid.
pub fn fitting_cell([width, depth]: [f64; 2], count: f64) -> f64 {
    let least = count.ceil().max(1.0);
    let misfit = |count: f64| {
        let rows = count * depth / width;
        ((rows - rows.round()).abs() * 1e3) as u32
    };
    let counts = (0..=(least / 8.0).min(16.0) as u32).map(|more| least + f64::from(more));
    width / counts.min_by_key(|&count| misfit(count)).unwrap_or(least)
}
