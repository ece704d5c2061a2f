//! Values as they are written in messages and reports.

use ethnum::U256;

/// The seconds in a year.
pub const YEAR: f64 = 365.25 * 86_400.0;

/// A user's text for a message, shortened if it is long.
pub fn quote(text: &str) -> String {
    let start: String = text.chars().take(60).collect();
    format!("'{}{}'", start.escape_debug(), if start.len() < text.len() { "..." } else { "" })
}

/// Values written one after another.
pub fn joined(items: impl IntoIterator<Item = impl std::fmt::Display>, separator: &str) -> String {
    items.into_iter().map(|item| item.to_string()).collect::<Vec<_>>().join(separator)
}

/// The first few of some names, and how many more there are.
pub fn abridged(names: &[impl std::fmt::Display]) -> String {
    const SHOWN: usize = 5;
    let shown = joined(names.iter().take(SHOWN), ", ");
    if names.len() > SHOWN { format!("{shown} and {} more", names.len() - SHOWN) } else { shown }
}

/// Text as one word of a shell command.
pub fn shell_word(text: &std::ffi::OsStr) -> String {
    let is_plain = |c: char| c.is_ascii_alphanumeric() || "/._-=:,@%+".contains(c);
    match text.to_str() {
        Some(text) if !text.is_empty() && text.chars().all(is_plain) => text.into(),
        Some(text) if !text.contains(char::is_control) => format!("'{}'", text.replace('\'', r"'\''")),
        _ => format!("$'{}'", text.as_encoded_bytes().escape_ascii()),
    }
}

/// "1 unit", "2 units".
pub fn counted(count: u64, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

pub fn hexadecimal(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect()
}

pub fn human_time(seconds: f64) -> String {
    let units = [(YEAR, "years"), (86_400.0, "days"), (3600.0, "hours"), (60.0, "minutes")];
    let (size, name) = units.into_iter().find(|unit| seconds >= 2.0 * unit.0).unwrap_or((1.0, "seconds"));
    format!("{:.*} {name}", if (0.0005..0.095).contains(&seconds) { 3 } else { 1 }, seconds / size)
}

/// 10^k or 2^k where it is one.
pub fn as_power(n: U256) -> String {
    let power = |base: u128| (3..77).find(|&k| U256::from(base).pow(k) == n).map(|k| format!("{base}^{k}"));
    power(10).or_else(|| power(2)).unwrap_or_else(|| n.to_string())
}

/// 7e7 for 70000000; a number with few zeros in full.
pub fn short(n: impl Into<U256>) -> String {
    let digits = n.into().to_string();
    let mantissa = digits.trim_end_matches('0');
    match digits.len() - mantissa.len() {
        zeros @ 3.. => format!("{mantissa}e{zeros}"),
        _ => digits,
    }
}

/// A number to three digits, as in 4.75e63, unless it is short anyway.
pub fn roughly(n: U256) -> String {
    if n < 1_000_000 { n.to_string() } else { format!("{:.2e}", n.as_f64()) }
}

/// A share as a percentage. Rounding down keeps 100% for work that is done.
pub fn percent_done(share: f64) -> String {
    format!("{:.1}%", (1000.0 * share).floor() / 10.0)
}
