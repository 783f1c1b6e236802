//! Reads a weight, for tables and folded stacks. No floating point is involved, so none is rounded.

use super::error::{Error, Result, quote};

/// Parses an unsigned 64-bit integer. `what` is its name in an error.
pub(super) fn parse(line: u64, what: &str, text: &[u8]) -> Result<u64> {
    let text = text.trim_ascii();
    let fault = match str::from_utf8(text).ok().and_then(digits_and_zeros) {
        Some((digits, zeros)) => {
            let scaled = |digits: u64| digits.checked_mul(10u64.checked_pow(zeros)?);
            if let Some(weight) = digits.and_then(scaled) {
                return Ok(weight);
            }
            format!("{} overflows; the largest is {}", quote(text), u64::MAX)
        }
        None if text.is_empty() => "is empty; write 0 for none".to_owned(),
        None => format!(
            "{} is not a whole number of 0 or more in plain digits, with no separators",
            quote(text)
        ),
    };
    Err(Error::malformed(line, format!("the {what} {fault}")))
}

/// Splits a whole number into its digits, unless they overflow, and the zeros that follow them.
///
/// Data frames write `12.0`, and R writes `1e+05`.
fn digits_and_zeros(text: &str) -> Option<(Option<u64>, u32)> {
    let (mantissa, exponent) = match text.split_once(['e', 'E']) {
        Some((mantissa, exponent)) => (mantissa, Some(exponent.parse::<u32>().ok()?)),
        None => (text, None),
    };
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    // In much of the world, `1.000` is a thousand.
    if whole.is_empty() || (fraction.len() == 3 && exponent.is_none()) {
        return None;
    }
    let fraction = fraction.trim_end_matches('0');
    let zeros = exponent.unwrap_or(0).checked_sub(fraction.len().try_into().ok()?)?;
    let mut digits = Some(0u64);
    for digit in whole.chars().chain(fraction.chars()) {
        let digit = digit.to_digit(10)?;
        digits = digits.and_then(|digits| digits.checked_mul(10)?.checked_add(digit.into()));
    }
    Some((digits, zeros))
}
