//! Routes against brute force and the nearest-neighbour rule.

mod common;

use std::time::Duration;

use common::{nearest, passes, plates, route};
use offcut_plugin::geometry::Point;
use offcut_plugin::{Cut, OptionValue, SequencingProblem, Way};
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

/// Cuts with up to three ways each, under random precedence, on a lattice so coarse that points coincide.
fn scattered(count: usize, seed: u64) -> SequencingProblem {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
    let cut = |index: usize| {
        let after = (0..index).filter(|_| random.random_bool(1.0 / count as f64)).collect();
        let ways = random.random_range(1..=3);
        let mut point = || Point::new(random.random_range(0..8).into(), random.random_range(0..8).into());
        let ways = (0..ways).map(|_| Way { entry: point(), exit: point() }).collect();
        Cut { ways, length: 1.0, after, frees: Vec::new() }
    };
    SequencingProblem { origin: Point::ZERO, cuts: (0..count).map(cut).collect() }
}

fn least_travel(problem: &SequencingProblem, here: Point, done: u32) -> f64 {
    let is_done = |&cut: &usize| done & 1 << cut != 0;
    let ready = problem.cuts.iter().enumerate().filter(|(index, cut)| !is_done(index) && cut.after.iter().all(is_done));
    let ways = ready.flat_map(|(index, cut)| cut.ways.iter().map(move |way| (index, way)));
    ways.map(|(index, way)| here.distance(way.entry) + least_travel(problem, way.exit, done | 1 << index))
        .reduce(f64::min)
        .unwrap_or(here.distance(problem.origin))
}

#[test]
fn small_routes_are_nearly_always_the_shortest() {
    let excess = |seed: u64| {
        let problem = scattered(seed as usize % 7, seed);
        problem.travel(&route(&problem, &[], None)) - least_travel(&problem, problem.origin, 0)
    };
    let missed: Vec<f64> = (0..70).map(excess).filter(|excess| excess.abs() > 1e-9).collect();
    assert!(missed.len() <= 3, "{missed:?}");
}

#[test]
fn precedence_holds_across_stretches() {
    let problem = scattered(400, 1);
    assert!(problem.travel(&route(&problem, &[], None)) < 2.0 * problem.travel(&nearest(&problem)));
}

#[test]
fn beats_nearest_neighbour_and_keeps_off_loose_pieces() {
    let problem = plates(90, 1);
    let (found, plain) = (route(&problem, &[], None), nearest(&problem));
    assert!(problem.travel(&found) < 0.85 * problem.travel(&plain));
    assert!(passes(&problem, &plain) > 0);
    assert_eq!(passes(&problem, &found), 0);
}

#[test]
fn avoiding_can_be_turned_off() {
    let problem = plates(150, 1);
    let careless = route(&problem, &[("avoid", OptionValue::Number(0.0))], None);
    assert!(passes(&problem, &careless) > passes(&problem, &route(&problem, &[], None)));
}

#[test]
fn a_route_is_reported_even_with_no_time() {
    let problem = plates(300, 3);
    assert_eq!(route(&problem, &[], Some(Duration::ZERO)).len(), problem.cuts.len());
}

#[test]
fn the_same_seed_gives_the_same_route() {
    let problem = plates(30, 4);
    assert_eq!(route(&problem, &[], None), route(&problem, &[], None));
}
