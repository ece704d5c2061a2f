//! What a piece of work covers, in mathematical terms.
//!
//! Each row of a table has a *key*: a section number, then the integers that lead to the row in its
//! search, such as its primes from the second largest down. Keys are ordered as in a dictionary, and
//! a span is an interval of them. So spans keep their meaning however units are cut.

use std::fmt;
use std::ops::Range;

use serde::{Deserialize, Serialize};

use crate::words::joined;

pub type Key = Vec<u64>;

/// The keys from `start` up to, but not including, `end`.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Span {
    pub start: Key,
    pub end: Key,
}

/// No search has a section with this number, or a later one.
const LAST_SECTION: u64 = 1000;

impl Span {
    pub fn everything() -> Self {
        Self { start: vec![0], end: vec![LAST_SECTION] }
    }

    pub fn contains(&self, key: &[u64]) -> bool {
        self.start.as_slice() <= key && key < self.end.as_slice()
    }

    /// The section in which the span starts.
    pub fn section(&self) -> u64 {
        self.start.first().copied().unwrap_or(0)
    }

    /// About which share of this span's work lies in a part of it, by the first entry in which its ends differ.
    pub fn share_of(&self, part: &Self) -> f64 {
        let depth = self.start.iter().zip(&self.end).take_while(|(a, b)| a == b).count();
        // A key that goes deeper is taken to lie halfway through its entry.
        let place = |key: &Key| {
            key.get(depth).map_or(0.0, |&x| x as f64 + if key.len() > depth + 1 { 0.5 } else { 0.0 })
        };
        if part == self {
            1.0
        } else if depth == 0 {
            0.5
        } else {
            (place(&part.end) - place(&part.start)) / (place(&self.end) - place(&self.start)).max(0.5)
        }
    }

    pub fn window(&self) -> Window<'_> {
        Window { start: &self.start, end: Some(&self.end) }
    }
}

impl fmt::Display for Span {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let key = |key: &Key| format!("key {}", joined(key, "/"));
        let start = if self.start == [0] { "its start".into() } else { key(&self.start) };
        let end = if self.end == [LAST_SECTION] { "its end".into() } else { key(&self.end) };
        write!(formatter, "the search from {start} to {end}")
    }
}

/// A span as seen from a node of the tree of keys, with the node's own key removed from both ends.
#[derive(Clone, Copy, Debug)]
pub struct Window<'a> {
    start: &'a [u64],
    end: Option<&'a [u64]>,
}

impl<'a> Window<'a> {
    pub const WHOLE: Self = Self { start: &[], end: None };

    pub fn is_whole(self) -> bool {
        self.start.is_empty() && self.end.is_none()
    }

    /// Whether the span holds the node's own key.
    pub fn holds_node(self) -> bool {
        self.start.is_empty() && self.end != Some(&[])
    }

    /// The children that the span touches.
    pub fn children(self) -> Range<u64> {
        let end = self.whole_children().end;
        self.start.first().copied().unwrap_or(0)
            ..end.saturating_add(self.end.is_some_and(|end| end.len() > 1).into())
    }

    /// The children that the span touches, below a limit.
    pub fn children_below(self, end: u64) -> Range<u64> {
        self.children().start..self.children().end.min(end)
    }

    /// The children whose own keys lie in the span.
    pub fn leaves(self) -> Range<u64> {
        self.whole_children().start..self.children().end
    }

    /// The children that lie in the span with all their descendants.
    pub fn whole_children(self) -> Range<u64> {
        let start = self.start.first().map_or(0, |&x| x.saturating_add((self.start.len() > 1).into()));
        start..self.end.map_or(u64::MAX, |end| end.first().copied().unwrap_or(0))
    }

    /// The children that the span's ends cut through: at most two.
    pub fn cut_children(self) -> impl Iterator<Item = (u64, Self)> {
        let cut = |key: &[u64]| (key.len() > 1).then(|| key[0]);
        let (first, last) = (cut(self.start), self.end.and_then(cut));
        first.into_iter().chain(last.filter(|_| last != first)).filter_map(move |x| Some((x, self.child(x)?)))
    }

    pub fn child(self, x: u64) -> Option<Self> {
        let inside =
            |key: &'a [u64]| key.split_first().filter(|(first, _)| **first == x).map(|(_, rest)| rest);
        let start = inside(self.start).unwrap_or_default();
        self.children().contains(&x).then(|| Self { start, end: self.end.and_then(inside) })
    }
}

#[cfg(test)]
pub(super) mod tests {
    use super::*;

    pub fn key(rng: &mut fastrand::Rng) -> Key {
        (0..rng.usize(..4)).map(|_| rng.u64(..4)).collect()
    }

    pub fn span(rng: &mut fastrand::Rng) -> Span {
        let (a, b) = (key(rng), key(rng));
        Span { start: a.clone().min(b.clone()), end: a.max(b) }
    }

    #[test]
    fn walking_a_window_reaches_exactly_the_keys_of_its_span() {
        let rng = &mut crate::testing::rng();
        for _ in 0..20_000 {
            let (span, key) = (span(rng), key(rng));
            let reached = key.iter().try_fold(span.window(), |window, &x| {
                let cut = window.cut_children().filter(|child| child.0 == x).count();
                let whole = window.whole_children().contains(&x);
                assert_eq!(cut + usize::from(whole), usize::from(window.child(x).is_some()));
                assert_eq!(whole, window.child(x).is_some_and(Window::is_whole));
                assert_eq!(window.leaves().contains(&x), window.child(x).is_some_and(Window::holds_node));
                window.child(x)
            });
            assert_eq!(reached.is_some_and(Window::holds_node), span.contains(&key), "{span} {key:?}");
        }
    }
}
