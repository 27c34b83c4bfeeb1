use super::mirror::reflect;
use super::smooth::Smooth;
use crate::random::Stream;
use crate::rig::Rig;
use crate::{Field, Image, Rect, simd};

const SIGMAS: [f64; 11] = [0.1, 0.4, 1.0, 2.0, 5.0, 5.1, 7.3, 16.1, 32.0, 69.0, 1e6];

fn smooth(input: Field, radius: f64) -> Smooth {
    Smooth { input: Image(input.into()), radius, ..Smooth::default() }
}

fn random_values(count: usize) -> Vec<f32> {
    let mut stream = Stream::new(1);
    (0..count).map(|_| stream.unit().round() as f32).collect()
}

/// The exact weight of each of `count` mirrored samples in the output at `index`.
fn exact_weights(sigma: f64, count: usize, index: i64) -> Vec<f64> {
    let sigma = sigma.min(4.0 * count as f64);
    let reach = (7.0 * sigma) as i64 + 1;
    let mut weights = vec![0.0; count];
    for gap in -reach..=reach {
        weights[reflect(index + gap, count)] += libm::exp(-((gap * gap) as f64) / (2.0 * sigma * sigma));
    }
    let total: f64 = weights.iter().sum();
    weights.iter().map(|weight| weight / total).collect()
}

/// Half the summed error of the weights is the worst that any input from 0 to 1 can do along one
/// axis, and the two axes add up.
#[test]
fn no_input_is_further_than_promised_from_the_exact_blur() {
    for count in [1, 2, 3, 5, 9, 13, 33, 120] {
        for sigma in SIGMAS {
            let mut errors = vec![0.0; count];
            for spike in 0..count {
                let mut rig = Rig::new(count, 1);
                let input = rig.field(move |x, _| f32::from(x as usize == spike));
                let exact = exact_weights(sigma, count, spike as i64);
                for ((error, value), exact) in errors.iter_mut().zip(rig.fill(&smooth(input, sigma))).zip(exact) {
                    *error += (f64::from(value) - exact).abs() / 2.0;
                }
            }
            assert!(errors.iter().all(|&error| error < 0.001), "{count} pixels, sigma {sigma}: {errors:?}");
        }
    }
}

#[test]
fn matches_a_plain_blur_on_the_map_and_past_its_border() {
    let (width, height) = (75, 46);
    let values = random_values(width * height);
    let mut rig = Rig::new(width, height);
    rig.map.cell = 2.0;
    let input = rig.samples(values.clone());
    let window = Rect::new(-90, -7, 300, 110);
    for sigma in SIGMAS {
        let blurred = rig.fill_window(&smooth(input, 2.0 * sigma), window);
        for index in (0..blurred.len()).step_by(97) {
            let across = exact_weights(sigma, width, window.x + (index % window.width) as i64);
            let down = exact_weights(sigma, height, window.y + (index / window.width) as i64);
            let weight = |pixel: usize| across[pixel % width] * down[pixel / width];
            let exact: f64 = values.iter().enumerate().map(|(pixel, &value)| weight(pixel) * f64::from(value)).sum();
            assert!((f64::from(blurred[index]) - exact).abs() < 0.001, "sigma {sigma}, pixel {index}");
        }
    }
}

#[test]
fn any_window_at_any_level_is_a_crop_of_the_whole() {
    let mut rig = Rig::new(420, 150);
    let input = rig.samples(random_values(420 * 150).iter().map(|value| value * 8848.0 - 400.0).collect());
    let whole = rig.map.rect.grown(160);
    let mut stream = Stream::new(2);
    for sigma in SIGMAS {
        let node = smooth(input, sigma);
        let expected = rig.fill_window(&node, whole);
        for (_, level) in simd::available().into_iter().cycle().take(9) {
            rig.simd = level;
            let (left, top) = (stream.below(whole.width - 70), stream.below(whole.height - 70));
            let window =
                Rect::new(whole.x + left as i64, whole.y + top as i64, 1 + stream.below(70), 1 + stream.below(70));
            for (y, row) in rig.fill_window(&node, window).chunks(window.width).enumerate() {
                assert_eq!(
                    row,
                    &expected[(top + y) * whole.width + left..][..window.width],
                    "sigma {sigma}, {window:?}"
                );
            }
        }
    }
}

#[test]
fn level_ground_stays_level_and_a_mask_stays_in_range() {
    let mut rig = Rig::new(200, 60);
    let (level, step) = (rig.field(|_, _| 1234.567), rig.field(|x, y| f32::from(x + y > 150.0)));
    for sigma in SIGMAS {
        assert!(rig.fill(&smooth(level, sigma)).iter().all(|&value| value == 1234.567));
        assert!(rig.fill(&smooth(step, sigma)).iter().all(|value| (0.0..=1.0).contains(value)));
    }
}

#[test]
fn no_radius_or_no_mask_leaves_the_input_alone() {
    let values = random_values(40 * 9);
    let mut rig = Rig::new(40, 9);
    let (input, mask) = (rig.samples(values.clone()), rig.field(|x, _| if x < 20.0 { -1.0 } else { 2.0 }));
    assert_eq!(rig.fill(&smooth(input, 0.0)), values);
    let (blurred, masked) = (rig.fill(&smooth(input, 3.0)), rig.fill(&Smooth { mask, ..smooth(input, 3.0) }));
    for (index, &value) in masked.iter().enumerate() {
        assert_eq!(value, if index % 40 < 20 { values[index] } else { blurred[index] });
    }
}

#[test]
fn each_channel_is_blurred_like_a_field() {
    let paint = |x: f64, y: f64| [f32::from(x > 9.0), f32::from(y > 7.0), 0.25, f32::from(x > y)];
    let mut rig = Rig::new(37, 21);
    let image = rig.image(paint);
    let fields = [0, 1, 2, 3].map(|channel| rig.field(move |x, y| paint(x, y)[channel]));
    for (radius, mask) in [(2.0, Field::constant(1.0)), (9.0, rig.field(|_, y| y as f32 / 21.0))] {
        let expected = fields.map(|field| rig.fill(&Smooth { mask, ..smooth(field, radius) }));
        assert_eq!(rig.fill(&Smooth { input: image, radius, mask }), expected.concat());
    }
}
