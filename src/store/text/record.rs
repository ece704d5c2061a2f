//! A row as a file has it, before anything is checked.

use ethnum::U256;
use rug::Integer;
use rug::integer::Order;

use crate::spec::Row;
use crate::words::joined;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Record {
    /// Its line in a text file, or its position in an HDF5 table, counted from 1.
    pub place: u64,
    /// A bare number has no factors. If the record is wide, this has none either, and the largest n.
    pub row: Row,
    /// The number and then its factors, if one of them is too large for a row.
    pub wide: Option<Box<[Integer]>>,
    pub claims: Claims,
}

/// What the flags before a number say of it, as in Feitsma's list.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Claims {
    pub carmichael: bool,
    pub strong: bool,
}

impl Record {
    /// Makes the record of a number and then its factors.
    pub fn new(place: u64, numbers: Vec<Integer>, claims: Claims) -> Self {
        let n = (numbers[0].significant_bits() <= 256).then(|| {
            let mut words = [0u128; 2];
            numbers[0].write_digits(&mut words, Order::Lsf);
            U256::from_words(words[1], words[0])
        });
        match n.zip(numbers[1..].iter().map(Integer::to_u128).collect()) {
            Some((n, factors)) => Self { place, row: Row { n, factors }, wide: None, claims },
            None => {
                let row = Row { n: n.unwrap_or(U256::MAX), factors: Vec::new() };
                Self { place, row, wide: Some(numbers.into()), claims }
            }
        }
    }

    pub fn n(&self) -> Integer {
        self.wide.as_ref().map_or_else(|| self.row.big(), |numbers| numbers[0].clone())
    }

    /// Appends `n p1 p2 ...` and a line feed.
    pub fn write_line(&self, text: &mut Vec<u8>) {
        match &self.wide {
            Some(numbers) => text.extend((joined(numbers, " ") + "\n").bytes()),
            None => self.row.write_line(text),
        }
    }

    pub fn factors(&self) -> Vec<Integer> {
        self.wide.as_ref().map_or_else(
            || self.row.factors.iter().map(|&p| p.into()).collect(),
            |numbers| numbers[1..].into(),
        )
    }
}
