use super::Smooth;
use landloom_core::blur::reflect;
use landloom_core::harness::NodeHarness;
use landloom_core::random::Stream;
use landloom_core::{Field, Image, Rect, simd};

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
                let mut harness = NodeHarness::new(count, 1);
                let input = harness.field(move |x, _| f32::from(x as usize == spike));
                let exact = exact_weights(sigma, count, spike as i64);
                for ((error, value), exact) in errors.iter_mut().zip(harness.fill(&smooth(input, sigma))).zip(exact) {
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
    let mut harness = NodeHarness::new(width, height);
    harness.map.cell = 2.0;
    let input = harness.samples(values.clone());
    let window = Rect::new(-90, -7, 300, 110);
    for sigma in SIGMAS {
        let blurred = harness.fill_window(&smooth(input, 2.0 * sigma), window);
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
    let mut harness = NodeHarness::new(420, 150);
    let input = harness.samples(random_values(420 * 150).iter().map(|value| value * 8848.0 - 400.0).collect());
    let whole = harness.map.rect.grown(160);
    let mut stream = Stream::new(2);
    for sigma in SIGMAS {
        let node = smooth(input, sigma);
        let expected = harness.fill_window(&node, whole);
        for (_, level) in simd::available().into_iter().cycle().take(9) {
            harness.simd = level;
            let (left, top) = (stream.below(whole.width - 70), stream.below(whole.height - 70));
            let window =
                Rect::new(whole.x + left as i64, whole.y + top as i64, 1 + stream.below(70), 1 + stream.below(70));
            for (y, row) in harness.fill_window(&node, window).chunks(window.width).enumerate() {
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
    let mut harness = NodeHarness::new(200, 60);
    let (level, step) = (harness.field(|_, _| 1234.567), harness.field(|x, y| f32::from(x + y > 150.0)));
    for sigma in SIGMAS {
        assert!(harness.fill(&smooth(level, sigma)).iter().all(|&value| value == 1234.567));
        assert!(harness.fill(&smooth(step, sigma)).iter().all(|value| (0.0..=1.0).contains(value)));
    }
}

#[test]
fn no_radius_or_no_mask_leaves_the_input_alone() {
    let values = random_values(40 * 9);
    let mut harness = NodeHarness::new(40, 9);
    let (input, mask) = (harness.samples(values.clone()), harness.field(|x, _| if x < 20.0 { -1.0 } else { 2.0 }));
    assert_eq!(harness.fill(&smooth(input, 0.0)), values);
    let (blurred, masked) = (harness.fill(&smooth(input, 3.0)), harness.fill(&Smooth { mask, ..smooth(input, 3.0) }));
    for (index, &value) in masked.iter().enumerate() {
        assert_eq!(value, if index % 40 < 20 { values[index] } else { blurred[index] });
    }
}

#[test]
fn each_channel_is_blurred_like_a_field() {
    let paint = |x: f64, y: f64| [f32::from(x > 9.0), f32::from(y > 7.0), 0.25, f32::from(x > y)];
    let mut harness = NodeHarness::new(37, 21);
    let image = harness.image(paint);
    let fields = [0, 1, 2, 3].map(|channel| harness.field(move |x, y| paint(x, y)[channel]));
    for (radius, mask) in [(2.0, Field::constant(1.0)), (9.0, harness.field(|_, y| y as f32 / 21.0))] {
        let expected = fields.map(|field| harness.fill(&Smooth { mask, ..smooth(field, radius) }));
        assert_eq!(harness.fill(&Smooth { input: image, radius, mask }), expected.concat());
    }
}
