//! Prints the job file of a random cabinet shop's order, for benchmarks.
//!
//! `cargo run --release -p offcut-guillotine --example cut-list -- [SEED [PANELS [SIZES [STAGES]]]]`

use std::collections::BTreeSet;
use std::error::Error;
use std::ops::RangeInclusive;

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

/// The lengths of the panels, in millimetres: from a drawer's side to a worktop's.
const LENGTHS: RangeInclusive<u32> = 250..=1600;
/// Their widths: from a rail's to a door's.
const WIDTHS: RangeInclusive<u32> = 80..=700;
/// The fraction of sizes that must follow the grain.
const GRAINED: f64 = 0.5;

fn main() -> Result<(), Box<dyn Error>> {
    let numbers: Vec<usize> = std::env::args().skip(1).map(|word| word.parse()).collect::<Result<_, _>>()?;
    let number = |index: usize, default: usize| numbers.get(index).copied().unwrap_or(default);
    let (seed, panels, sizes) = (number(0, 1), number(1, 2000), number(2, 200));
    if sizes == 0 || sizes > panels.min(LENGTHS.count() * WIDTHS.count()) {
        return Err("SIZES must be at least 1, and no more than PANELS or the sizes that exist".into());
    }
    let mut random = Xoshiro256PlusPlus::seed_from_u64(seed as u64);
    let mut distinct = BTreeSet::new();
    while distinct.len() < sizes {
        distinct.insert((random.random_range(LENGTHS), random.random_range(WIDTHS)));
    }
    let mut quantities = vec![1; sizes];
    for _ in sizes..panels {
        quantities[random.random_range(0..sizes)] += 1;
    }

    println!("units = \"mm\"\nobjective = \"sheets\"\nguillotine = true\nspacing = 4");
    if let Some(stages) = numbers.get(3) {
        println!("stages = {stages}");
    }
    println!("\n[[sheet]]\nsize = [2440, 1220]\ncost = 1");
    for (index, ((length, width), quantity)) in distinct.into_iter().zip(quantities).enumerate() {
        let rotations = if random.random_bool(GRAINED) { "[0]" } else { "[0, 90]" };
        println!("\n[[part]]\nname = \"panel-{}\"\nsize = [{length}, {width}]", index + 1);
        println!("quantity = {quantity}\nrotations = {rotations}");
    }
    Ok(())
}
