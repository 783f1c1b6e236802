//! Reads a weight, for tables and folded stacks.

use super::error::{Error, Result, quote};

/// Parses an unsigned 64-bit integer. `what` is its name in an error.
pub(super) fn parse(line: u64, what: &str, text: &[u8]) -> Result<u64> {
    let text = text.trim_ascii();
    // Data frames write whole numbers as `12.0`. With three zeros it could be twelve thousand.
    let digits = text.strip_suffix(b".0").or(text.strip_suffix(b".00")).unwrap_or(text);
    if let Some(weight) = str::from_utf8(digits).ok().and_then(|digits| digits.parse().ok()) {
        return Ok(weight);
    }
    let fault = if text.is_empty() {
        "is empty; write 0 for none".to_owned()
    } else if digits.iter().all(u8::is_ascii_digit) && !digits.is_empty() {
        format!("{} overflows; the largest is {}", quote(text), u64::MAX)
    } else {
        format!("{} is not a whole number of 0 or more in plain digits", quote(text))
    };
    Err(Error::malformed(line, format!("the {what} {fault}")))
}
