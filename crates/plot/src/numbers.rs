//! Round numbers, and how axes print them.

/// The least of 1, 2 and 5 times a power of ten that is at least `least`.
pub(crate) fn round_step(least: f64) -> f64 {
    let power = 10f64.powf(least.log10().floor());
    power * [1.0, 2.0, 5.0].into_iter().find(|n| n * power >= least * 0.999_999).unwrap_or(10.0)
}

/// A power of ten, as in 10⁻³.
pub(crate) fn power_of_ten(exponent: i32) -> String {
    const RAISED: [char; 10] = ['⁰', '¹', '²', '³', '⁴', '⁵', '⁶', '⁷', '⁸', '⁹'];
    let raise = |c: char| c.to_digit(10).map_or('⁻', |digit| RAISED[digit as usize]);
    "10".chars().chain(exponent.to_string().chars().map(raise)).collect()
}

/// A multiple of `step`, with the decimals that the step needs.
pub(crate) fn decimal(value: f64, step: f64) -> String {
    let decimals = (-step.log10() - 1e-6).ceil().max(0.0) as usize;
    format!("{:.decimals$}", value + 0.0).replace('-', "−")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_are_round_and_short() {
        assert_eq!([0.7, 1.0, 1.1, 30.0].map(round_step), [1.0, 1.0, 2.0, 50.0]);
        assert_eq!(power_of_ten(-12), "10⁻¹²");
        assert_eq!(decimal(-0.30000000000000004, 0.1), "−0.3");
        assert_eq!(decimal(-0.0, 20.0), "0");
    }
}
