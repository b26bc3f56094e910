//! Clears a pocket in laps that follow its walls, from the middle outwards.

use offcut_geometry::{Point, Segment};

use crate::curve::{TOLERANCE, samples};
use crate::index::{Curves, Region};
use crate::machine::{Machine, Parameters};
use crate::motion::{self, Mill, Sweep};
use crate::offset::left_of;
use crate::toolpath::{Role, Stroke, StrokeKind};
use crate::track::{Leg, Track};

/// The tool ramps in on a lap that it needs to go round at most this often, if the chain has one.
const PREFERRED_RAMP_LAPS: f64 = 4.0;

/// One closed lap, and the distance along it at which the tool joins and leaves it.
struct Lap {
    track: Track,
    at: f64,
}

impl Lap {
    fn point(&self) -> Point {
        self.track.point_at(self.at)
    }
}

/// What one tool clears of an area.
pub(super) struct Clearing<'a> {
    pub(super) area: &'a Region,
    pub(super) kind: StrokeKind,
    pub(super) parameters: Parameters,
    pub(super) machine: &'a Machine,
    /// Whether the laps run with the walls on their left.
    pub(super) reversed: bool,
}

impl Clearing<'_> {
    /// The strokes that clear all that is between `first` less the tool's radius and `last` from the walls.
    pub(super) fn strokes(&self, first: f64, last: f64) -> Vec<Stroke> {
        chains(self.levels(first, last)).iter().map(|chain| self.stroke(chain)).collect()
    }

    /// The laps at each distance from the walls, the outermost first.
    fn levels(&self, first: f64, last: f64) -> Vec<Vec<Track>> {
        let (radius, step) = (self.parameters.tool.radius(), self.machine.stepover(&self.parameters.tool));
        let (mut levels, mut distance, mut laps) = (Vec::new(), first, self.laps_at(first));
        while !laps.is_empty() {
            levels.push(laps);
            if distance + radius >= last - TOLERANCE {
                break;
            }
            // Laps that are at most a radius apart leave nothing between them. Wider ones can, at corners and in the
            // middle, and there the step is narrowed.
            laps = self.laps_at(distance + step);
            let narrow = radius - TOLERANCE;
            let edge = if step > narrow { self.laps_at(distance + narrow) } else { Vec::new() };
            (distance, laps) =
                if sweeps_all(&laps, &edge, radius) { (distance + step, laps) } else { (distance + narrow, edge) };
        }
        levels
    }

    fn laps_at(&self, distance: f64) -> Vec<Track> {
        let tracks = left_of(self.area, distance).into_iter().filter_map(|path| Track::along(&path));
        tracks.map(|track| if self.reversed { track.reversed() } else { track }).collect()
    }

    /// Each pass ramps in on one lap, steps in to the first, cuts every lap, and steps back.
    fn stroke(&self, chain: &[Lap]) -> Stroke {
        let (mut mill, passes) = (Mill::new(&self.parameters, self.machine), motion::passes(&self.parameters));
        let step_across = |mill: &mut Mill, from: &Lap, to: &Lap, depth| {
            mill.push(Leg { segment: Segment::line(from.point(), to.point()), role: Role::Link }, depth);
        };
        for (pass, (above, depth)) in passes.enumerate() {
            let shortest = motion::full_ramp(self.machine, depth - above) / PREFERRED_RAMP_LAPS;
            let entered = chain.iter().position(|lap| lap.track.length() >= shortest).unwrap_or(chain.len() - 1);
            let Lap { track, at } = &chain[entered];
            let ramp = motion::ramp_along(track, self.machine, depth - above);
            if pass > 0 {
                chain[entered..].windows(2).rev().for_each(|pair| step_across(&mut mill, &pair[1], &pair[0], above));
                mill.follow(track, Sweep::level(*at, at - ramp % track.length(), above));
            }
            mill.follow(track, Sweep { from: at - ramp, to: *at, depths: (above, depth) });
            mill.vertical(track.point_at(*at), Role::Cut, depth);
            chain[..=entered].windows(2).rev().for_each(|pair| step_across(&mut mill, &pair[1], &pair[0], depth));
            for (index, lap) in chain.iter().enumerate() {
                mill.follow(&lap.track, Sweep::level(lap.at, lap.at + lap.track.length(), depth));
                if let Some(next) = chain.get(index + 1) {
                    step_across(&mut mill, lap, next, depth);
                }
            }
        }
        let course = chain.iter().enumerate().flat_map(|(index, lap)| {
            let legs = lap.track.stretch(lap.at, lap.at + lap.track.length()).into_iter().map(|leg| leg.segment);
            legs.chain(chain.get(index + 1).map(|next| Segment::line(lap.point(), next.point())))
        });
        motion::stroke(self.kind, &self.parameters, course, mill.moves)
    }
}

/// Whether a tool of `radius` on `laps` sweeps every point of `edge`.
fn sweeps_all(laps: &[Track], edge: &[Track], radius: f64) -> bool {
    let made = Curves::unowned(laps.iter().flat_map(Track::segments));
    let points = |segment: Segment| samples(segment).map(|(point, _)| point).chain([segment.start]);
    edge.iter().flat_map(Track::segments).flat_map(points).all(|point| !made.clears_point(point, 0.95 * radius))
}

/// Links each lap to the nearest point of the level outside it, which it reaches without coming nearer to a wall than
/// that level is. A lap takes one link, and the other chains that reach it end. Those come first in the result.
fn chains(levels: Vec<Vec<Track>>) -> Vec<Vec<Lap>> {
    let (mut ended, mut growing): (Vec<Vec<Lap>>, Vec<Vec<Lap>>) = (Vec::new(), Vec::new());
    for tracks in levels.into_iter().rev() {
        let legs: Vec<(usize, usize)> =
            (0..tracks.len()).flat_map(|track| (0..tracks[track].legs().len()).map(move |leg| (track, leg))).collect();
        let curves = Curves::unowned(tracks.iter().flat_map(Track::segments));
        let mut arrivals: Vec<Option<(Vec<Lap>, f64)>> = tracks.iter().map(|_| None).collect();
        for chain in growing {
            let here = chain[chain.len() - 1].point();
            match curves.nearest(here).map(|(index, _)| legs[index]) {
                Some((track, leg)) if arrivals[track].is_none() => {
                    arrivals[track] = Some((chain, tracks[track].station_near(leg, here)));
                }
                _ => ended.push(chain),
            }
        }
        let extended = |(track, arrival): (Track, Option<(Vec<Lap>, f64)>)| {
            let (mut chain, at) = arrival.unwrap_or_default();
            chain.push(Lap { track, at });
            chain
        };
        growing = tracks.into_iter().zip(arrivals).map(extended).collect();
    }
    ended.into_iter().chain(growing).collect()
}
