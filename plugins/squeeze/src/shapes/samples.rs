//! Shapes for the tests, and their depths the slow way.

use offcut_plugin::geometry::{Bounds, Point, Polygon, edges};
use rand::prelude::*;

use crate::Random;

/// A jagged polygon with a hole, within 10 of the origin.
pub fn star(random: &mut Random) -> Polygon {
    let count = random.random_range(5..90);
    let spoke = |index: u32| Point::from_angle(std::f64::consts::TAU * f64::from(index) / f64::from(count));
    let outline = (0..count).map(|index| spoke(index) * random.random_range(3.0..10.0)).collect();
    Polygon::new(outline, vec![Bounds::from_size(1.0, 1.0).corners().to_vec()])
}

/// The distance from `point` to the nearest edge of `polygon`, negative outside.
pub fn depth_in(polygon: &Polygon, point: Point) -> f64 {
    let distances = polygon.rings().flat_map(|ring| edges(ring)).map(|(a, b)| point.distance(point.nearest_on(a, b)));
    distances.fold(f64::INFINITY, f64::min) * if polygon.contains(point) { 1.0 } else { -1.0 }
}
