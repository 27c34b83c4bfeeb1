//! A field's or an output's name has one meaning, in whichever kind it stands.

use crate::assert_no_faults;
use crate::cases::kinds;
use landloom_core::PortType;
use landloom_core::declare::{FieldInfo, Port, Type};
use std::collections::HashMap;
use std::fmt::Debug;

/// Fields whose name has another meaning elsewhere. Graph files depend on them, and the list must not grow.
const SECOND_MEANINGS: [(&str, &str); 5] =
    [("Warp", "strength"), ("Worley", "points"), ("Curve", "points"), ("Route", "turn"), ("BucketFill", "at")];

/// Fields that take just the same values in every kind.
const COMMON: [&str; 10] =
    ["seed", "mask", "resolution", "sea_level", "line", "period", "azimuth", "wind", "bank", "epsg"];

/// The fields for which `property` is not what it is in the first kind with a field of that name.
fn disagreements<T: PartialEq + Debug>(property: impl Fn(&FieldInfo) -> Option<T>) -> Vec<String> {
    let mut faults = Vec::new();
    let mut firsts = HashMap::new();
    for kind in kinds() {
        for field in (kind.fields)().iter().filter(|field| !SECOND_MEANINGS.contains(&(kind.name, field.name))) {
            let Some(own) = property(field) else { continue };
            match firsts.get(field.name) {
                None => drop(firsts.insert(field.name, (own, kind.name))),
                Some((usual, _)) if *usual == own => {}
                Some((usual, first)) => {
                    faults.push(format!("`{}` is {own:?} in {}, but {usual:?} in {first}", field.name, kind.name));
                }
            }
        }
    }
    faults
}

fn without_option(ty: &Type) -> &Type {
    if let Type::Optional(inner) = ty { inner } else { ty }
}

/// What a user would call the values of a type, however many of them it holds.
fn sort(ty: &Type) -> &'static str {
    match ty {
        Type::Number | Type::Whole | Type::Field => "a number",
        Type::Switch => "a switch",
        Type::Text => "text",
        Type::Choice(_) => "a choice",
        Type::Rgb | Type::Color | Type::Image => "a colour",
        Type::Lines | Type::Points | Type::Geometry => "geometry",
        Type::InputPath | Type::OutputPath => "a path",
        Type::Params => "params",
        Type::Optional(inner) | Type::List(inner) => sort(inner),
        Type::Tuple(types) | Type::Either(types) => sort(&types[0]),
    }
}

#[test]
fn a_field_has_one_unit() {
    assert_no_faults(disagreements(|field| Some(field.unit)));
}

#[test]
fn a_unit_has_one_spelling() {
    let fields = kinds().flat_map(|kind| (kind.fields)().iter().map(move |field| (kind.name, field)));
    let strange = fields.filter(|(_, field)| !matches!(field.unit, None | Some("m" | "m²" | "m³" | "mm" | "degrees")));
    assert_no_faults(strange.map(|(kind, field)| format!("{kind}: `{}` is in {:?}", field.name, field.unit)));
}

#[test]
fn a_field_takes_one_sort_of_value() {
    assert_no_faults(disagreements(|field| (field.name != "input").then(|| sort(&field.ty))));
}

#[test]
fn the_common_fields_have_one_type_and_range() {
    let accepted = |field: &FieldInfo| (without_option(&field.ty).clone(), field.range);
    assert_no_faults(disagreements(|field| COMMON.contains(&field.name).then(|| accepted(field))));
}

#[test]
fn the_first_output_is_named_after_its_type() {
    let is_usual = |port: &Port| match port.shape {
        PortType::Lines => port.name == "lines",
        PortType::Points => port.name == "points",
        PortType::Color | PortType::Rgba => port.name == "color",
        _ => port.name == "value",
    };
    let unusual = kinds().filter(|kind| !kind.ports.first().is_none_or(is_usual));
    assert_no_faults(unusual.map(|kind| format!("{}: its first output is `{}`", kind.name, kind.ports[0].name)));
}

#[test]
fn a_further_output_has_one_type() {
    let mut faults = Vec::new();
    let mut firsts = HashMap::new();
    for kind in kinds() {
        for port in kind.ports.iter().skip(1) {
            let (shape, first) = *firsts.entry(port.name).or_insert((port.shape, kind.name));
            if port.shape != shape {
                faults.push(format!("{}: `.{}` has another type than in {first}", kind.name, port.name));
            }
        }
    }
    assert_no_faults(faults);
}
