//! Values as they are written in messages and reports.

/// In seconds.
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
