//! Numbers as spreadsheets write them.

use landloom_core::choice;

choice! {
    /// What stands between the whole part of a number and its fraction.
    pub enum DecimalMark { Point, Comma }
}

/// Marks that can only be between thousands.
const SPACES: [char; 6] = [' ', '\u{a0}', '\u{202f}', '\u{2009}', '\'', '’'];

impl DecimalMark {
    /// The number, if the text is one when written with this mark. Thousands must be in threes.
    pub fn parse(self, text: &str) -> Option<f64> {
        let (decimal, thousands) = if self == Self::Point { ('.', ',') } else { (',', '.') };
        let finite = |text: &str| text.parse().ok().filter(|number: &f64| number.is_finite());
        if let Some(number) = finite(text).filter(|_| !text.contains(thousands)) {
            return Some(number);
        }
        // A leading apostrophe keeps a spreadsheet's cell as text.
        let text = text.trim_start_matches('\'').replace('−', "-");
        let (whole, fraction) = text.split_once(decimal).unwrap_or((&text, ""));
        let digits = whole.strip_prefix(['-', '+']).unwrap_or(whole);
        let groups: Vec<&str> = digits.split(|letter| letter == thousands || SPACES.contains(&letter)).collect();
        let is_grouped = (1..=3).contains(&groups[0].len())
            && !groups[0].starts_with('0')
            && groups[1..].iter().all(|group| group.len() == 3);
        let sign = &whole[..whole.len() - digits.len()];
        let point = if fraction.is_empty() { "" } else { "." };
        finite(&format!("{sign}{}{point}{fraction}", groups.concat())).filter(|_| groups.len() == 1 || is_grouped)
    }

    /// The mark that a number must be written with, if only one makes sense of it.
    pub fn shown_by(text: &str) -> Option<Self> {
        match (Self::Point.parse(text), Self::Comma.parse(text)) {
            (Some(_), None) => Some(Self::Point),
            (None, Some(_)) => Some(Self::Comma),
            _ => None,
        }
    }
}
