//! The dotted-board model of Toledo et al., with its symmetry and stacking constraints.

use offcut_mip::{Domain, Model, Sense};
use offcut_plugin::Objective;

use crate::exact::Graph;
use crate::grid::Space;

/// The model has a variable for each vertex of `graph`, and then the length if that is the objective.
pub fn build(space: &Space, graph: &Graph) -> Model {
    let (grid, problem) = (space.grid, space.grid.problem);
    let maximise = problem.objective == Objective::Value;
    let mut model = Model::new("dotted-board", legend(space), maximise);
    for &dot in &graph.dots {
        let value = if maximise { problem.parts[grid.part_of(dot)].value } else { 0.0 };
        model.add_variable(format!("d_{}_{}_{}", dot.oriented, dot.column, dot.row), Domain::Binary, value);
    }
    if !maximise {
        add_length(&mut model, space, graph);
    }
    for group in graph.groups.iter().filter(|group| !group.vertices.is_empty()) {
        let part = &problem.parts[group.part];
        if part.min_quantity == part.quantity {
            model.add_count("demand", group.vertices.iter().copied(), Sense::Equal, part.quantity);
        } else {
            model.add_count("least", group.vertices.iter().copied(), Sense::AtLeast, part.min_quantity);
            model.add_count("most", group.vertices.iter().copied(), Sense::AtMost, part.quantity);
        }
    }
    if space.board.is_rectangle() {
        add_symmetry(&mut model, graph);
    }
    add_stacking(&mut model, space, graph);
    graph.edges().for_each(|pair| model.add_count("apart", pair, Sense::AtMost, 1));
    model
}

/// The length is at least the right end of every part. It is whole, as in the paper, if all those ends are.
fn add_length(model: &mut Model, space: &Space, graph: &Graph) {
    let margins = space.board.origin.x + space.grid.problem.margin;
    let ends = graph.dots.iter().map(|&dot| margins + space.grid.length(&[dot]));
    let whole = ends.clone().all(|end| end.fract() == 0.0);
    let length = model.add_variable("z".to_owned(), if whole { Domain::Integer } else { Domain::Continuous }, 1.0);
    for (vertex, end) in ends.enumerate() {
        model.add_row("length", [(vertex, end), (length, -1.0)], Sense::AtMost, 0.0);
    }
}

/// On a rectangle a layout can slide as a whole, so some part is in the first column and some in the first row.
fn add_symmetry(model: &mut Model, graph: &Graph) {
    let vertices = || graph.dots.iter().enumerate();
    let left = vertices().filter(|(_, dot)| dot.column == 0).map(|(vertex, _)| vertex);
    model.add_count("left", left, Sense::AtLeast, 1);
    let bottom = vertices().filter(|(_, dot)| dot.row == 0).map(|(vertex, _)| vertex);
    model.add_count("bottom", bottom, Sense::AtLeast, 1);
}

/// A column holds no more copies of an oriented part than stack in its height, at the least pitch that two can have.
fn add_stacking(model: &mut Model, space: &Space, graph: &Graph) {
    let mut first = 0;
    for column in graph.dots.chunk_by(|a, b| (a.oriented, a.column) == (b.oriented, b.column)) {
        let (lowest, highest) = (column[0], column[column.len() - 1]);
        let table = space.grid.conflicts(lowest.oriented, lowest.oriented);
        let pitch = 1 + (1..).take_while(|&rows| table.at(0, rows) > 0).count() as u32;
        let end = first + column.len();
        model.add_count("stack", first..end, Sense::AtMost, highest.row.abs_diff(lowest.row) / pitch + 1);
        first = end;
    }
}

fn legend(space: &Space) -> Vec<String> {
    let (grid, origin) = (space.grid, space.board.origin);
    let mut lines = vec![
        "The dotted-board model, written by offcut.".to_owned(),
        "d_K_C_R = 1 puts the lower left corner of the bounding box of kind K on".to_owned(),
        format!("x = {} + {step} C, y = {} + {step} R.", origin.x, origin.y, step = grid.step),
    ];
    for (index, oriented) in grid.oriented_parts.iter().enumerate() {
        // A name must not end the comment, nor pass the line length that readers allow.
        let name = grid.problem.parts[oriented.part].name.chars().take(60);
        let name: String = name.map(|letter| if letter.is_ascii_graphic() { letter } else { ' ' }).collect();
        let side = if oriented.orientation.mirror { "mirrored and " } else { "" };
        lines.push(format!("Kind {index}: \"{name}\", {side}turned by {}", oriented.orientation.rotation));
    }
    lines
}
