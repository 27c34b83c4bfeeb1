//! GeoJSON, read one feature at a time.

use super::shapes::{LayerFilter, Shapes, excerpt, located};
use super::{geojson_placement, geojson_size, rings};
use crate::files::{CoordinateUnit, coordinate_unit};
use crate::vector::limits::MOST_VERTICES;
use geojson::{Feature, GeometryValue, JsonObject, Position};
use landloom_core::{Context, Error, Point, Result};
use serde::de::{self, DeserializeSeed, Deserializer, MapAccess, SeqAccess, Visitor};
use serde_json::Value;
use std::fmt;

pub fn read(text: &str, layer: Option<&str>, shapes: &mut Shapes, cx: &Context) -> Result {
    // Each position has a bracket, and shares at most one more.
    if text.bytes().filter(|&byte| byte == b'[').count() > 2 * MOST_VERTICES {
        return Err(Error::new(format!("it has more than {MOST_VERTICES} vertices and points"))
            .hint("simplify it, or split it"));
    }
    geojson_size::check(text)?;
    let mut reader = GeoJsonReader {
        shapes,
        filter: LayerFilter::new(layer),
        members: JsonObject::new(),
        count: 0,
        failure: None,
        cx,
    };
    let mut parser = serde_json::Deserializer::from_str(text);
    let parsed = parser.deserialize_map(&mut reader).and_then(|has_features| parser.end().map(|()| has_features));
    let invalid = |error: serde_json::Error| {
        Error::new(format!("it is not valid GeoJSON: {error}")).hint("export it again as GeoJSON")
    };
    reader.failure.take().map_or(Ok(()), Err)?;
    if !parsed.map_err(invalid)? {
        let kept = ["name", "crs"].into_iter().filter_map(|key| reader.members.remove_entry(key)).collect();
        let object = Value::Object(std::mem::replace(&mut reader.members, kept));
        let feature = match object["type"].as_str() {
            Some("Feature") => serde_json::from_value(object),
            _ => serde_json::from_value::<geojson::Geometry>(object).map(Feature::from),
        };
        reader.feature(&feature.map_err(invalid)?)?;
    }
    match cx.place() {
        Some(place) => {
            let system = reader.system().map(String::from);
            geojson_placement::place(reader.shapes, system.as_deref(), place, cx)?;
        }
        None => reader.check_units()?,
    }
    reader.filter.finish()
}

struct GeoJsonReader<'a> {
    shapes: &'a mut Shapes,
    filter: LayerFilter<'a>,
    /// The members of the outermost object, other than its features.
    members: JsonObject,
    count: usize,
    /// Why reading stopped, if it was not the JSON.
    failure: Option<Error>,
    cx: &'a Context<'a>,
}

/// Gives whether the object had `features`.
impl<'de> Visitor<'de> for &mut GeoJsonReader<'_> {
    type Value = bool;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("a FeatureCollection, a Feature or a geometry")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<bool, A::Error> {
        let mut has_features = false;
        while let Some(key) = map.next_key::<String>()? {
            if key == "features" {
                map.next_value_seed(FeatureList(self))?;
                has_features = true;
            } else {
                self.members.insert(key, map.next_value()?);
            }
        }
        Ok(has_features)
    }
}

struct FeatureList<'r, 'a>(&'r mut GeoJsonReader<'a>);

impl<'de> DeserializeSeed<'de> for FeatureList<'_, '_> {
    type Value = ();

    fn deserialize<D: Deserializer<'de>>(self, parser: D) -> Result<(), D::Error> {
        parser.deserialize_seq(self)
    }
}

impl<'de> Visitor<'de> for FeatureList<'_, '_> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("a list of features")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut features: A) -> Result<(), A::Error> {
        while let Some(feature) = features.next_element()? {
            if let Err(error) = self.0.feature(&feature) {
                self.0.failure = Some(error);
                return Err(de::Error::custom("stopped"));
            }
        }
        Ok(())
    }
}

/// A property by its name in any case, unless it is null or blank.
fn property<'a>(feature: &'a Feature, name: &str) -> Option<&'a Value> {
    let is_set = |value: &Value| !value.is_null() && value.as_str().is_none_or(|text| !text.trim().is_empty());
    feature
        .properties
        .as_ref()?
        .iter()
        .find(|(key, value)| key.eq_ignore_ascii_case(name) && is_set(value))
        .map(|(_, value)| value)
}

fn text(feature: &Feature, name: &str) -> String {
    property(feature, name)
        .map_or_else(String::new, |value| value.as_str().map_or_else(|| value.to_string(), String::from))
}

fn number(feature: &Feature, name: &str) -> Result<Option<f32>> {
    let Some(value) = property(feature, name) else { return Ok(None) };
    let number = value.as_f64().or_else(|| value.as_str()?.trim().parse().ok());
    number.map(|number| Some(number as f32)).ok_or_else(|| {
        Error::new(format!("its `{name}` is {}, which is not a number", excerpt(&value.to_string())))
            .hint("make it a plain number, or rename the property")
    })
}

/// A feature's properties, which are looked up once however many positions it has.
struct FeatureProperties<'a> {
    name: String,
    widths: Option<&'a Vec<Value>>,
    /// Each is a mistake only if it is used.
    height: Result<Option<f32>>,
    width: Result<Option<f32>>,
    yaw: Result<Option<f32>>,
    scale: Result<Option<f32>>,
    normal: [Result<Option<f32>>; 3],
}

impl<'a> FeatureProperties<'a> {
    fn new(feature: &'a Feature) -> Self {
        Self {
            name: text(feature, "name"),
            widths: property(feature, "widths").and_then(Value::as_array),
            height: number(feature, "z").and_then(|z| z.map_or_else(|| number(feature, "elev"), |z| Ok(Some(z)))),
            width: number(feature, "width"),
            yaw: number(feature, "yaw"),
            scale: number(feature, "scale"),
            normal: ["nx", "ny", "nz"].map(|name| number(feature, name)),
        }
    }
}

fn place(position: &Position, properties: &FeatureProperties) -> Result<([f64; 2], Option<f32>)> {
    match *position.as_slice() {
        [east, north] => Ok(([east, 0.0 - north], properties.height.clone()?)),
        [east, north, up, ..] => Ok(([east, 0.0 - north], Some(up as f32))),
        _ => Err(Error::new("a position has fewer than two numbers").hint("mend or delete the feature")),
    }
}

impl GeoJsonReader<'_> {
    fn feature(&mut self, feature: &Feature) -> Result {
        self.cx.checkpoint()?;
        self.count += 1;
        let properties = FeatureProperties::new(feature);
        let collection = self.members.get("name").and_then(Value::as_str).unwrap_or_default();
        match &feature.geometry {
            Some(geometry) if self.filter.accepts([text(feature, "layer").as_str(), &properties.name, collection]) => {
                self.geometry(&geometry.value, &properties)
                    .map_err(|error| located(error, &format!("feature {}", self.count)))
            }
            _ => Ok(()),
        }
    }

    fn geometry(&mut self, geometry: &GeometryValue, properties: &FeatureProperties) -> Result {
        match geometry {
            GeometryValue::Point { coordinates } => self.point(coordinates, properties),
            GeometryValue::MultiPoint { coordinates } => {
                coordinates.iter().try_for_each(|at| self.point(at, properties))
            }
            GeometryValue::LineString { coordinates } => self.line(coordinates, false, properties),
            GeometryValue::MultiLineString { coordinates } => {
                coordinates.iter().try_for_each(|line| self.line(line, false, properties))
            }
            GeometryValue::Polygon { coordinates } => self.polygon(coordinates, properties),
            GeometryValue::MultiPolygon { coordinates } => {
                coordinates.iter().try_for_each(|rings| self.polygon(rings, properties))
            }
            GeometryValue::GeometryCollection { geometries } => {
                geometries.iter().try_for_each(|part| self.geometry(&part.value, properties))
            }
        }
    }

    fn point(&mut self, position: &Position, properties: &FeatureProperties) -> Result {
        // That is how an empty point is written.
        if position.is_empty() {
            return Ok(());
        }
        let (at, height) = place(position, properties)?;
        let mut point = Point::new(at, height);
        point.yaw = properties.yaw.clone()?.unwrap_or(point.yaw);
        point.scale = properties.scale.clone()?.unwrap_or(point.scale);
        let [east, north, up] = properties.normal.clone();
        if let (Some(east), Some(north), Some(up)) = (east?, north?, up?) {
            point.normal = [east, 0.0 - north, up];
        }
        self.shapes.add_point(point)
    }

    fn line(&mut self, positions: &[Position], closed: bool, properties: &FeatureProperties) -> Result {
        let width = properties.width.clone()?;
        // A line that was edited since it was written no longer matches its list.
        let widths = properties.widths.filter(|widths| widths.len() == positions.len());
        let vertices = positions.iter().enumerate().map(|(index, position)| {
            let (at, height) = place(position, properties)?;
            self.shapes.vertex(
                at,
                height,
                widths.and_then(|widths| widths[index].as_f64()).map(|width| width as f32).or(width),
            )
        });
        let vertices = vertices.collect::<Result<_>>()?;
        self.shapes.add_line(vertices, closed, &properties.name);
        Ok(())
    }

    fn polygon(&mut self, rings: &[Vec<Position>], properties: &FeatureProperties) -> Result {
        let first = self.shapes.lines.len();
        rings.iter().try_for_each(|ring| self.line(ring, true, properties))?;
        self.shapes.lines[first..].iter_mut().enumerate().for_each(|(index, ring)| rings::wind(ring, index > 0));
        Ok(())
    }

    /// The name in its `crs` member.
    fn system(&self) -> Option<&str> {
        self.members.get("crs")?["properties"]["name"].as_str()
    }

    /// Degrees read as metres would be a speck at the map's corner.
    fn check_units(&self) -> Result {
        let within_degrees = |corners: [[f64; 2]; 2]| corners.iter().all(|[x, y]| x.abs() <= 180.0 && y.abs() <= 90.0);
        let may_be_degrees = self.shapes.extent().is_some_and(within_degrees);
        let hint = "give the graph a `location`, or export it in a projection in metres, such as its UTM zone";
        let Some(system) = self.system() else {
            if may_be_degrees {
                let hint = format!("{hint}; if they are metres, a `crs` member says so");
                self.cx.warn(
                    Error::new("its coordinates look like degrees, and are read as metres").hint(hint).field("path"),
                );
            }
            return Ok(());
        };
        let code = system.rsplit([':', '/']).next().unwrap_or_default();
        let unit = if code.starts_with("CRS") {
            CoordinateUnit::Degrees
        } else {
            code.parse().map_or(CoordinateUnit::Metres, coordinate_unit)
        };
        match unit {
            // A layer that was drawn in metres with no projection is often labelled as degrees, which it cannot be.
            CoordinateUnit::Degrees if may_be_degrees => {
                Err(Error::new(format!("its coordinates are degrees, in `{}`", excerpt(system))).hint(hint))
            }
            CoordinateUnit::Other => {
                Err(Error::new(format!("its coordinates are not metres, in `{}`", excerpt(system))).hint(hint))
            }
            CoordinateUnit::Degrees | CoordinateUnit::Metres => Ok(()),
        }
    }
}
