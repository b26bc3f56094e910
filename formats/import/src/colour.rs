//! The numbered colours of DXF, and the names of colours.

pub(crate) use offcut_model::Colour;

/// The colour of a line that names none. CAD programs show it as black or white, against the background.
pub(crate) const BLACK: Colour = [0; 3];

/// The colour with this number in AutoCAD's index.
pub fn indexed(number: u8) -> Colour {
    match number {
        0 | 7 => BLACK,
        1..=6 => wheel((number - 1) * 4, 255.0, false),
        8 => [128; 3],
        9 => [192; 3],
        10..=249 => {
            wheel(number / 10 - 1, [255.0, 165.0, 127.0, 76.0, 38.0][usize::from(number % 10 / 2)], number % 2 == 1)
        }
        250.. => [[51, 91, 132, 173, 214, 255][usize::from(number - 250)]; 3],
    }
}

/// One of the 24 hues from red, at a brightness up to 255.
fn wheel(hue: u8, brightness: f64, pale: bool) -> Colour {
    [0, 8, 16].map(|primary: u8| {
        let steps = (hue + 24 - primary) % 24;
        let strength = (2.0 - f64::from(steps.min(24 - steps)) / 4.0).clamp(0.0, 1.0);
        (brightness * if pale { 0.5 + 0.5 * strength } else { strength }) as u8
    })
}

/// The number in AutoCAD's index whose colour is nearest. Black and white are both 7, which shows on any background.
pub fn nearest_index(colour: Colour) -> u8 {
    let distance = |number: &u8| {
        indexed(*number).iter().zip(colour).map(|(one, other)| u32::from(one.abs_diff(other)).pow(2)).sum::<u32>()
    };
    (1..=255).min_by_key(distance).filter(|_| !is_white(colour)).unwrap_or(7)
}

/// `colour` as `#rrggbb`.
pub fn hex([red, green, blue]: Colour) -> String {
    format!("#{red:02x}{green:02x}{blue:02x}")
}

/// The colour that CSS writes as `text`.
pub(crate) fn from_css(text: &str) -> Option<Colour> {
    text.parse().ok().map(|colour: svgtypes::Color| [colour.red, colour.green, colour.blue])
}

pub(crate) fn is_white(colour: Colour) -> bool {
    colour.iter().all(|&level| level >= 245)
}

/// Whether `colour` has no hue, and is neither nearly black nor nearly white.
pub(crate) fn is_grey([red, green, blue]: Colour) -> bool {
    red.abs_diff(green) < 8 && red.abs_diff(blue) < 8 && (64..=200).contains(&red)
}

pub(crate) fn is_red([red, green, blue]: Colour) -> bool {
    stands_out(red, green.max(blue))
}

pub(crate) fn is_green([red, green, blue]: Colour) -> bool {
    stands_out(green, red.max(blue))
}

pub(crate) fn is_blue([red, green, blue]: Colour) -> bool {
    stands_out(blue, red.max(green))
}

fn stands_out(level: u8, others: u8) -> bool {
    level >= 120 && others < level / 2
}
