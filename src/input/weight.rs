//! Reads weights and sample counts. Those of an index pass through no floating point, so large ones
//! are exact.

use super::error::{Error, Result, quote};

/// Parses an unsigned 64-bit integer. `what` is its name in an error.
pub(super) fn parse(line: u64, what: &str, text: &[u8]) -> Result<u64> {
    let text = text.trim_ascii();
    let whole = whole_decimal(text).ok_or_else(|| refusal(line, what, text, "a whole number"))?;
    whole.nearest.ok_or_else(|| overflow(line, what, text))
}

/// Returns the number that [`parse`] would.
pub(super) fn whole_number(text: &[u8]) -> Option<u64> {
    whole_decimal(text.trim_ascii())?.nearest
}

/// Parses a number of 0 or more. Returns the nearest whole number, and whether that is the same.
pub(super) fn parse_rounded(line: u64, what: &str, text: &[u8]) -> Result<(u64, bool)> {
    let number = Decimal::new(text).ok_or_else(|| refusal(line, what, text, "a number"))?;
    Ok((number.nearest.ok_or_else(|| overflow(line, what, text))?, number.is_whole))
}

/// Parses the weight of a catalog's record, which may have a fraction and is 0 if it is empty.
pub(super) fn parse_fraction(line: u64, text: &[u8]) -> Result<f64> {
    let text = text.trim_ascii();
    let number = if text.is_empty() {
        Some(0.0)
    } else {
        str::from_utf8(text).ok().and_then(|it| it.parse().ok())
    };
    let number = number.filter(|number: &f64| number.is_finite() && *number >= 0.0);
    number.ok_or_else(|| refusal(line, "weight", text, "a number"))
}

fn whole_decimal(text: &[u8]) -> Option<Decimal> {
    // In much of the world, `1.000` is a thousand.
    let is_grouped = matches!(text, [.., b'.', b'0', b'0', b'0']);
    Decimal::new(text).filter(|number| number.is_whole && !is_grouped)
}

fn refusal(line: u64, what: &str, text: &[u8], wanted: &str) -> Error {
    let fault = match text {
        [] => "is empty; write 0 for none".to_owned(),
        _ => format!(
            "{} is not {wanted} of 0 or more in plain digits, with no separators",
            quote(text)
        ),
    };
    Error::malformed(line, format!("the {what} {fault}"))
}

fn overflow(line: u64, what: &str, text: &[u8]) -> Error {
    Error::malformed(
        line,
        format!("the {what} {} overflows; the largest is {}", quote(text), u64::MAX),
    )
}

/// A number in any of its usual forms: data frames write `12.0`, and R writes `1e+05`.
struct Decimal {
    /// The nearest whole number, with halves going up, unless it overflows.
    nearest: Option<u64>,
    is_whole: bool,
}

impl Decimal {
    fn new(text: &[u8]) -> Option<Self> {
        let text = str::from_utf8(text).ok()?;
        let (mantissa, exponent) = match text.split_once(['e', 'E']) {
            Some((mantissa, exponent)) => (mantissa, exponent.parse::<i16>().ok()?),
            None => (text, 0),
        };
        let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
        if whole.is_empty() && fraction.is_empty() {
            return None;
        }
        // The power of ten of the next digit.
        let mut power = whole.len() as i64 + i64::from(exponent) - 1;
        let mut number = Self { nearest: Some(0), is_whole: true };
        for digit in whole.chars().chain(fraction.chars()) {
            let digit = u64::from(digit.to_digit(10)?);
            let worth = match u32::try_from(power) {
                _ if digit == 0 => Some(0),
                Ok(power) => 10u64.checked_pow(power).and_then(|unit| unit.checked_mul(digit)),
                Err(_) => Some(u64::from(power == -1 && digit >= 5)),
            };
            number.nearest = number.nearest.and_then(|sum| sum.checked_add(worth?));
            number.is_whole &= digit == 0 || power >= 0;
            power -= 1;
        }
        Some(number)
    }
}
