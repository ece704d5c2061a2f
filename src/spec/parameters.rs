//! The parameters of a Lucas test: one pair, or a rule that chooses a pair for each n.

use std::fmt;
use std::str::FromStr;

use rug::Integer;
use serde::{Deserialize, Serialize};

use crate::arith::big;
use crate::arith::lucas::{Pair, symbol};
use crate::error::{Error, Result};
use crate::notation::{parse_within, without_brackets};
use crate::words::quote;

/// The parameters of a Lucas test: one pair (P, Q), or a rule that chooses a pair for each n.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(into = "String", try_from = "String")]
#[non_exhaustive]
pub enum Parameters {
    /// D = 5, −7, 9, −11, ... with P = 1.
    Selfridge,
    /// P = 3, 4, 5, ... with Q = 1.
    Baillie,
    /// P = 3, 5, 7, ... with Q = 1.
    BaillieOdd,
    /// One pair, which [`Parameters::pair`] has checked.
    #[non_exhaustive]
    Fixed(Pair),
}

impl Parameters {
    /// One pair (P, Q), each up to 2^63 in size. It must give a Lucas test.
    pub fn pair(p: i128, q: i128) -> Result<Self> {
        let refuse = |why: &str| Err(Error::input(why).in_field("parameters"));
        if p.unsigned_abs().max(q.unsigned_abs()) > 1 << 63 {
            return refuse("P and Q are at most 2^63 in size");
        }
        if (0..4).any(|k| p * p == k * q) {
            return refuse("the pair is degenerate: P^2 is 0, Q, 2Q or 3Q, so its U has a zero");
        }
        let pair = Pair { p, q };
        let d = pair.discriminant();
        if d >= 0 && d.isqrt().pow(2) == d {
            return refuse(&format!("D = P^2 - 4Q = {d} is a square, which gives no Lucas test"));
        }
        Ok(Self::Fixed(pair))
    }

    pub(crate) const FIBONACCI: Self = Self::Fixed(Pair { p: 1, q: -1 });

    pub(crate) fn is_rule(self) -> bool {
        !matches!(self, Self::Fixed(_))
    }

    /// The pairs that are tried, by ascending |D| up to a limit.
    pub(crate) fn candidates(self, max_d: Option<u64>) -> impl Iterator<Item = Pair> + Clone {
        let candidate = move |index: i128| match self {
            Self::Selfridge => {
                let d = if index % 2 == 0 { 5 + 2 * index } else { -5 - 2 * index };
                Some(Pair { p: 1, q: (1 - d) / 4 })
            }
            Self::Baillie => Some(Pair { p: 3 + index, q: 1 }),
            Self::BaillieOdd => Some(Pair { p: 3 + 2 * index, q: 1 }),
            Self::Fixed(pair) => (index == 0).then_some(pair),
        };
        (0..)
            .map_while(candidate)
            .take_while(move |pair| max_d.is_none_or(|most| pair.discriminant().abs() <= i128::from(most)))
    }

    /// The pair for an odd n > 1, and ε = (D/n). None if n is a square under a rule, if it shares a prime with Q or with
    /// a D that is tried, or if its D would be above the limit. A prime passes over the D that it divides.
    pub(crate) fn choose(self, n: &Integer, max_d: Option<u64>) -> Option<(Pair, i8)> {
        if self.is_rule() && n.is_perfect_square() {
            return None;
        }
        let narrow = n.to_u128();
        let symbol_of = |d: i128| narrow.map_or_else(|| Integer::from(d).jacobi(n) as i8, |n| symbol(d, n));
        let mut symbols = self.candidates(max_d).map(|pair| (pair, symbol_of(pair.discriminant())));
        let is_passed_over = |symbol: i8| match symbol {
            1 => self.is_rule(),
            0 => self.is_rule() && big::is_probably_prime(n),
            _ => false,
        };
        let (pair, epsilon) = symbols.find(|&(_, symbol)| !is_passed_over(symbol))?;
        (epsilon != 0 && Integer::from(pair.q).gcd(n) == 1).then_some((pair, epsilon))
    }

    /// The parameters as the name of a folder shows them.
    pub(crate) fn name(self) -> String {
        match self {
            Self::Fixed(Pair { p, q }) => format!("p{p}q{q}"),
            rule => rule.to_string(),
        }
    }
}

fn parse_signed(text: &str) -> Result<i128> {
    match text.trim().strip_prefix(['-', '−']) {
        Some(size) => Ok(-(parse_within(size, 0, "2^63")? as i128)),
        None => Ok(parse_within(text, 0, "2^63")? as i128),
    }
}

impl FromStr for Parameters {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let rules = [Self::Selfridge, Self::Baillie, Self::BaillieOdd];
        if let Some(rule) = rules.into_iter().find(|rule| rule.to_string().eq_ignore_ascii_case(text)) {
            return Ok(rule);
        }
        let [p, q] = without_brackets(text).split(',').collect::<Vec<_>>()[..] else {
            return Err(Error::input(format!(
                "{} is not selfridge, baillie, baillie-odd or a pair P,Q",
                quote(text)
            )));
        };
        Self::pair(parse_signed(p)?, parse_signed(q)?)
    }
}

impl fmt::Display for Parameters {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Selfridge => formatter.write_str("selfridge"),
            Self::Baillie => formatter.write_str("baillie"),
            Self::BaillieOdd => formatter.write_str("baillie-odd"),
            Self::Fixed(Pair { p, q }) => write!(formatter, "{p},{q}"),
        }
    }
}

crate::json::stored_as_text!(Parameters);
