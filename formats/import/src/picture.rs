//! A picture of how files were read, with each trouble circled.

use offcut_geometry::{Bounds, Path, Point, Pose};
use offcut_model::{Diagnostic, Operation, PartDetails};
use svg::Document;
use svg::node::element::{Circle, Group, Path as PathElement, Rectangle, Text, Title};

use crate::plausible::Scale;
use crate::{Defect, LayerSummary, Part};

/// The width of the picture, the room around each file, and the height of a line of text, in px.
const WIDTH: f64 = 1000.0;
const MARGIN: f64 = 30.0;
const LINE: f64 = 18.0;
/// The most height that the lines of one file take, in px.
const TALLEST: f64 = 700.0;
/// The troubles of one file that are spelled out under it.
const TROUBLES_LISTED: usize = 20;
const RED: &str = "#d7191c";
/// The colours of lines that make no part, and of those that are ignored.
const REJECTED: &str = "#e08214";
const IGNORED: &str = "#b8b8b8";
/// The colour of the lines of each operation, and of the area inside them.
const PAINTS: [(Operation, &str, &str); 6] = [
    (Operation::Cut, "#1f3a5f", "#cfe0f3"),
    (Operation::Pocket, "#7b3294", "#c2a5cf"),
    (Operation::Drill, "#8c510a", "#dfc27d"),
    (Operation::Fill, "#00796b", "#66c2a5"),
    (Operation::Mark, "#1a9641", "none"),
    (Operation::Slit, "#e7298a", "none"),
];

/// One file as it was read.
#[derive(Default)]
pub(crate) struct View {
    /// Its parts, one for each copy, and its troubles.
    pub parts: Vec<Part>,
    pub details: Vec<PartDetails>,
    pub troubles: Vec<Defect>,
    pub diagnostics: Vec<Diagnostic>,
    pub layers: Vec<LayerSummary>,
    /// The lines of each of the `layers`.
    pub lines: Vec<Vec<Path>>,
    pub scale: Scale,
    /// Leads back to the file's own coordinates, if the parts are where they are drawn.
    pub to_file: Option<crate::curve::Affine>,
    /// For each part, where its origin is drawn.
    pub positions: Vec<Point>,
    /// The lines to be cut that are in no part.
    pub rejected: Vec<Path>,
    /// The lines with which nothing is done.
    pub ignored: Vec<Path>,
}

impl View {
    /// The parts of a cut list, in rows.
    pub fn of_list(parts: Vec<Part>) -> Self {
        let width = 1.5 * parts.iter().map(|part| part.shape.area()).sum::<f64>().sqrt();
        let (mut next, mut row_height) = (Point::ZERO, 0.0_f64);
        let place = |part: &Part| {
            let size = part.shape.bounds().max + Point::new(width, width) / 100.0;
            if next.x > width {
                next = Point::new(0.0, next.y + std::mem::take(&mut row_height));
            }
            row_height = row_height.max(size.y);
            next.x += size.x;
            Point::new(next.x - size.x, next.y)
        };
        let positions = parts.iter().map(place).collect();
        Self { details: vec![PartDetails::default(); parts.len()], parts, positions, ..Self::default() }
    }

    /// Adds the parts of a garment piece, to the right of those that are here.
    pub fn append(&mut self, mut other: Self) {
        let right = self
            .parts
            .iter()
            .zip(&self.positions)
            .map(|(part, at)| at.x + part.shape.bounds().width())
            .fold(0.0, f64::max);
        let corners = other.positions.iter().copied().chain(other.rejected.iter().map(|path| path.bounds().min));
        let shift = Point::new(right + 20.0, 0.0) - Bounds::of(corners).min;
        let moved = |path: &Path| path.transformed(Pose { position: shift, ..Pose::default() });
        self.positions.extend(other.positions.iter().map(|&position| position + shift));
        self.rejected.extend(other.rejected.iter().map(moved));
        self.troubles
            .extend(other.troubles.into_iter().map(|defect| Defect { position: defect.position + shift, ..defect }));
        self.parts.append(&mut other.parts);
        self.details.append(&mut other.details);
        other.diagnostics.retain(|diagnostic| !self.diagnostics.contains(diagnostic));
        self.diagnostics.append(&mut other.diagnostics);
        for (row, lines) in other.layers.into_iter().zip(other.lines) {
            let empty = LayerSummary { count: 0, ..row.clone() };
            let known = self.layers.iter().position(|known| LayerSummary { count: 0, ..known.clone() } == empty);
            let index = known.unwrap_or_else(|| {
                self.layers.push(empty);
                self.lines.push(Vec::new());
                self.layers.len() - 1
            });
            self.layers[index].count += row.count;
            self.lines[index].extend(lines.iter().map(moved));
        }
        self.scale = other.scale;
    }

    /// The view under `caption`, with its top at `top`, and its height.
    fn draw(&self, caption: &str, top: f64) -> (Group, f64) {
        let parts = || self.parts.iter().zip(&self.positions);
        let placed = parts().map(|(part, &position)| part.shape.bounds().translated(position));
        let bounds = placed
            .chain(self.rejected.iter().chain(&self.ignored).map(Path::bounds))
            .reduce(Bounds::union)
            .unwrap_or(Bounds::from_size(1.0, 1.0));
        let scale = ((WIDTH - 2.0 * MARGIN) / bounds.width()).min(TALLEST / bounds.height());
        let origin = Point::new(MARGIN, top + LINE + MARGIN);
        let to_page = |point: Point| origin + Point::new(point.x - bounds.min.x, bounds.max.y - point.y) * scale;
        let element = |paths: &mut dyn Iterator<Item = &Path>, position: Point, stroke: &str| {
            let moved = paths.map(|path| path.transformed(Pose { position, ..Pose::default() }));
            let data: String = moved.map(|path| data(&path, to_page, scale)).collect();
            PathElement::new().set("d", data).set("stroke", stroke).set("fill", "none")
        };
        let text = |content: String, at: Point, colour: &str| {
            Text::new(content.replace(char::is_control, " ")).set("x", at.x).set("y", at.y).set("fill", colour)
        };

        let size = format!("{caption}: {:.1} x {:.1} mm", bounds.width(), bounds.height());
        let mut group =
            Group::new().add(text(size, Point::new(MARGIN, top + MARGIN), "black").set("font-weight", "bold"));
        group = group.add(element(&mut self.ignored.iter(), Point::ZERO, IGNORED));
        for (operation, stroke, fill) in PAINTS {
            for ((part, &position), details) in parts().zip(&self.details) {
                let features = details.features.features.iter().filter(|feature| feature.operation == operation);
                let mut paths: Vec<&Path> =
                    features.flat_map(|feature| std::iter::once(&feature.path).chain(&feature.islands)).collect();
                paths.extend(part.shape.contours().filter(|_| operation == Operation::Cut));
                paths.extend(part.marks.iter().map(|mark| &mark.path).filter(|_| operation == Operation::Mark));
                if !paths.is_empty() {
                    group = group.add(element(&mut paths.into_iter(), position, stroke).set("fill", fill));
                }
            }
        }
        group = group.add(element(&mut self.rejected.iter(), Point::ZERO, REJECTED));
        let mut bottom = origin.y + bounds.height() * scale + MARGIN;
        let keys = PAINTS.iter().map(|(operation, colour, _)| (operation.name(), *colour));
        for ((name, colour), column) in keys.chain([("ignored", IGNORED), ("defect", REJECTED)]).zip(0..) {
            group = group.add(text(name.into(), Point::new(MARGIN + f64::from(column) * 4.0 * LINE, bottom), colour));
        }
        for (trouble, number) in self.troubles.iter().zip(1..) {
            let (centre, message) = (to_page(trouble.position), trouble.to_string().replace(char::is_control, " "));
            let circle = Circle::new().set("cx", centre.x).set("cy", centre.y).set("r", LINE * 0.75);
            group = group
                .add(circle.set("fill", "none").set("stroke", RED).set("stroke-width", 2).add(Title::new(&message)));
            if number <= TROUBLES_LISTED {
                bottom += LINE;
                group = group.add(text(number.to_string(), centre + Point::new(LINE, -LINE) * 0.7, RED));
                group = group.add(text(format!("{number}. {message}"), Point::new(MARGIN, bottom), RED));
            }
        }
        (group, bottom + LINE - top)
    }
}

/// The `views` under their captions, one below the other, as SVG.
pub(crate) fn draw(views: &[(String, View)]) -> String {
    let (mut content, mut height) = (Group::new().set("font-family", "sans-serif").set("font-size", 13), 0.0);
    for (caption, view) in views {
        let (group, taken) = view.draw(caption, height);
        content = content.add(group);
        height += taken.ceil();
    }
    let background = Rectangle::new().set("width", WIDTH).set("height", height).set("fill", "white");
    Document::new().set("width", WIDTH).set("height", height).add(background).add(content).to_string()
}

/// The SVG path data of `path`.
fn data(path: &Path, to_page: impl Fn(Point) -> Point, scale: f64) -> String {
    let pair = |point: Point| format!("{:.2} {:.2}", to_page(point).x, to_page(point).y);
    let start = path.vertices.first().map(|vertex| format!("M{}", pair(vertex.point)));
    let steps = path.segments().map(|segment| match segment.arc() {
        Some(arc) => {
            format!("A{0:.3} {0:.3} 0 0 {1} {2}", arc.radius * scale, u8::from(arc.sweep < 0.0), pair(segment.end))
        }
        None => format!("L{}", pair(segment.end)),
    });
    start.into_iter().chain(steps).chain(path.closed.then(|| "Z".into())).collect()
}
