//! Chooses among the parts, layers and channels of an OpenEXR file.

use exr::meta::header::Header;

use super::bands::{BandIndex, BandRoles, HeightSource};
use super::errors::{name_list, one_line, unsupported};
use landloom_core::{Error, Result};

/// The channels to unpack, all from one part.
pub(super) struct ChannelChoice {
    /// Its position among the file's headers.
    pub part: usize,
    /// For each band, its position in that part's list of channels.
    pub channels: Vec<usize>,
    pub roles: BandRoles,
    pub note: Option<String>,
}

struct ExrChannel {
    part: usize,
    position: usize,
    /// With its layer's name, and in a file of several parts, the part's.
    name: String,
}

impl ExrChannel {
    fn layer(&self) -> &str {
        self.name.rsplit_once('.').map_or("", |(layer, _)| layer)
    }

    fn short_name(&self) -> &str {
        last_word(&self.name)
    }
}

fn last_word(name: &str) -> &str {
    name.rsplit('.').next().unwrap_or(name)
}

fn is_any(name: &str, names: &[&str]) -> bool {
    names.iter().any(|known| known.eq_ignore_ascii_case(name))
}

fn list_channels(headers: &[Header]) -> Vec<ExrChannel> {
    let mut channels = Vec::new();
    for (part, header) in headers.iter().enumerate().filter(|(_, header)| !header.deep) {
        let part_name = header.own_attributes.layer_name.as_ref().filter(|_| headers.len() > 1);
        let prefix = part_name.map_or(String::new(), |name| format!("{name}."));
        for (position, channel) in header.channels.list.iter().enumerate() {
            let name = channel.name.to_string();
            let name = format!("{prefix}{}", name.strip_prefix(&prefix).unwrap_or(&name));
            channels.push(ExrChannel { part, position, name });
        }
    }
    channels
}

/// The layer that holds the picture: one named for heights, or else the main one of the first part.
fn main_layer(all: &[ExrChannel]) -> Vec<&ExrChannel> {
    let rank = |channel: &&ExrChannel| {
        let layer = channel.layer();
        let is_main = is_any(last_word(layer), &["", "rgba", "rgb", "combined", "beauty"]);
        let is_alpha = channel.short_name() == "A";
        (!is_any(last_word(layer), &HEIGHT_NAMES), is_alpha, !is_main, channel.part, layer.matches('.').count())
    };
    let best = all.iter().min_by_key(rank);
    let is_beside =
        |other: &&ExrChannel| best.is_some_and(|best| best.part == other.part && best.layer() == other.layer());
    all.iter().filter(is_beside).collect()
}

const HEIGHT_NAMES: [&str; 5] = ["height", "heights", "heightmap", "heightfield", "elevation"];

pub(super) fn choose(headers: &[Header], wanted: Option<&str>) -> Result<ChannelChoice> {
    let all = list_channels(headers);
    let layer = main_layer(&all);
    let Some(&first) = layer.first() else { return Err(unsupported("EXR", "it has only deep pictures")) };
    let find = |name: &str| layer.iter().copied().find(|channel| channel.short_name().eq_ignore_ascii_case(name));
    let color = find("R").zip(find("G")).zip(find("B")).map(|((red, green), blue)| [red, green, blue]);
    let alpha = find("A");

    let heights = match wanted {
        Some(wanted) => Some(by_name(&all, wanted, color, find(wanted))?),
        None => {
            let is_heights = |channel: &&ExrChannel| is_any(channel.short_name(), &HEIGHT_NAMES);
            let named = all.iter().filter(is_heights).min_by_key(|channel| channel.name.matches('.').count());
            let not_alpha = layer.iter().copied().find(|channel| channel.short_name() != "A");
            named.or_else(|| color.is_none().then(|| find("Y").or(find("R")).or(not_alpha).unwrap_or(first)))
        }
    };

    let part = heights.unwrap_or(first).part;
    let mut channels = Vec::new();
    let mut band = |channel: &ExrChannel| {
        if !channels.contains(&channel.position) {
            channels.push(channel.position);
        }
        BandIndex(channels.iter().take_while(|&&position| position != channel.position).count())
    };
    let color_bands = color.filter(|_| part == first.part).map(|color| color.map(&mut band));
    let alpha_band = alpha.filter(|_| part == first.part).map(&mut band);
    let source = heights.map_or(HeightSource::Color(BandIndex::RGB), |channel| HeightSource::Band(band(channel)));
    let roles = BandRoles { count: channels.len(), heights: source, color: color_bands, alpha: alpha_band, mask: None };

    let used = if heights.is_some() { 1 } else { 3 } + usize::from(alpha_band.is_some());
    let note = (wanted.is_none() && all.len() > used).then(|| {
        let read = match heights {
            Some(channel) => format!("`{}` is", one_line(&channel.name)),
            None => format!("{} are", name_list(color.into_iter().flatten().map(|channel| channel.name.as_str()))),
        };
        format!("has the channels {}; {read} read, and `channel` picks another", names(&all))
    });
    Ok(ChannelChoice { part, channels, roles, note })
}

fn names(all: &[ExrChannel]) -> String {
    name_list(all.iter().map(|channel| channel.name.as_str()))
}

/// By its full name, its name in the main layer or any other, its layer's name, or its number.
fn by_name<'a>(
    all: &'a [ExrChannel],
    wanted: &str,
    color: Option<[&'a ExrChannel; 3]>,
    in_main_layer: Option<&'a ExrChannel>,
) -> Result<&'a ExrChannel> {
    let matches = |name: &str| name.eq_ignore_ascii_case(wanted);
    let in_layer = || {
        let layer = all.iter().filter(|channel| matches(channel.layer()) || matches(last_word(channel.layer())));
        layer.min_by_key(|channel| (!is_any(channel.short_name(), &["Y", "R"]), channel.short_name() == "A"))
    };
    // Red, green and blue come first, as in every other format.
    let numbered = || {
        let is_color = |channel: &ExrChannel| color.iter().flatten().any(|color| std::ptr::eq(*color, channel));
        let mut in_order = color.into_iter().flatten().chain(all.iter().filter(|channel| !is_color(channel)));
        in_order.nth(wanted.parse::<usize>().ok()?.checked_sub(1)?)
    };
    let found = (all.iter().find(|channel| channel.name == wanted))
        .or_else(|| all.iter().find(|channel| matches(&channel.name)))
        .or(in_main_layer)
        .or_else(|| all.iter().find(|channel| matches(channel.short_name())))
        .or_else(in_layer)
        .or_else(numbered);
    found.ok_or_else(|| {
        Error::new(format!("it has no channel `{wanted}`")).hint(format!("use one of {}", names(all))).field("channel")
    })
}
