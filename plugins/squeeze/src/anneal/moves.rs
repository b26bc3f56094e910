//! The moves of the annealing: shifts, turns, jumps, swaps, and half turns of a few neighbours together.

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch, u16x16};
use rand::prelude::*;

use super::board::{Board, FORBIDDEN, MIDDLE, Spot};
use super::grid::{Cells, LINE};
use crate::Random;
use crate::nest::Nest;
use crate::shapes::Catalog;

/// The probabilities of the moves other than a shift.
const TURN_CHANCE: f64 = 0.06;
const JUMP_CHANCE: f64 = 0.08;
const SWAP_CHANCE: f64 = 0.19;
const GROUP_CHANCE: f64 = 0.06;
/// A piece is moved as often as this power of its size says. The large ones decide the layout, and are hard to move.
const SIZE_POWER: f64 = 0.7;
/// Pieces are swapped if their sizes differ by less than this factor.
const SWAP_RATIO: f64 = 1.9;
/// The most pieces in a group.
const MAX_GROUP: usize = 4;
/// A piece that has landed is shifted again if it is at most this many temperatures short of being accepted.
const NEAR_MISS: f32 = 17.0;
/// The length of the lists from which pieces and random energies are drawn.
const DRAWS: usize = 1024;
/// Makes the logarithm of an exponential variate positive, nearly always.
const NOISE_OFFSET: f32 = 8.0;

/// Random bits, used a few at a time.
struct Bits(u64);

impl Bits {
    /// A number below `count`. Each takes 12 of the 64 bits.
    #[inline(always)]
    fn below(&mut self, count: usize) -> usize {
        self.0 = self.0.rotate_right(12);
        (((self.0 >> 32) * count as u64) >> 32) as usize
    }
}

/// What a piece may do.
struct Choices {
    oriented_parts: Vec<usize>,
    /// The pieces that it may swap with.
    partners: Vec<usize>,
    /// How much its energy counts in the mean. Small pieces lie in gaps, and say little of how tight a nest is.
    weight: f64,
}

/// A Markov chain of nests.
pub struct Chain<'g> {
    /// The present nest.
    pub board: Board<'g>,
    random: Random,
    /// By piece.
    choices: Vec<Choices>,
    /// Each piece, the more often the larger it is.
    draws: Vec<usize>,
    /// For each oriented part, itself after a half turn, or as it is if it may not turn so.
    opposites: Vec<usize>,
    /// Exponential variates, and their logarithms.
    variates: Vec<(f32, f32)>,
    /// The logarithms at the present temperature. The least of energy plus noise is a draw from the Boltzmann
    /// distribution (the Gumbel-max method).
    noise: Vec<u16>,
    temperature: f32,
}

impl<'g> Chain<'g> {
    /// The chain from `board`, which holds the pieces of `nest`.
    pub fn new(board: Board<'g>, catalog: &Catalog<'_>, nest: &Nest, mut random: Random) -> Self {
        let parts: Vec<usize> = nest.pieces.iter().map(|piece| catalog.oriented_parts[piece.oriented].part).collect();
        let choices = parts.iter().map(|&part| {
            let kind = &catalog.kinds[part];
            let is_alike = |other: usize| (catalog.kinds[other].size / kind.size).ln().abs() < SWAP_RATIO.ln();
            Choices {
                weight: kind.size.powi(2),
                oriented_parts: kind.oriented_parts[..kind.chosen].to_vec(),
                partners: (0..parts.len()).filter(|&other| parts[other] != part && is_alike(parts[other])).collect(),
            }
        });
        let weights: Vec<f64> = parts.iter().map(|&part| catalog.kinds[part].size.powf(SIZE_POWER)).collect();
        let scale = DRAWS as f64 / weights.iter().sum::<f64>();
        let draws =
            weights.iter().enumerate().flat_map(|(piece, weight)| vec![piece; (weight * scale).ceil() as usize]);
        let opposites = catalog.oriented_parts.iter().enumerate().map(|(index, own)| {
            let is_opposite = |&other: &usize| {
                let other = catalog.oriented_parts[other].orientation;
                let turn = (other.rotation - own.orientation.rotation).rem_euclid(360.0);
                other.mirror == own.orientation.mirror && (turn - 180.0).abs() < 1e-6
            };
            catalog.kinds[own.part].oriented_parts.iter().copied().find(is_opposite).unwrap_or(index)
        });
        let variates =
            (0..DRAWS + LINE).map(|_| -(1.0 - random.random::<f32>()).ln()).map(|it| (it, it.ln())).collect();
        Self {
            board,
            random,
            choices: choices.collect(),
            draws: draws.collect(),
            opposites: opposites.collect(),
            variates,
            noise: vec![0; DRAWS + LINE],
            temperature: 0.0,
        }
    }

    /// Makes `moves` moves at `temperature`, and returns the mean energy of a piece, in which each pair's is shared.
    pub fn advance(&mut self, moves: usize, temperature: f64) -> f64 {
        self.temperature = temperature as f32;
        for (noise, (_, logarithm)) in self.noise.iter_mut().zip(&self.variates) {
            *noise = ((NOISE_OFFSET + logarithm) * self.temperature) as u16;
        }
        dispatch!(Level::new(), simd => self.run(simd, moves))
    }

    #[inline(always)]
    fn run<S: Simd>(&mut self, simd: S, moves: usize) -> f64 {
        let mut sum = 0.0;
        let [turn, jump, swap, group] = [TURN_CHANCE, JUMP_CHANCE, SWAP_CHANCE, GROUP_CHANCE].map(|chance| {
            sum += chance;
            (sum * DRAWS as f64) as usize
        });
        for _ in 0..moves {
            let mut bits = self.bits();
            let (piece, choice) = (self.draws[bits.below(self.draws.len())], bits.below(DRAWS));
            if choice >= group {
                let mut spot = self.board.lift(piece);
                self.shift(simd, &mut spot, &mut bits);
                self.board.put(piece, spot);
            } else if choice >= swap {
                self.turn_group(simd, piece);
            } else if choice >= jump {
                self.swap(simd, piece);
            } else {
                self.relocate(simd, piece, choice >= turn);
            }
        }
        let (mut total, mut weights) = (0.0, 0.0);
        for piece in 0..self.choices.len() {
            let spot = self.board.lift(piece);
            let weight = self.choices[piece].weight;
            total += weight * f64::from(self.board.energy(simd, spot));
            weights += weight;
            self.board.put(piece, spot);
        }
        0.5 * total / weights
    }

    #[inline(always)]
    fn bits(&mut self) -> Bits {
        Bits(self.random.random())
    }

    /// By how much a move may raise the energy, after Metropolis.
    #[inline(always)]
    fn allowance(&self, bits: &mut Bits) -> i32 {
        (self.variates[bits.below(DRAWS)].0 * self.temperature) as i32
    }

    /// `spot` with a random orientation of `piece`.
    #[inline(always)]
    fn turned(&self, piece: usize, spot: Spot, bits: &mut Bits) -> Spot {
        let choices = &self.choices[piece].oriented_parts;
        Spot { oriented: choices[bits.below(choices.len())], ..spot }
    }

    /// Draws a new position along `AXIS` by its energy, and returns that.
    #[inline(always)]
    fn draw<S: Simd, const AXIS: usize>(&self, simd: S, spot: &mut Spot, bits: &mut Bits) -> i32 {
        let energies = self.board.line::<S, AXIS>(simd, *spot);
        let noisy = energies.saturating_add(u16x16::from_slice(simd, &self.noise[bits.below(DRAWS)..][..LINE]));
        let least = noisy.reduce_min();
        let lane = noisy.simd_eq(least).to_bitmask().trailing_zeros() as usize % LINE;
        let lane = if least == FORBIDDEN { MIDDLE } else { lane };
        spot.at[AXIS] += lane as i32 - MIDDLE as i32;
        energies[lane].into()
    }

    /// Moves a lifted piece along x and then along y, and returns its energy.
    #[inline(always)]
    fn shift<S: Simd>(&self, simd: S, spot: &mut Spot, bits: &mut Bits) -> i32 {
        self.draw::<S, 0>(simd, spot, bits);
        self.draw::<S, 1>(simd, spot, bits)
    }

    /// Where a lifted piece settles near `spot`, and its energy there. It gets a second shift if that might bring its
    /// energy down to `aim`.
    #[inline(always)]
    fn land<S: Simd>(&mut self, simd: S, spot: Spot, aim: i32) -> Option<(Spot, i32)> {
        let (mut spot, mut bits) = (self.board.clamped(spot)?, self.bits());
        let mut energy = self.shift(simd, &mut spot, &mut bits);
        if energy > aim && energy <= aim + (NEAR_MISS * self.temperature) as i32 {
            energy = self.shift(simd, &mut spot, &mut bits);
        }
        Some((spot, energy))
    }

    /// Tries `piece` in a random orientation, and if it `jumps` at a random place.
    #[inline(always)]
    fn relocate<S: Simd>(&mut self, simd: S, piece: usize, jumps: bool) {
        let (mut spot, mut bits) = (self.board.lift(piece), self.bits());
        let mut target = self.turned(piece, spot, &mut bits);
        if jumps {
            let mut bits = self.bits();
            let range = self.board.range(target);
            target.at =
                [0, 1].map(|axis| range[axis] + bits.below((range[axis + 2] - range[axis] + 1).max(0) as usize) as i32);
        }
        if target != spot {
            let limit = self.draw::<S, 0>(simd, &mut spot, &mut bits) + self.allowance(&mut bits);
            spot = self.land(simd, target, limit).filter(|landed| landed.1 <= limit).map_or(spot, |landed| landed.0);
        }
        self.board.put(piece, spot);
    }

    /// Tries `piece` and another in each other's place, each in a random orientation.
    #[inline(always)]
    fn swap<S: Simd>(&mut self, simd: S, piece: usize) {
        let mut bits = self.bits();
        let partners = &self.choices[piece].partners;
        let Some(&partner) = partners.get(bits.below(partners.len())) else { return };
        let mut own = self.board.lift(piece);
        let mut limit = self.draw::<S, 0>(simd, &mut own, &mut bits) + self.allowance(&mut bits);
        let mut other = self.board.lift(partner);
        limit += self.board.energy(simd, other);

        // Half of the swaps align the centroids, and the others one corner of the boxes.
        let mut bits = self.bits();
        let alignment = bits.below(8);
        let [first, second] = [(piece, other), (partner, own)].map(|(mover, place)| {
            let mut spot = self.turned(mover, place, &mut bits);
            if alignment < 4 {
                let (old, new) = (self.board.cells(place), self.board.cells(spot));
                for side in [alignment & 2, 1 + 2 * (alignment & 1)] {
                    spot.at[side % 2] += old[side] - new[side];
                }
            }
            spot
        });
        if let Some((first, energy)) = self.land(simd, first, limit / 2).filter(|landed| landed.1 <= limit) {
            self.board.put(piece, first);
            if let Some((second, _)) = self.land(simd, second, limit - energy).filter(|it| it.1 <= limit - energy) {
                (own, other) = (first, second);
            }
        }
        self.board.put(piece, own);
        self.board.put(partner, other);
    }

    /// Tries a half turn of `piece` and some neighbours, within the box around them. They keep their fit to each other.
    #[inline(always)]
    fn turn_group<S: Simd>(&mut self, simd: S, piece: usize) {
        let (spot, mut bits) = (self.board.lift(piece), self.bits());
        let (mut members, mut count, mut around) = ([(piece, spot); MAX_GROUP], 1, self.board.cells(spot));
        let mut limit = self.board.energy(simd, spot) + self.allowance(&mut bits);
        for _ in 0..=bits.below(MAX_GROUP - 1) {
            let Some(next) = self.neighbour(simd, around) else { break };
            let spot = self.board.lift(next);
            limit += self.board.energy(simd, spot);
            (members[count], around) = ((next, spot), union(around, self.board.cells(spot)));
            count += 1;
        }
        for &(member, spot) in &members[..count] {
            let (oriented, old) = (self.opposites[spot.oriented], self.board.cells(spot));
            let new = self.board.grid.boxes[oriented];
            let at = [0, 1].map(|axis| around[axis] + around[axis + 2] - old[axis + 2] - new[axis]);
            match self.land(simd, Spot { oriented, at }, limit) {
                Some((landed, energy)) if energy <= limit => {
                    self.board.put(member, landed);
                    limit -= energy;
                }
                _ => return members[..count].iter().for_each(|&(member, spot)| self.board.put(member, spot)),
            }
        }
    }

    /// Of two random pieces that touch the box `around`, the one that enlarges it less for its size.
    #[inline(always)]
    fn neighbour<S: Simd>(&mut self, simd: S, around: Cells) -> Option<usize> {
        let (mut found, mut count, mut bits) = ([0; 32], 0, self.bits());
        self.board.overlapping(simd, [around[0] - 2, around[1] - 2, around[2] + 2, around[3] + 2], |piece| {
            found[count % 32] = piece;
            count += 1;
        });
        let growth = |piece: usize| {
            let cells = self.board.cells(self.board.spots[piece]);
            (area(union(around, cells)) - area(around)) / area(cells)
        };
        let [first, second] = [(); 2].map(|()| found[bits.below(count.min(32))]);
        (count > 0).then(|| if growth(first) <= growth(second) { first } else { second })
    }
}

fn union(a: Cells, b: Cells) -> Cells {
    [a[0].min(b[0]), a[1].min(b[1]), a[2].max(b[2]), a[3].max(b[3])]
}

fn area(cells: Cells) -> f32 {
    (cells[2] - cells[0]) as f32 * (cells[3] - cells[1]) as f32
}
