//! Numbers and words as the commands print them.

pub use offcut_formats::counted;

/// The digits that [`figure`] shows.
const SIGNIFICANT_DIGITS: f64 = 7.0;

/// `value` to about seven digits, without trailing zeros.
pub fn figure(value: f64) -> String {
    let decimals = (SIGNIFICANT_DIGITS - value.abs().max(1.0).log10().floor() - 1.0).max(0.0) as usize;
    let text = format!("{value:.decimals$}");
    if decimals == 0 { text } else { text.trim_end_matches('0').trim_end_matches('.').to_owned() }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn figures_keep_their_whole_digits() {
        let figures = [0.0, 100.0, 59.123456789, 3_125_000.0, 120_000_000.4].map(figure);
        assert_eq!(figures, ["0", "100", "59.12346", "3125000", "120000000"]);
    }
}
