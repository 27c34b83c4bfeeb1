//! The sun, the sky and the air at each tree and rock that the camera may see.

use super::lanes::{Lanes, WIDEST};
use super::objects::{ObjectModels, ObjectSprites, ObjectView, PlacedObject};
use super::shader::Shader;
use super::vector::{Vec3, grey, vector};
use fearless_simd::Simd;
use landloom_core::simd::dispatch;
use landloom_core::{Context, Result};

/// The sprites that the picture needs.
pub(super) fn sprites(
    cx: &Context,
    shader: &Shader,
    objects: &[PlacedObject],
    models: &ObjectModels,
    samples: usize,
) -> Result<ObjectSprites> {
    let shown: Vec<_> = objects.iter().filter(|object| ObjectView::may_show(object, &shader.camera)).collect();
    ObjectSprites::new(cx, models, &shown, &shader.camera, samples)
}

/// The objects in view, lit, and sorted by distance.
pub(super) fn views<'a>(
    cx: &Context,
    shader: &Shader,
    objects: &[PlacedObject],
    sprites: &'a ObjectSprites,
) -> Result<Vec<ObjectView<'a>>> {
    const RUN: usize = 64 * WIDEST;
    let camera = &shader.camera;
    let shown = (0..).zip(objects).filter(|(_, object)| ObjectView::may_show(object, camera));
    let mut shown: Vec<(f32, u32)> =
        shown.map(|(n, object)| ((object.middle() - camera.position).dot(camera.forward), n)).collect();
    shown.sort_unstable_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
    let shown: Vec<u32> = shown.into_iter().map(|(_, number)| number).collect();
    let mut views: Vec<_> = shown.iter().map(|&n| ObjectView::new(&objects[n as usize], camera, sprites)).collect();
    let runs: Vec<_> = views.chunks_mut(RUN).zip(shown.chunks(RUN)).collect();
    cx.for_each(runs, |(views, numbers)| {
        dispatch!(shader.terrain.level, simd => light(simd, shader, objects, numbers, views));
        for (view, &number) in views.iter_mut().zip(numbers) {
            shade(shader, &objects[number as usize], number, view);
        }
    })?;
    Ok(views)
}

/// Sets what the land, the clouds and the air do to each object.
#[inline(always)]
fn light<S: Simd>(simd: S, shader: &Shader, objects: &[PlacedObject], numbers: &[u32], views: &mut [ObjectView]) {
    for (views, numbers) in views.chunks_mut(Lanes::<S>::LEN).zip(numbers.chunks(Lanes::<S>::LEN)) {
        let mut places = [[0.0; WIDEST]; 3];
        for (lane, &number) in numbers.iter().enumerate() {
            let Vec3 { x, y, z } = objects[number as usize].foot;
            [places[0][lane], places[1][lane], places[2][lane]] = [x, y, z];
        }
        let foot = vector(
            Lanes::load(simd, &places[0], 0),
            Lanes::load(simd, &places[1], 0),
            Lanes::load(simd, &places[2], 0),
        );
        let ray = foot - shader.camera.position;
        let length = ray.dot(ray).sqrt();
        let haze = shader.through_air(grey(length.splat(0.0)), ray.unit(), length, foot.z);
        let through = shader.through_air(grey(length.splat(1.0)), ray.unit(), length, foot.z) - haze;
        let sunshine = shader.sunshine_over_objects(foot);
        let open = shader.terrain.surface(foot.x, foot.y).open;
        let under_crowns = match &shader.object_shadows {
            Some(shadows) => open * shadows.open(foot.x, foot.y),
            None => open,
        };
        for (lane, view) in views.iter_mut().enumerate() {
            view.haze = vector(haze.x.0[lane], haze.y.0[lane], haze.z.0[lane]);
            view.through = vector(through.x.0[lane], through.y.0[lane], through.z.0[lane]);
            view.sunshine = [sunshine.0[lane]; 3];
            view.open = [under_crowns.0[lane], open.0[lane]];
        }
    }
}

/// Adds the shadows of other objects, at three heights and on both flanks.
fn shade(shader: &Shader, object: &PlacedObject, number: u32, view: &mut ObjectView) {
    let Some(shadows) = shader.object_shadows.as_ref().filter(|_| view.sunshine[0] > 0.0) else { return };
    let sun = shader.sky.sun;
    for (sunshine, (up, out)) in view.sunshine.iter_mut().zip([(0.15, 0.15), (0.5, 0.12), (0.9, 0.03)]) {
        let [left, right] = [-out, out].map(|side| {
            let offset = vector(sun.x * out - sun.y * side, sun.y * out + sun.x * side, up);
            shadows.sunshine(object.foot + offset * object.size, 0.2 * object.size, Some(number))
        });
        *sunshine *= 0.5 * (left + right);
    }
}
