//! Which ring lies in which.

use std::cell::OnceCell;

use offcut_geometry::{Bounds, Path, Point, Shape};

use super::index::{Boxes, Lines, Side, Tolerances};
use crate::sketch::Stroke;

/// A closed contour that does not cross itself.
pub(super) struct Ring {
    pub path: Path,
    pub pen: usize,
    pub bounds: Bounds,
    pub area: f64,
    /// Its place among the rings of the file.
    pub order: usize,
    /// The smallest ring around it.
    pub parent: Option<usize>,
    pub children: Vec<usize>,
    pub is_hole: bool,
    /// Whether it repeats an earlier ring, and so counts for nothing.
    pub is_repeat: bool,
    lines: OnceCell<Lines>,
}

/// Rings from the largest to the smallest, so that a parent comes before its children.
pub(super) struct Forest {
    pub rings: Vec<Ring>,
    /// Two rings, and a place where they cross.
    pub crossings: Vec<([usize; 2], Point)>,
    /// Where a hole touches its outline or another hole.
    pub pinches: Vec<Point>,
    boxes: Boxes,
}

/// How a ring lies to one that is no smaller.
enum Relation {
    Apart { contact: Option<Point> },
    Inside { contact: Option<Point> },
    Same,
    Crossing(Point),
}

impl Ring {
    pub fn lines(&self) -> &Lines {
        self.lines.get_or_init(|| Lines::new(self.path.segments()))
    }

    /// Cuts this ring wherever it meets `larger`, and looks on which side each piece is. Touching is no crossing.
    fn relation(&self, larger: &Self, tolerances: &Tolerances) -> Relation {
        let lines = larger.lines();
        if lines.near(self.bounds, tolerances).next().is_none() {
            let is_inside = lines.side(self.path.vertices[0].point, tolerances) == Side::Inside;
            return if is_inside { Relation::Inside { contact: None } } else { Relation::Apart { contact: None } };
        }
        let (mut seen, mut contact, mut is_known) = (None, None, false);
        for segment in self.path.segments().take_while(|_| tolerances.spend(1)) {
            // The side cannot change where the other ring is far away.
            if is_known && lines.near(segment.bounds(), tolerances).next().is_none() {
                continue;
            }
            let pieces = lines.pieces(segment, tolerances);
            for point in pieces.flat_map(|piece| [piece.start, piece.point_at(0.5)]).chain([segment.end]) {
                let side = lines.side(point, tolerances);
                is_known = side != Side::On;
                if !is_known {
                    contact = Some(point);
                } else if seen.replace(side).is_some_and(|before| before != side) {
                    return Relation::Crossing(contact.unwrap_or(point));
                }
            }
        }
        match seen {
            Some(Side::Inside) => Relation::Inside { contact },
            Some(_) => Relation::Apart { contact },
            None => Relation::Same,
        }
    }
}

impl Forest {
    /// Nests `strokes`. In a nest (`has_inlays`), a hole that is drawn twice has a part in it that fits exactly.
    pub fn new(strokes: Vec<Stroke>, has_inlays: bool, tolerances: &Tolerances) -> Self {
        let ring = |(order, Stroke { path, pen })| Ring {
            bounds: path.bounds(),
            area: path.signed_area().abs(),
            path,
            pen,
            order,
            parent: None,
            children: Vec::new(),
            is_hole: false,
            is_repeat: false,
            lines: OnceCell::new(),
        };
        let mut rings: Vec<Ring> = strokes.into_iter().enumerate().map(ring).collect();
        rings.sort_by(|one, other| other.area.total_cmp(&one.area));
        let boxes = Boxes::new(rings.iter().map(|ring| ring.bounds));
        let mut forest = Self { rings, crossings: Vec::new(), pinches: Vec::new(), boxes };
        (0..forest.rings.len()).for_each(|index| forest.place(index, has_inlays, tolerances));
        forest
    }

    fn place(&mut self, index: usize, has_inlays: bool, tolerances: &Tolerances) {
        let mut larger: Vec<usize> =
            self.near(self.rings[index].bounds, tolerances).filter(|&other| other < index).collect();
        larger.sort_unstable();
        let (mut parent, mut contacts, mut crossing) = (None, Vec::new(), None);
        // Whatever is larger than the parent and in the way crosses the parent too, and was found then.
        for &other in larger.iter().rev() {
            match self.rings[index].relation(&self.rings[other], tolerances) {
                Relation::Apart { contact } => contacts.extend(contact),
                Relation::Crossing(point) => crossing = Some(([index, other], point)),
                Relation::Same if !(has_inlays && self.rings[other].is_hole) => {
                    self.rings[index].is_repeat = true;
                    return;
                }
                Relation::Same => parent = Some(other),
                Relation::Inside { contact } => {
                    contacts.extend(contact);
                    parent = Some(other);
                }
            }
            if parent.is_some() || crossing.is_some() {
                break;
            }
        }
        if let Some(([_, other], _)) = crossing {
            parent = self.rings[other].parent;
        }
        self.crossings.extend(crossing);
        if let Some(parent) = parent {
            self.rings[index].parent = Some(parent);
            self.rings[index].is_hole = !self.rings[parent].is_hole;
            self.rings[parent].children.push(index);
        }
        self.pinches.extend(contacts.first().filter(|_| self.rings[index].is_hole));
    }

    /// The rings that may come within the touching distance of `area`.
    pub fn near<'a>(&'a self, area: Bounds, tolerances: &'a Tolerances) -> impl Iterator<Item = usize> + 'a {
        self.boxes.near(area.grown(tolerances.touch), tolerances).filter(|&index| !self.rings[index].is_repeat)
    }

    /// The outline of the part whose material or edge is at `point`.
    pub fn part_at(&self, point: Point, tolerances: &Tolerances) -> Option<usize> {
        let holds = |&index: &usize| match self.rings[index].lines().side(point, tolerances) {
            Side::Inside => true,
            Side::On => !self.rings[index].is_hole,
            Side::Outside => false,
        };
        self.near(Bounds::of([point]), tolerances).filter(holds).max().filter(|&index| !self.rings[index].is_hole)
    }

    /// The outlines of the parts, in the order of the file.
    pub fn outlines(&self) -> Vec<usize> {
        let is_outline = |&index: &usize| !self.rings[index].is_hole && !self.rings[index].is_repeat;
        let mut outlines: Vec<usize> = (0..self.rings.len()).filter(is_outline).collect();
        outlines.sort_by_key(|&index| self.rings[index].order);
        outlines
    }

    pub fn shape(&self, outline: usize) -> Shape {
        let mut holes: Vec<&Ring> = self.rings[outline].children.iter().map(|&hole| &self.rings[hole]).collect();
        holes.sort_by_key(|hole| hole.order);
        Shape::new(self.rings[outline].path.clone(), holes.iter().map(|hole| hole.path.clone()).collect())
    }
}
