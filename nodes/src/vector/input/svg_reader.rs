//! From the shapes of an SVG drawing to lines and points on the map.

use super::shapes::{Shapes, excerpt, located};
use super::{rings, svg_markup::PlainSvg};
use crate::vector::curves;
use kurbo::{Affine, CubicBez, ParamCurve, Point, QuadBez, Rect};
use landloom_core::{Context, Error, Result};
use usvg::tiny_skia_path::PathSegment;
use usvg::{FillRule, Group, ImageHrefResolver, Node, Options, Resolvers, Tree};

/// How far a line may stray from its curve, as a share of the map's longer side.
const TOLERANCE: f64 = 1e-5;
/// A circle or ellipse no larger than this share of the page's longer side is a point.
const LARGEST_DOT: f64 = 0.02;

pub fn read(text: &str, layer: Option<&str>, shapes: &mut Shapes, cx: &Context) -> Result {
    let plain = PlainSvg::new(text, layer)?;
    let image_href =
        ImageHrefResolver { resolve_data: Box::new(|_, _, _, _| None), resolve_string: Box::new(|_, _, _| None) };
    let tree = Tree::from_str(&plain.text, &Options::default(), &Resolvers { image_href })
        .map_err(|error| Error::new(error.to_string()).hint("check the size of its page, and save it again"))?;
    let bounds = cx.bounds();
    let page = [tree.size().width(), tree.size().height()].map(f64::from);
    let stretch = [0, 1].map(|axis| bounds.size[axis] / page[axis]);
    let mut reader = SvgReader {
        plain: &plain,
        page_to_map: Affine::new([stretch[0], 0.0, 0.0, stretch[1], bounds.origin[0], bounds.origin[1]]),
        tolerance: TOLERANCE * bounds.size[0].max(bounds.size[1]),
        largest_dot: LARGEST_DOT * page[0].max(page[1]),
        shapes,
        cx,
    };
    reader.group(tree.root(), Affine::IDENTITY, layer.is_none())
}

struct SvgReader<'a> {
    plain: &'a PlainSvg,
    page_to_map: Affine,
    /// In metres.
    tolerance: f64,
    /// In the page's pixels.
    largest_dot: f64,
    shapes: &'a mut Shapes,
    cx: &'a Context<'a>,
}

fn point(at: usvg::tiny_skia_path::Point) -> Point {
    Point::new(at.x.into(), at.y.into())
}

/// The bounds of a path that is one upright ellipse, whichever element or commands drew it.
fn ellipse_bounds(path: &usvg::Path) -> Option<Rect> {
    let bounds = path.data().compute_tight_bounds()?;
    let bounds = Rect::new(bounds.left().into(), bounds.top().into(), bounds.right().into(), bounds.bottom().into());
    let is_on_rim = |at: Point| {
        let offset = at - bounds.center();
        (curves::length((offset.x / bounds.width(), offset.y / bounds.height()).into()) - 0.5).abs() < 0.02
    };
    let mut segments = path.data().segments();
    let Some(PathSegment::MoveTo(start)) = segments.next() else { return None };
    let mut last = point(start);
    for segment in segments {
        let curve = match segment {
            PathSegment::CubicTo(a, b, to) => CubicBez::new(last, point(a), point(b), point(to)),
            PathSegment::Close => continue,
            _ => return None,
        };
        last = [0.25, 0.5, 0.75, 1.0].into_iter().all(|t| is_on_rim(curve.eval(t))).then_some(curve.p3)?;
    }
    (curves::length(last - point(start)) < 0.05 * bounds.width()).then_some(bounds)
}

impl SvgReader<'_> {
    fn group(&mut self, group: &Group, parent_to_page: Affine, is_wanted: bool) -> Result {
        let own = group.transform();
        let to_page = parent_to_page * Affine::new([own.sx, own.ky, own.kx, own.sy, own.tx, own.ty].map(f64::from));
        for child in group.children() {
            self.cx.checkpoint()?;
            let is_wanted = is_wanted || self.plain.chosen.contains(child.id());
            match child {
                Node::Group(group) => self.group(group, to_page, is_wanted)?,
                // usvg also calls a shape invisible if its only paint was a pattern.
                Node::Path(path)
                    if is_wanted && (path.is_visible() || path.fill().is_none() && path.stroke().is_none()) =>
                {
                    let name = self.plain.labels.get(path.id()).map_or("", String::as_str);
                    self.path(path, to_page, name)
                        .map_err(|error| located(error, &format!("shape `{}`", excerpt(name))))?;
                }
                _ => {}
            }
        }
        Ok(())
    }

    fn path(&mut self, path: &usvg::Path, to_page: Affine, name: &str) -> Result {
        let to_map = self.page_to_map * to_page;
        let [a, b, c, d, ..] = to_page.as_coeffs();
        let across = |bounds: &Rect| {
            (curves::length((a, b).into()) * bounds.width()).max(curves::length((c, d).into()) * bounds.height())
        };
        if let Some(dot) = ellipse_bounds(path).filter(|bounds| across(bounds) <= self.largest_dot) {
            let at = to_map * dot.center();
            return self.shapes.add_point(landloom_core::Point::new([at.x, at.y], None));
        }
        let width =
            path.stroke().map(|stroke| (f64::from(stroke.width().get()) * to_map.determinant().abs().sqrt()) as f32);
        // A fill closes an open path, but a stroke shows that it was meant as a line.
        let is_area = path.fill().is_some() && path.stroke().is_none();
        let first_line = self.shapes.lines.len();
        let mut vertices = Vec::new();
        let mut last = Point::ZERO;
        for segment in path.data().segments() {
            let place = |at| to_map * point(at);
            let ends = match segment {
                PathSegment::MoveTo(to) => {
                    self.shapes.add_line(std::mem::take(&mut vertices), is_area, name);
                    vec![place(to)]
                }
                PathSegment::LineTo(to) => vec![place(to)],
                PathSegment::QuadTo(a, to) => {
                    curves::flatten(QuadBez::new(last, place(a), place(to)).raise(), self.tolerance).collect()
                }
                PathSegment::CubicTo(a, b, to) => {
                    curves::flatten(CubicBez::new(last, place(a), place(b), place(to)), self.tolerance).collect()
                }
                PathSegment::Close => {
                    self.shapes.add_line(std::mem::take(&mut vertices), true, name);
                    continue;
                }
            };
            for end in ends {
                vertices.push(self.shapes.vertex([end.x, end.y], None, width)?);
                last = end;
            }
        }
        self.shapes.add_line(vertices, is_area, name);
        let lines = &mut self.shapes.lines[first_line..];
        if path.fill().is_some_and(|fill| fill.rule() == FillRule::EvenOdd) {
            return rings::wind_even_odd(lines, self.cx);
        }
        rings::wind_nonzero(lines);
        Ok(())
    }
}
