//! Long lists of keys and of spans, in about a tenth of the memory that each would take by itself.

use std::fmt;

use serde::de::{SeqAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::span::{Key, Span};
use crate::arith::bisect;

/// Keys as *codes*: text that is ordered as the keys are. An entry is a letter for its length, then its digits.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Keys {
    codes: String,
    ends: Vec<u32>,
}

pub fn encode(key: &[u64], code: &mut String) {
    for &entry in key {
        let mut buffer = itoa::Buffer::new();
        let digits = buffer.format(entry);
        code.push(char::from(b'A' + digits.len() as u8));
        code.push_str(digits);
    }
}

pub fn decode(code: &str) -> Key {
    code.split(char::is_alphabetic).skip(1).map(|digits| digits.parse().expect("it is a code")).collect()
}

impl Keys {
    pub fn push(&mut self, key: &[u64]) {
        encode(key, &mut self.codes);
        self.push_code("");
    }

    pub fn push_code(&mut self, code: &str) {
        self.codes.push_str(code);
        self.ends.push(self.codes.len().try_into().expect("a job has only millions of units"));
    }

    pub fn len(&self) -> usize {
        self.ends.len()
    }

    pub fn code(&self, index: usize) -> &str {
        &self.codes
            [index.checked_sub(1).map_or(0, |before| self.ends[before]) as usize..self.ends[index] as usize]
    }

    /// The number of keys that are at most this one, in an ascending list.
    pub fn count_up_to(&self, code: &str) -> usize {
        bisect(self.len(), |index| self.code(index) <= code)
    }
}

/// A long list of spans. In JSON it is a plain list.
#[derive(Clone, Debug, Default)]
pub struct Spans(Keys);

impl Spans {
    pub fn push(&mut self, span: &Span) {
        self.0.push(&span.start);
        self.0.push(&span.end);
    }

    pub fn len(&self) -> usize {
        self.0.len() / 2
    }

    /// The codes of a span's start and end.
    pub fn codes(&self, index: usize) -> [&str; 2] {
        [self.0.code(2 * index), self.0.code(2 * index + 1)]
    }

    pub fn get(&self, index: usize) -> Span {
        let [start, end] = self.codes(index).map(decode);
        Span { start, end }
    }
}

impl<'a> FromIterator<&'a Span> for Spans {
    fn from_iter<T: IntoIterator<Item = &'a Span>>(spans: T) -> Self {
        let mut list = Self::default();
        spans.into_iter().for_each(|span| list.push(span));
        list
    }
}

impl Serialize for Spans {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq((0..self.len()).map(|index| self.get(index)))
    }
}

impl<'de> Deserialize<'de> for Spans {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_seq(Self::default())
    }
}

impl<'de> Visitor<'de> for Spans {
    type Value = Self;

    fn expecting(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("a list of spans")
    }

    fn visit_seq<A: SeqAccess<'de>>(mut self, mut spans: A) -> Result<Self, A::Error> {
        while let Some(span) = spans.next_element()? {
            self.push(&span);
        }
        self.0.codes.shrink_to_fit();
        self.0.ends.shrink_to_fit();
        Ok(self)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::any_size;

    #[test]
    fn codes_are_ordered_as_their_keys_and_give_them_back() {
        let rng = &mut crate::testing::rng();
        for _ in 0..20_000 {
            let keys: [Key; 2] = [0; 2].map(|_| {
                (0..rng.usize(..4))
                    .map(|_| if rng.bool() { rng.u64(..2) } else { any_size(rng, u64::MAX) })
                    .collect()
            });
            let mut list = Keys::default();
            keys.iter().for_each(|key| list.push(key));
            assert_eq!(list.code(0).cmp(list.code(1)), keys[0].cmp(&keys[1]));
            assert_eq!([0, 1].map(|index| decode(list.code(index))), keys);
        }
    }
}
