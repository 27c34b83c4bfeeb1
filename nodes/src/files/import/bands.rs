//! What each band of a file is used for.

use super::errors::name_list;
use landloom_core::{Error, Result};
use serde::{Deserialize, Serialize};

/// A band of a file, counted from 0.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct BandIndex(pub usize);

impl BandIndex {
    pub const FIRST: Self = Self(0);
    pub const RGB: [Self; 3] = [Self(0), Self(1), Self(2)];
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(super) enum HeightSource {
    Band(BandIndex),
    /// Brightness, or an encoding, of red, green and blue.
    Color([BandIndex; 3]),
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct BandRoles {
    /// How many bands the file stores.
    pub count: usize,
    pub heights: HeightSource,
    pub color: Option<[BandIndex; 3]>,
    pub alpha: Option<BandIndex>,
    /// A cell has no data where this band is 0.
    pub mask: Option<BandIndex>,
}

impl BandRoles {
    /// Heights in the first band, and no use for any other.
    pub fn grey(count: usize) -> Self {
        Self { count, heights: HeightSource::Band(BandIndex::FIRST), color: None, alpha: None, mask: None }
    }

    pub fn color(count: usize, color: [BandIndex; 3]) -> Self {
        Self { heights: HeightSource::Color(color), color: Some(color), ..Self::grey(count) }
    }

    /// Grey, grey and alpha, RGB, or RGB and alpha.
    pub fn picture(count: usize) -> Self {
        let alpha = count.is_multiple_of(2).then(|| BandIndex(count - 1));
        Self { alpha, ..if count >= 3 { Self::color(count, BandIndex::RGB) } else { Self::grey(count) } }
    }

    /// Takes the heights from the band that `channel` names, if it is given. `names` are the file's own.
    pub fn choose(&mut self, channel: Option<&str>, names: &[(BandIndex, String)]) -> Result {
        let Some(channel) = channel else { return Ok(()) };
        let named = names.iter().find(|(_, name)| name.eq_ignore_ascii_case(channel)).map(|&(band, _)| band);
        let Some(band) = named.or_else(|| self.find(channel)) else {
            let colors = self.color.map(|_| ["R", "G", "B"]).into_iter().flatten();
            let alpha = self.alpha.or(self.mask).map(|_| "A");
            let names = name_list(names.iter().map(|(_, name)| name.as_str()).chain(colors).chain(alpha));
            let numbers = if self.count == 1 { "1".into() } else { format!("a number from 1 to {}", self.count) };
            let hint = if names.is_empty() { format!("use {numbers}") } else { format!("use {names} or {numbers}") };
            return Err(Error::new(format!("it has no channel `{channel}`")).hint(hint).field("channel"));
        };
        self.heights = HeightSource::Band(band);
        self.mask = self.mask.filter(|&mask| mask != band);
        Ok(())
    }

    /// A band by its number or its usual name. The red, green and blue of a grey picture are its grey.
    pub fn find(&self, channel: &str) -> Option<BandIndex> {
        let [red, green, blue] =
            self.color.unwrap_or(if self.count >= 3 { BandIndex::RGB } else { [BandIndex::FIRST; 3] });
        match channel.to_lowercase().as_str() {
            "r" | "red" => Some(red),
            "g" | "green" => Some(green),
            "b" | "blue" => Some(blue),
            "a" | "alpha" => self.alpha.or(self.mask),
            "y" | "grey" | "gray" if self.color.is_none() => Some(BandIndex::FIRST),
            number => number.parse().ok().filter(|number| (1..=self.count).contains(number)).map(|n| BandIndex(n - 1)),
        }
    }
}
