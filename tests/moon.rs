//! Craters' masks, `builtin:moon`, and Landscape's sky in space.

use landloom::{Engine, Graph};

fn fields<const N: usize>(settings: &str, nodes: &str, names: [&str; N]) -> [Vec<f32>; N] {
    let graph = Graph::parse(&format!("Graph({settings}, nodes: {{ {nodes} }})")).unwrap();
    let engine = Engine::new().unwrap();
    names.map(|name| engine.buffer(&graph, name).unwrap().values().to_vec())
}

fn share(values: &[f32], test: impl Fn(f32) -> bool) -> f32 {
    values.iter().filter(|&&value| test(value)).count() as f32 / values.len() as f32
}

#[test]
fn floors_lie_low_and_ejecta_fade_with_age() {
    let nodes = r#""new": Craters(input: 0, radius: (20, 90), density: 0.15, age: 0, transition: 30),
        "old": Craters(input: 0, radius: (20, 90), density: 0.15, age: 1, transition: 30)"#;
    let [ground, floor, bright, faded] =
        fields("size: (256, 256)", nodes, ["new", "new.floor", "new.ejecta", "old.ejecta"]);
    assert!(share(&floor, |floor| floor > 0.9) > 0.005);
    assert!(floor.iter().zip(&ground).all(|(&floor, &ground)| floor < 0.9 || ground < 0.0));
    assert!(share(&bright, |ejecta| ejecta > 0.1) > 2.0 * share(&faded, |ejecta| ejecta > 0.1));
    assert!(bright.iter().zip(&faded).all(|(bright, faded)| bright >= faded));
    assert!([floor, bright, faded].iter().flatten().all(|value| (0.0..=1.0).contains(value)));
}

#[test]
fn radii_in_the_wrong_order_are_refused() {
    let error = Graph::parse(r#"Graph(nodes: { "a": Craters(input: 0, radius: (90, 20)) })"#).unwrap_err();
    assert!(error.to_string().contains("`radius: (20, 90)`"), "{error}");
}

#[test]
fn the_moon_fits_its_height_at_any_extent_and_lava_is_dark() {
    let nodes = r#""moon": Subgraph(path: "builtin:moon"), "dry": Subgraph(path: "builtin:moon", with: {"maria": 0})"#;
    for (extent, height) in [(2000, 400), (50_000, 10_000), (400_000, 12_000)] {
        let settings = format!("size: (128, 128), extent: {extent}, height: {height}, seed: 9");
        let [ground, color, lava, none] = fields(&settings, nodes, ["moon", "moon.color", "moon.maria", "dry.maria"]);
        assert_eq!(share(&ground, |height| (0.0..=1.0).contains(&height)), 1.0, "at {extent} m");
        assert!((0.1..0.9).contains(&share(&lava, |lava| lava > 0.5)) && none.iter().all(|&lava| lava == 0.0));
        let reds =
            |flooded| color.iter().zip(&lava).filter(move |(_, lava)| (**lava > 0.5) == flooded).map(|(red, _)| red);
        let [dark, pale] = [true, false].map(|flooded| reds(flooded).sum::<f32>() / reds(flooded).count() as f32);
        assert!(dark < pale - 0.08);
    }
}

#[test]
fn space_has_a_black_sky_no_haze_and_dark_shadows() {
    let view = |fields: &str| {
        format!(r#"Landscape(input: "hills", color: "grey", size: (96, 54), heading: 0, altitude: 10, {fields})"#)
    };
    let nodes = format!(
        r#""hills": PerlinNd(period: 300, octaves: 3), "grey": Colorize(input: 0.5, palette: Grey),
        "day": {}, "space": {}, "murky": {}"#,
        view("clouds: 0"),
        view("sky: Space"),
        view("sky: Space, haze: 20, mist: 20, clouds: 1")
    );
    let [day, space, murky] = fields("size: (96, 54)", &nodes, ["day", "space", "murky"]);
    assert_eq!(space, murky);
    for (day, space) in day.chunks(96 * 54).zip(space.chunks(96 * 54)) {
        assert!(space[..96].iter().all(|&sky| sky < 0.003) && day[..96].iter().all(|&sky| sky > 0.2));
        let [day, space] = [day, space].map(|picture| &picture[96 * 30..]);
        assert!(share(space, |land| land > 0.4) > 0.05);
        assert!(share(space, |land| land < 0.15) > 0.2 + share(day, |land| land < 0.15));
    }
}
