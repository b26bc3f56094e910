//! Everything that a caller may say about how files are read.

use std::fmt;
use std::str::FromStr;

use offcut_geometry::Units;
use offcut_model::length::Length;
use offcut_model::{Cancel, Files, Material, Operation};

use crate::{Error, Options, Role, Rule, Selector};

/// How files are read, and from where.
///
/// ```
/// use offcut_import::{Assignment, Selector, Settings, Usage};
///
/// let mut settings = Settings::default();
/// settings.assignments.push(Assignment::new(Selector::Layer("RECESS".into()), Usage::Pocket, Some(6.0)));
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Settings {
    /// Units, tolerances, and the rules for cuts, marks and ignored lines.
    pub options: Options,
    /// Where files come from.
    pub files: Files,
    /// Stops the reading with [`Error::Cancelled`].
    pub cancel: Cancel,
    /// Further rules, for any usage. Of two that match, a colour beats a layer, and a name beats `*`.
    pub assignments: Vec<Assignment>,
    /// Whether to work out what the maker meant from fills, colours and shapes, and to mend small defects.
    pub guess: bool,
    /// What text is for, where no rule names its layer or colour. Unset, text on a part is engraved.
    pub text: Option<Usage>,
    /// The same for shapes with a fill and no stroke.
    pub fills: Option<Usage>,
    /// What open lines among the contours are for: [`Usage::Slit`], [`Usage::Mark`] or [`Usage::Ignore`].
    pub open_lines: Option<Usage>,
    /// The sizes to take from a garment DXF; `*` stands for any text. With none, the sample size is taken.
    pub sizes: Vec<String>,
    /// Whether ignored lines are read too, so that they can be shown.
    pub(crate) keeps_ignored: bool,
    /// Whether names such as `bracket_6mm_S235_x12.dxf` give the quantity, material and thickness.
    pub from_names: bool,
    /// The worksheets to read of a workbook, or `*` for all that list parts. With none, the first that does.
    pub worksheets: Vec<String>,
    /// The material of the parts whose row gives none, in millimetres. It beats what a drawing or its name says.
    pub material: Material,
}

impl Default for Settings {
    fn default() -> Self {
        Options::default().into()
    }
}

impl From<Options> for Settings {
    fn from(options: Options) -> Self {
        Self {
            options,
            files: Files::default(),
            cancel: Cancel::default(),
            assignments: Vec::new(),
            guess: true,
            text: None,
            fills: None,
            open_lines: None,
            sizes: Vec::new(),
            keeps_ignored: false,
            from_names: false,
            worksheets: Vec::new(),
            material: Material::default(),
        }
    }
}

impl Settings {
    /// Drops the rules and assignments for the very layers and colours that `stronger` has its own for, so that the
    /// two can be joined.
    pub fn yield_to(&mut self, stronger: &Self) {
        let theirs = stronger.rules();
        let is_kept = |selector: &Selector| theirs.iter().all(|rule| rule.selector != *selector);
        self.options.rules.retain(|rule| is_kept(&rule.selector));
        self.assignments.retain(|assignment| is_kept(&assignment.selector));
    }

    pub(crate) fn for_showing(&self) -> Self {
        Self { keeps_ignored: true, ..self.clone() }
    }

    pub(crate) fn check(&self) -> Result<(), Error> {
        self.options.check()?;
        let mut depths = self.assignments.iter().filter_map(|assignment| assignment.depth);
        if let Some(depth) = depths.find(|depth| !(depth.is_finite() && *depth > 0.0)) {
            return Err(Error::Option(format!("the depth of a pocket or drilling must be positive, not {depth}")));
        }
        match self.open_lines {
            None | Some(Usage::Slit | Usage::Mark | Usage::Ignore) => Ok(()),
            Some(other) => Err(Error::Option(format!("open lines can be read as slit, mark or ignore, not {other}"))),
        }
    }

    /// The rules of the options and the assignments, in one list in which the last match wins.
    pub(crate) fn rules(&self) -> Vec<Assignment> {
        let is_catch_all = |selector: &Selector| matches!(selector, Selector::Layer(pattern) if pattern == "*");
        let leading = self.options.rules.iter().take_while(|rule| is_catch_all(&rule.selector)).count();
        let older = self
            .options
            .rules
            .iter()
            .enumerate()
            .map(|(index, rule)| (if index < leading { 0 } else { 2 }, rule.into()));
        let newer = self.assignments.iter().map(|assignment| {
            let rank = match &assignment.selector {
                Selector::Colour(_) => 3,
                layer => usize::from(!is_catch_all(layer)),
            };
            (rank, assignment.clone())
        });
        let mut ranked: Vec<(usize, Assignment)> = older.chain(newer).collect();
        ranked.sort_by_key(|(rank, _)| *rank);
        ranked.into_iter().map(|(_, assignment)| assignment).collect()
    }
}

/// Says what the lines of a layer or a colour are for.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Assignment {
    /// Which lines.
    pub selector: Selector,
    /// What they are for.
    pub usage: Usage,
    /// The depth of a pocket or a drilling, in millimetres. Unset, it is what the file gives.
    pub depth: Option<f64>,
}

impl Assignment {
    /// An assignment from its fields.
    pub fn new(selector: Selector, usage: Usage, depth: Option<f64>) -> Self {
        Self { selector, usage, depth }
    }

    /// An assignment for a layer, from `NAME`. For a pocket or a drilling it may be `NAME=DEPTH`, where a depth
    /// with no unit is in `units`.
    pub fn of_layer(text: &str, usage: Usage, units: Units) -> Result<Self, String> {
        let (name, depth) = split_depth(text, usage, units)?;
        Ok(Self::new(Selector::Layer(name.into()), usage, depth))
    }

    /// The same for a colour, as [`Selector::colour`] reads it.
    pub fn of_colour(text: &str, usage: Usage, units: Units) -> Result<Self, String> {
        let (name, depth) = split_depth(text, usage, units)?;
        Ok(Self::new(Selector::colour(name)?, usage, depth))
    }
}

fn split_depth(text: &str, usage: Usage, units: Units) -> Result<(&str, Option<f64>), String> {
    match text.rsplit_once('=').filter(|_| matches!(usage, Usage::Pocket | Usage::Drill)) {
        Some((name, depth)) => Ok((name, Some(depth.parse::<Length>()?.in_units(units) * units.millimetres()))),
        None => Ok((text, None)),
    }
}

impl From<&Rule> for Assignment {
    fn from(rule: &Rule) -> Self {
        let usage = match rule.role {
            Role::Cut => Usage::Cut,
            Role::Mark => Usage::Mark,
            Role::Ignore => Usage::Ignore,
        };
        Self::new(rule.selector.clone(), usage, None)
    }
}

/// The role of a line: an [`Operation`], or none. It parses from its [`name`](Self::name).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Usage {
    /// An outline or a hole.
    Cut,
    /// A line that is cut through along its middle.
    Slit,
    /// A line that is engraved.
    Mark,
    /// An area that is engraved.
    Fill,
    /// An area that is cleared to a depth.
    Pocket,
    /// A round hole of some depth.
    Drill,
    /// Nothing is done with it.
    Ignore,
}

impl Usage {
    const ALL: [Self; 7] = [Self::Cut, Self::Slit, Self::Mark, Self::Fill, Self::Pocket, Self::Drill, Self::Ignore];

    /// What the machine does.
    pub fn operation(self) -> Option<Operation> {
        match self {
            Self::Cut => Some(Operation::Cut),
            Self::Slit => Some(Operation::Slit),
            Self::Mark => Some(Operation::Mark),
            Self::Fill => Some(Operation::Fill),
            Self::Pocket => Some(Operation::Pocket),
            Self::Drill => Some(Operation::Drill),
            Self::Ignore => None,
        }
    }

    /// The name that flags, job files and reports use.
    pub fn name(self) -> &'static str {
        self.operation().map_or("ignore", Operation::name)
    }
}

impl fmt::Display for Usage {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.pad(self.name())
    }
}

impl FromStr for Usage {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        let usage = Self::ALL.into_iter().find(|usage| usage.name().eq_ignore_ascii_case(name.trim()));
        usage.ok_or_else(|| format!("{name:?} is not a role; use cut, slit, mark, fill, pocket, drill or ignore"))
    }
}
