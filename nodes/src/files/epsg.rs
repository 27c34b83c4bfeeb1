//! The units of coordinate systems, by their codes in the EPSG registry (version 10.076).

pub(super) const FOOT: f64 = 0.3048;
pub(super) const US_SURVEY_FOOT: f64 = 1200.0 / 3937.0;

/// Lines of a unit's name and the codes that have it, singly or as `first-last`.
const CODES: &str = include_str!("epsg_units.txt");

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum CoordinateUnit {
    /// Or a code that is not known.
    Metres,
    Degrees,
    /// Feet, mostly.
    Other,
}

/// The unit of a horizontal system.
pub(crate) fn coordinate_unit(code: u64) -> CoordinateUnit {
    let includes = |codes: &str| {
        let (first, last) = codes.split_once('-').unwrap_or((codes, codes));
        first.parse().is_ok_and(|first: u64| first <= code) && last.parse().is_ok_and(|last: u64| code <= last)
    };
    let has = |unit: &str| {
        CODES.lines().filter_map(|line| line.strip_prefix(unit)).flat_map(str::split_whitespace).any(includes)
    };
    if has("degrees") {
        CoordinateUnit::Degrees
    } else if has("other") {
        CoordinateUnit::Other
    } else {
        CoordinateUnit::Metres
    }
}

/// The length of a unit of measure.
pub(super) fn unit_in_metres(code: u64) -> Option<f64> {
    match code {
        1025 => Some(0.001),
        1033 => Some(0.01),
        9001 => Some(1.0),
        9002 => Some(FOOT),
        9003 => Some(US_SURVEY_FOOT),
        9014 => Some(6.0 * FOOT),
        9036 => Some(1000.0),
        _ => None,
    }
}

/// The length of a vertical system's unit.
pub(super) fn vertical_unit_in_metres(code: u64) -> Option<f64> {
    match code {
        5614 | 5754 | 6130..=6132 | 8050 | 8051 | 8228 | 8897 => Some(FOOT),
        5702 | 6358..=6360 | 8052 | 8053 => Some(US_SURVEY_FOOT),
        // Undefined and user-defined.
        0 | 32767 => None,
        _ => Some(1.0),
    }
}

#[cfg(test)]
mod tests {
    use super::CoordinateUnit::{Degrees, Metres, Other};

    #[test]
    fn well_known_systems_have_their_units() {
        for (unit, codes) in [(Degrees, [4326, 4269, 7844]), (Metres, [32632, 3857, 4087]), (Other, [2263, 2227, 6539])]
        {
            assert_eq!(codes.map(super::coordinate_unit), [unit; 3]);
        }
    }
}
