//! Fit polygons by part index, and the cache that a host serves them from.

use std::sync::Arc;

use offcut_geometry::Orientation;
use offcut_geometry::fit::{self, Region};

use crate::nfp::{NfpCache, Operand, Store};
use crate::{Part, Placement, Problem, Sheet, Stock};

/// The index of a part, and how it is turned.
pub type Turned = (usize, Orientation);

/// Sets of positions for a part's origin, with spacing and margin built in. Any thread may ask. Each answer is
/// copied from the host's cache, so keep those that an inner loop needs.
///
/// # Panics
/// If an index is out of range, or a number is not finite.
pub trait Fits: Sync {
    /// Where `moving` would be too near `fixed`, which lies at the origin.
    fn no_fit(&self, fixed: Turned, moving: Turned) -> Arc<Region>;

    /// Where `part` lies on the empty `stock`.
    fn inner_fit(&self, stock: usize, part: Turned) -> Arc<Region>;

    /// Where `part` can be added to `sheet`.
    fn free_region(&self, sheet: &Sheet, part: Turned) -> Region;
}

/// Computes the fit polygons of one problem, and keeps the most recently used within 256 MiB.
#[derive(Default)]
pub struct FitCache {
    parts: Vec<Part>,
    stocks: Vec<Stock>,
    slack: f64,
    no_fits: NfpCache,
    /// By stock, part, the bits of the rotation, and mirroring.
    inner_fits: Store<(usize, usize, u64, bool)>,
}

impl FitCache {
    /// An empty cache for `problem`.
    pub fn new(problem: &Problem) -> Self {
        let (parts, stocks, slack) = (problem.parts.clone(), problem.stocks.clone(), problem.slack);
        Self { parts, stocks, slack, no_fits: NfpCache::new(slack), inner_fits: Store::default() }
    }
}

impl Fits for FitCache {
    fn no_fit(&self, fixed: Turned, moving: Turned) -> Arc<Region> {
        let operand = |(part, orientation): Turned| Operand::new(part, &self.parts[part].padded, orientation);
        Arc::new(self.no_fits.no_fit(operand(fixed), operand(moving)))
    }

    fn inner_fit(&self, stock: usize, part: Turned) -> Arc<Region> {
        assert!(part.1.rotation.is_finite(), "the rotation is not finite");
        self.inner_fits.get_or_insert((stock, part.0, part.1.rotation.to_bits(), part.1.mirror), || {
            let polygon = self.parts[part.0].polygon.transformed(part.1.into());
            let mut region = Region::default();
            for piece in &self.stocks[stock].usable {
                region.append(fit::inner_fit(piece, &polygon, self.slack));
            }
            region
        })
    }

    fn free_region(&self, sheet: &Sheet, part: Turned) -> Region {
        let inner = self.inner_fit(sheet.stock, part);
        if inner.is_empty() {
            return Region::default();
        }
        let in_place = |&Placement { part: fixed, pose }: &Placement| {
            assert!(pose.position.is_finite(), "the position is not finite");
            self.no_fit((fixed, pose.orientation), part).translated(pose.position)
        };
        fit::free_region(&inner, &sheet.placements.iter().map(in_place).collect::<Vec<_>>(), self.slack)
    }
}
