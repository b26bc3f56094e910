//! One kind of part in millimetres, with the work that all its copies share.

use std::sync::OnceLock;

use offcut_core::Part;
use offcut_geometry::{Bounds, Mark, Path, Shape, Units};
use offcut_model::{Feature, Features, Operation};
use rayon::prelude::*;

use crate::loops::Loops;
use crate::machine::{Machine, Process};
use crate::milling::{self, Milled};

pub(crate) struct Kind {
    pub(crate) name: String,
    pub(crate) shape: Shape,
    /// Its bounding box as drawn.
    pub(crate) size: Bounds,
    pub(crate) marks: Vec<Mark>,
    pub(crate) features: Features,
    loops: OnceLock<Vec<Loops>>,
    /// For plain copies, and for mirrored ones.
    milled: [OnceLock<Vec<Milled>>; 2],
}

impl Kind {
    pub(crate) fn of(part: &Part, units: Units) -> Self {
        let scale = units.millimetres();
        let shape = part.shape.scaled(scale);
        Self {
            name: part.name.clone(),
            size: shape.bounds(),
            shape,
            marks: part
                .marks
                .iter()
                .map(|mark| Mark { path: mark.path.scaled(scale), layer: mark.layer.clone() })
                .collect(),
            features: Features::default(),
            loops: OnceLock::new(),
            milled: Default::default(),
        }
    }

    /// Forgets what was planned, and takes `features`.
    pub(crate) fn set_features(&mut self, features: Features) {
        (self.features, self.milled) = (features, Default::default());
    }

    /// The loops of its outline, then of each hole; none until it is [prepared](Self::prepare).
    pub(crate) fn loops(&self) -> &[Loops] {
        self.loops.get().map_or(&[], Vec::as_slice)
    }

    /// What a router mills before the part is cut out; nothing until it is [prepared](Self::prepare).
    pub(crate) fn milled(&self, mirrored: bool) -> &[Milled] {
        self.milled[usize::from(mirrored)].get().map_or(&[], Vec::as_slice)
    }

    /// The holes that the contour tool cannot enter, with their indices among the contours.
    pub(crate) fn narrow_holes(&self) -> impl Iterator<Item = (usize, &Path)> {
        self.shape.contours().enumerate().skip(1).filter(|&(index, _)| self.loops()[index].loops.is_empty())
    }

    /// Plans what its copies share, unless that is done.
    pub(crate) fn prepare(&self, machine: &Machine, mirrored: bool) {
        // The work is done outside `get_or_init`: a thread that waits for rayon could take up a task that waits for
        // the same cell.
        if self.loops.get().is_none() {
            let contours: Vec<&Path> = self.shape.contours().collect();
            let loops = contours.par_iter().enumerate().map(|(index, contour)| Loops::of(contour, index > 0, machine));
            let loops = loops.collect();
            self.loops.get_or_init(|| loops);
        }
        let cell = &self.milled[usize::from(mirrored)];
        if machine.process == Process::Router && cell.get().is_none() {
            let milled = milling::plan(&self.shape, self.features_to_mill(machine), machine, mirrored);
            cell.get_or_init(|| milled);
        }
    }

    fn features_to_mill(&self, machine: &Machine) -> Vec<Feature> {
        let is_milled = |feature: &&Feature| {
            feature.operation.is_blind() || (feature.operation == Operation::Fill && machine.marks.enabled)
        };
        let holes = self.narrow_holes().filter(|_| machine.tools.len() > 1).map(|(index, hole)| {
            let mut feature = Feature::new(Operation::Cut, hole.clone());
            feature.style = self.features.contour_style(index);
            feature
        });
        self.features.features.iter().filter(is_milled).cloned().chain(holes).collect()
    }
}
