//! Cycles and bounds against brute force.

mod common;

use common::{grid, islands, lines, paper_grid, solve};
use offcut_plugin::geometry::Point;
use offcut_plugin::{Failure, SequencingProblem, Way, testing};
use offcut_postman::Postman;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

const STEPS: u64 = 1_000_000;

/// The least travel, by dynamic programming over the set of cuts done and the last way taken.
fn least_travel(problem: &SequencingProblem) -> f64 {
    let mut reached: Vec<Vec<(Point, f64)>> = vec![Vec::new(); 1 << problem.cuts.len()];
    reached[0].push((problem.origin, 0.0));
    let arrive = |ends: &[(Point, f64)], to: Point| {
        ends.iter().map(|end| end.1 + end.0.distance(to)).fold(f64::INFINITY, f64::min)
    };
    for done in 0..reached.len() {
        for (index, cut) in problem.cuts.iter().enumerate() {
            if done >> index & 1 == 0 && cut.after.iter().all(|other| done >> other & 1 == 1) {
                let next: Vec<_> = cut.ways.iter().map(|way| (way.exit, arrive(&reached[done], way.entry))).collect();
                reached[done | 1 << index].extend(next);
            }
        }
    }
    arrive(&reached[reached.len() - 1], problem.origin)
}

/// Lines between points of a lattice, so that some meet, repeat, have no length or touch the origin.
fn on_lattice(count: usize, side: i32, random: &mut Xoshiro256PlusPlus) -> SequencingProblem {
    let mut point = || Point::new(random.random_range(0..side).into(), random.random_range(0..side).into());
    lines((0..count).map(|_| (point(), point())))
}

#[test]
fn small_cycles_are_shortest_and_proven() {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
    for case in 0..300 {
        let problem = match case % 5 {
            0 => islands(1 + case % 3, true, &mut random),
            1 => islands(case % 11, false, &mut random),
            2 => grid(1 + case % 4, 1 + case % 3, false, &mut random),
            _ => on_lattice(case % 11, 2 + case as i32 % 6, &mut random),
        };
        let ((route, bound), least) = (solve(&problem, STEPS), least_travel(&problem));
        assert!((problem.travel(&route) - least).abs() <= 1e-7 * least, "case {case}");
        assert!((bound - least).abs() <= 1e-7 * least, "case {case}: {bound} for {least}");
    }
}

#[test]
fn bounds_hold_when_the_search_is_cut_short() {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(2);
    for steps in 0..150 {
        let problem = islands(9, false, &mut random);
        assert!(solve(&problem, steps * steps).1 <= least_travel(&problem) * (1.0 + 1e-7), "{steps} steps");
    }
}

#[test]
fn precedence_and_closed_contours_are_honoured_and_bounded() {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(3);
    for case in 0..100 {
        let mut problem = on_lattice(8, 6, &mut random);
        for (index, cut) in problem.cuts.iter_mut().enumerate() {
            cut.after = (0..index).filter(|_| random.random_bool(0.1)).collect();
            match random.random_range(0..6) {
                0 => cut.ways.iter_mut().for_each(|way| way.exit = way.entry),
                1 => cut.ways.truncate(1),
                2 if case % 2 == 0 => cut.ways.push(Way { entry: Point::ZERO, exit: Point::new(5.0, 5.0) }),
                _ => {}
            }
        }
        assert!(solve(&problem, 2000).1 <= least_travel(&problem) + 1e-7, "case {case}");
    }
}

#[test]
fn a_large_grid_is_proven_by_one_matching_and_scored_in_long_runs() {
    let problem = grid(30, 20, true, &mut Xoshiro256PlusPlus::seed_from_u64(4));
    let (route, bound) = solve(&problem, 0);
    assert!((problem.travel(&route) - bound).abs() < 1e-6);
    let ways: Vec<Way> = route.iter().map(|step| problem.cuts[step.cut].ways[step.way]).collect();
    let heading = |way: Way| (way.exit - way.entry).unit();
    let turns = ways.windows(2).filter(|pair| heading(pair[0]).dot(heading(pair[1])) < 0.5).count();
    assert!(turns < 2 * (30 + 20), "{turns} turns");
}

#[test]
fn grids_of_whole_lines_agree_with_brute_force_for_every_parity() {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(6);
    for case in 0..60 {
        let problem = paper_grid(2 + case % 5, 2 + case % 3, case % 4 == 0, &mut random);
        let ((route, bound), least) = (solve(&problem, STEPS), least_travel(&problem));
        assert!((problem.travel(&route) - least).abs() <= 1e-7 * least, "case {case}");
        assert!((bound - least).abs() <= 1e-7 * least, "case {case}: {bound} for {least}");
        assert!(solve(&problem, 20 * u64::from(case)).1 <= least * (1.0 + 1e-7), "case {case}, cut short");
    }
}

#[test]
fn the_largest_grid_of_the_paper_is_proven() {
    let problem = paper_grid(30, 20, true, &mut Xoshiro256PlusPlus::seed_from_u64(0));
    let (route, bound) = solve(&problem, 5 * STEPS);
    assert!((problem.travel(&route) - bound).abs() < 1e-2, "{bound} for {}", problem.travel(&route));
}

#[test]
fn cuts_that_wait_for_each_other_are_refused() {
    let mut problem = islands(2, false, &mut Xoshiro256PlusPlus::seed_from_u64(5));
    (problem.cuts[0].after, problem.cuts[1].after) = (vec![1], vec![0]);
    let outcome = testing::route::<Postman>(&problem, &testing::settings::<Postman>(STEPS));
    assert!(matches!(outcome, Err(Failure::Unsuitable(_))));
}
