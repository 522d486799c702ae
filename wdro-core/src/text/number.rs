//! Numbers for people to read.

/// Seven significant digits without trailing zeros: `992.5455`, `0.1`, `1.5e-7`, `∞`. Digits before the point are
/// all kept below 1e12.
pub(crate) fn number(value: f64) -> String {
    if value == 0.0 {
        return "0".to_owned();
    }
    let scientific = format!("{value:.6e}");
    let Some((mantissa, Ok(exponent))) =
        scientific.split_once('e').map(|(digits, power)| (digits, power.parse::<i32>()))
    else {
        return scientific.replace("inf", "∞");
    };
    match exponent {
        -4..=5 => trim_zeros(&format!("{value:.*}", (6 - exponent) as usize)).to_owned(),
        6..=11 => format!("{value:.0}"),
        _ => format!("{}e{exponent}", trim_zeros(mantissa)),
    }
}

/// The same, for LaTeX's mathematics mode.
pub(crate) fn latex_number(value: f64) -> String {
    let text = number(value);
    match text.split_once('e') {
        Some((mantissa, exponent)) => format!(r"{mantissa} \cdot 10^{{{exponent}}}"),
        None => text.replace('∞', r"\infty"),
    }
}

fn trim_zeros(decimal: &str) -> &str {
    decimal.trim_end_matches('0').trim_end_matches('.')
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_are_short() {
        let values = [992.545454, 0.1 + 0.2, -0.0, 100.0, 999_999.99, 123_456_789.2, -1.5e-7, 2e15, f64::NEG_INFINITY];
        let expected = ["992.5455", "0.3", "0", "100", "1000000", "123456789", "-1.5e-7", "2e15", "-∞"];
        assert_eq!(values.map(number), expected);
        assert_eq!([1.5e-7, f64::INFINITY].map(latex_number), [r"1.5 \cdot 10^{-7}", r"\infty"]);
    }
}
