//! Prints how many cycles are proven shortest, and the largest gap left, on random sets of lines.
//!
//! `cargo run --release -p offcut-postman --example gaps -- [CASES] [STEPS] [PART OF A ROW'S NAME]`

#[path = "../tests/common/mod.rs"]
mod common;

use std::time::{Duration, Instant};

use common::{grid, islands, paper_grid, solve};
use offcut_plugin::SequencingProblem;
use rand::SeedableRng;
use rand_xoshiro::Xoshiro256PlusPlus;

type Maker = fn(&mut Xoshiro256PlusPlus) -> SequencingProblem;

const KINDS: [(&str, Maker); 13] = [
    ("30 x 20 whole, even", |random| paper_grid(30, 20, true, random)),
    ("30 x 20 whole, random", |random| paper_grid(30, 20, false, random)),
    ("29 x 20 whole, even", |random| paper_grid(29, 20, true, random)),
    ("29 x 20 whole, random", |random| paper_grid(29, 20, false, random)),
    ("30 x 19 whole, even", |random| paper_grid(30, 19, true, random)),
    ("30 x 19 whole, random", |random| paper_grid(30, 19, false, random)),
    ("30 x 20 split at crossings", |random| grid(30, 20, true, random)),
    ("100 x 100 split", |random| grid(100, 100, true, random)),
    ("20 separate lines", |random| islands(20, false, random)),
    ("50 separate lines", |random| islands(50, false, random)),
    ("200 separate lines", |random| islands(200, false, random)),
    ("10 separate rectangles", |random| islands(10, true, random)),
    ("40 separate rectangles", |random| islands(40, true, random)),
];

fn main() -> Result<(), std::num::ParseIntError> {
    let argument = |index, default: u64| std::env::args().nth(index).map_or(Ok(default), |text| text.parse());
    let (cases, steps) = (argument(1, 10)?, argument(2, 1_000_000)?);
    let wanted = std::env::args().nth(3).unwrap_or_default();
    println!("{:28}{:>8}{:>18}{:>12}", "lines", "proven", "gap in the cycle", "longest run");
    for (name, make) in KINDS.into_iter().filter(|kind| kind.0.contains(&wanted)) {
        let (mut proven, mut largest, mut longest) = (0, 0.0_f64, Duration::ZERO);
        for seed in 0..cases {
            let problem = make(&mut Xoshiro256PlusPlus::seed_from_u64(seed));
            let start = Instant::now();
            let (route, bound) = solve(&problem, steps);
            longest = longest.max(start.elapsed());
            let (travel, scored) = (problem.travel(&route), problem.cuts.iter().map(|cut| cut.length).sum::<f64>());
            proven += u32::from(travel - bound <= 1e-7 * travel);
            largest = largest.max(100.0 * (travel - bound) / (travel + scored));
        }
        println!("{name:28}{proven:>5}/{cases:<2}{largest:>17.4}%{:>10.3} s", longest.as_secs_f64());
    }
    Ok(())
}
