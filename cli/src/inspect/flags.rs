//! The flags that say how drawings are read, which `inspect`, `nest` and `cut` share.

use offcut_core::geometry::Units;
use offcut_import::{Assignment, Options, Role, Rule, Selector, Settings, Unit, Usage};
use offcut_model::length::Length;

/// How drawings and cut lists are read.
#[derive(clap::Args, Clone, Debug, Default)]
#[command(next_help_heading = "Reading drawings")]
pub struct ImportArgs {
    /// The unit of the numbers in the files, whatever they say: mm, cm, m, in, ft, pt or px; 2mm doubles a drawing in mm
    #[arg(long, value_name = "UNIT", value_parser = Unit::of_drawing)]
    drawing_units: Option<Unit>,
    /// The px in an inch of an SVG [default: 96; 72 from Illustrator, 90 from Inkscape before 0.92]
    #[arg(long, value_name = "N")]
    dpi: Option<f64>,
    /// Ends this close join [default: 0.01mm]
    #[arg(long, value_name = "LENGTH", value_parser = millimetres)]
    join_tolerance: Option<f64>,
    /// How far fitted arcs may stray from splines and dense polylines [default: 0.01mm]
    #[arg(long, value_name = "LENGTH", value_parser = millimetres)]
    curve_tolerance: Option<f64>,
    /// The encoding of files that are not Unicode and name none, such as windows-1251
    #[arg(long, value_name = "NAME")]
    encoding: Option<String>,
    /// Cut the lines on this layer; * stands for any text
    #[arg(long, value_name = "NAME")]
    cut_layer: Vec<String>,
    /// Engrave the lines on this layer
    #[arg(long, value_name = "NAME")]
    mark_layer: Vec<String>,
    /// Do not read the lines on this layer
    #[arg(long, value_name = "NAME")]
    ignore_layer: Vec<String>,
    /// Cut the lines of this colour: a name, #rrggbb or a DXF colour number
    #[arg(long, alias = "cut-color", value_name = "COLOUR", value_parser = Selector::colour)]
    cut_colour: Vec<Selector>,
    /// Engrave the lines of this colour
    #[arg(long, alias = "mark-color", value_name = "COLOUR", value_parser = Selector::colour)]
    mark_colour: Vec<Selector>,
    /// Do not read the lines of this colour
    #[arg(long, alias = "ignore-color", value_name = "COLOUR", value_parser = Selector::colour)]
    ignore_colour: Vec<Selector>,
    /// Cut the lines on this layer through along their middle
    #[arg(long, value_name = "NAME", value_parser = by_layer(Usage::Slit))]
    slit_layer: Vec<Assignment>,
    /// Engrave the areas on this layer
    #[arg(long, value_name = "NAME", value_parser = by_layer(Usage::Fill))]
    fill_layer: Vec<Assignment>,
    /// Clear the areas on this layer to a depth, as in RECESS=6mm
    #[arg(long, value_name = "NAME[=DEPTH]", value_parser = by_layer(Usage::Pocket))]
    pocket_layer: Vec<Assignment>,
    /// Drill the circles on this layer to a depth, as in PINS=6mm
    #[arg(long, value_name = "NAME[=DEPTH]", value_parser = by_layer(Usage::Drill))]
    drill_layer: Vec<Assignment>,
    /// Cut the lines of this colour through along their middle
    #[arg(long, alias = "slit-color", value_name = "COLOUR", value_parser = by_colour(Usage::Slit))]
    slit_colour: Vec<Assignment>,
    /// Engrave the areas of this colour
    #[arg(long, alias = "fill-color", value_name = "COLOUR", value_parser = by_colour(Usage::Fill))]
    fill_colour: Vec<Assignment>,
    /// Clear the areas of this colour to a depth, as in grey=6mm
    #[arg(long, alias = "pocket-color", value_name = "COLOUR[=DEPTH]", value_parser = by_colour(Usage::Pocket))]
    pocket_colour: Vec<Assignment>,
    /// Drill the circles of this colour to a depth, as in blue=6mm
    #[arg(long, alias = "drill-color", value_name = "COLOUR[=DEPTH]", value_parser = by_colour(Usage::Drill))]
    drill_colour: Vec<Assignment>,
    /// What text is for: mark, cut or ignore [default: text on a part is engraved]
    #[arg(long, value_name = "ROLE")]
    text_as: Option<Usage>,
    /// What shapes with a fill and no stroke are for: cut, mark, fill, pocket or ignore [default: guessed]
    #[arg(long, value_name = "ROLE")]
    fills_as: Option<Usage>,
    /// What open lines in the cutting colour are for: slit, mark or ignore [default: slit]
    #[arg(long, value_name = "ROLE")]
    open_lines_as: Option<Usage>,
    /// The sizes to take from a garment DXF; * stands for any text [default: the sample size]
    #[arg(long, value_name = "SIZE", value_delimiter = ',')]
    size: Vec<String>,
    /// Take quantity, material and thickness from names such as bracket_6mm_S235_x12.dxf
    #[arg(long)]
    from_names: bool,
    /// Read this worksheet of a workbook; * stands for all that list parts [default: the first that does]
    #[arg(long, value_name = "NAME")]
    worksheet: Vec<String>,
    /// Guess nothing from colours, fills or shapes, and mend nothing
    #[arg(long)]
    no_guess: bool,
    /// Read what looks like a drawing's border, or the outline of the sheet, as a part
    #[arg(long)]
    keep_border: bool,
    /// Go on without the parts that have a gap, a crossing or a branch
    #[arg(long, alias = "skip-troubles")]
    skip_defects: bool,
}

impl ImportArgs {
    /// The settings that the flags ask for.
    pub fn settings(&self) -> Settings {
        let mut settings = Settings::from(self.options());
        let layers = [&self.slit_layer, &self.fill_layer, &self.pocket_layer, &self.drill_layer];
        let colours = [&self.slit_colour, &self.fill_colour, &self.pocket_colour, &self.drill_colour];
        settings.assignments = layers.into_iter().chain(colours).flatten().cloned().collect();
        (settings.text, settings.fills, settings.open_lines) = (self.text_as, self.fills_as, self.open_lines_as);
        (settings.guess, settings.sizes) = (!self.no_guess, self.size.clone());
        (settings.from_names, settings.worksheets) = (self.from_names, self.worksheet.clone());
        settings
    }

    /// The options that the flags ask for.
    pub fn options(&self) -> Options {
        let layers = [(&self.ignore_layer, Role::Ignore), (&self.cut_layer, Role::Cut), (&self.mark_layer, Role::Mark)];
        let colours =
            [(&self.ignore_colour, Role::Ignore), (&self.cut_colour, Role::Cut), (&self.mark_colour, Role::Mark)];
        let mut rules = Vec::new();
        for (names, role) in layers {
            rules.extend(names.iter().map(|name| Rule { selector: Selector::Layer(name.clone()), role }));
        }
        for (selectors, role) in colours {
            rules.extend(selectors.iter().map(|selector| Rule { selector: selector.clone(), role }));
        }
        // The catch-all goes first, so that `--mark-layer '*' --ignore-layer NOTES` means what it says.
        rules.sort_by_key(|rule| rule.selector != Selector::Layer("*".into()));
        let defaults = Options::default();
        Options {
            units: self.drawing_units,
            join_tolerance: self.join_tolerance.unwrap_or(defaults.join_tolerance),
            curve_tolerance: self.curve_tolerance.unwrap_or(defaults.curve_tolerance),
            dpi: self.dpi,
            encoding: self.encoding.clone(),
            rules,
            keep_border: self.keep_border,
            skip_troubles: self.skip_defects,
            ..defaults
        }
    }
}

/// A length in millimetres, unless it names its unit.
fn millimetres(text: &str) -> Result<f64, String> {
    text.parse().map(Length::millimetres)
}

fn by_layer(usage: Usage) -> impl Fn(&str) -> Result<Assignment, String> + Clone {
    move |text| Assignment::of_layer(text, usage, Units::Millimetres)
}

fn by_colour(usage: Usage) -> impl Fn(&str) -> Result<Assignment, String> + Clone {
    move |text| Assignment::of_colour(text, usage, Units::Millimetres)
}
