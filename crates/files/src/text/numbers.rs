//! Numbers as spreadsheets and Fortran spell them.

const MISSING: [&str; 14] = [
    "", "na", "n/a", "#n/a", "null", "none", "missing", "-", "--", ".", "?", "#value!", "#div/0!",
    "#num!",
];

/// The number in a cell, NaN if the cell says that there is none, or else `None`.
/// A comma is taken as the decimal mark.
pub(super) fn parse(cell: &str) -> Option<f64> {
    if let Ok(value) = cell.parse() {
        return Some(value);
    }
    if MISSING.iter().any(|word| word.eq_ignore_ascii_case(cell)) {
        return Some(f64::NAN);
    }
    let respell = |c| match c {
        ',' => '.',
        'd' | 'D' => 'e',
        '\u{2212}' => '-',
        _ => c,
    };
    let mut plain: String = cell.chars().map(respell).collect();
    // Fortran leaves out the letter before an exponent of three digits.
    if let [head @ .., b'0'..=b'9', b'+' | b'-', _, _, _] = plain.as_bytes()
        && head.contains(&b'.')
    {
        plain.insert(plain.len() - 4, 'e');
    }
    plain.parse().ok()
}

pub(super) fn is_number(cell: &str) -> bool {
    parse(cell).is_some_and(f64::is_finite)
}

/// Whether `1,234` could as well be a thousand and more.
pub(super) fn may_be_thousands(cell: &str) -> bool {
    let digits = |text: &str| text.bytes().all(|byte| byte.is_ascii_digit());
    cell.trim_start_matches(['-', '+']).split_once(',').is_some_and(|(high, low)| {
        (1..=3).contains(&high.len())
            && low.len() == 3
            && !high.starts_with('0')
            && digits(high)
            && digits(low)
    })
}
