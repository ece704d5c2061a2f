//! The conditions that narrow a table. This one set serves a job, a config, `export`, the description of a text, and
//! the stored definition.

use std::collections::BTreeSet;
use std::ops::{Bound, RangeBounds, RangeInclusive};

use ethnum::U256;
use rug::Integer;
use serde::{Deserialize, Serialize};

use super::classes::Classes;
use super::factor_counts::FactorCounts;
use super::kind::Kind;
use super::named_test::{NamedTest, TestOptions, are_valid_bases};
use super::parameters::Parameters;
use super::prime_set::PrimeSet;
use super::row::Row;
use crate::arith::{big, gcd};
use crate::error::{Error, Result};
use crate::fields::{fields, list, one, parse_bases, parse_limit, repeated};
use crate::json::{decimal, decimals, exact_list};
use crate::notation::{parse_within, warn_of_commas};
use crate::spelling::field;
use crate::words::{joined, short};

fields! {
    /// Conditions that narrow a table. A number is kept if it meets all of them.
    ///
    /// They are checked where they are used: by [`SpecBuilder::build`](crate::SpecBuilder::build) or
    /// [`Table::filter`](crate::Table::filter).
    ///
    /// ```
    /// use korselt::{Conditions, Kind, Search, Spec};
    /// let conditions = Conditions::default().factors(3..=3).primes_in_classes(&[3], 4);
    /// let spec = Spec::builder(Kind::Carmichael).bound(100_000).conditions(conditions).build()?;
    /// assert_eq!(Search::new(&spec).run()?.next().expect("there is one")?.factors, [7, 19, 67]);
    /// # Ok::<(), korselt::Error>(())
    /// ```
    #[derive(PartialEq, Eq, Serialize, Deserialize)]
    #[serde(default, deny_unknown_fields)]
    pub struct Conditions {
        /// Only n ≥ A
        #[serde(skip_serializing_if = "Option::is_none", with = "decimal")]
        from: Option<U256> = one("A", parse_limit, |&from| short(from)),
        /// Only n < N
        #[serde(skip_serializing_if = "Option::is_none", with = "decimal")]
        below: Option<U256> = one("N", parse_limit, |&below| short(below)),
        /// Only numbers with D prime factors, or from A to B of them
        #[serde(skip_serializing_if = "Option::is_none")]
        factors: Option<FactorCounts> = one("D|A..B", str::parse, FactorCounts::to_string),
        /// Only multiples of M; may be repeated
        #[serde(skip_serializing_if = "Vec::is_empty", with = "decimals")]
        divisible_by: Vec<u128> = repeated("M", parse_divisor),
        /// Only strong pseudoprimes to these bases
        #[serde(skip_serializing_if = "Vec::is_empty", with = "exact_list")]
        strong_to: Vec<u64> = list("LIST", parse_bases, |bases| joined(bases, ",")),
        /// Only numbers P·q·r with P < X, where q and r are the two largest primes
        #[serde(skip_serializing_if = "Option::is_none", with = "decimal")]
        preproduct_below: Option<u128> = one("X", parse_positive, u128::to_string),
        /// Only numbers whose primes are all at least P
        #[serde(skip_serializing_if = "Option::is_none", with = "decimal")]
        no_factor_below: Option<u128> = one("P", parse_positive, u128::to_string),
        /// Only numbers that pass a Lucas test: lucas, strong-lucas, extra-strong-lucas, frobenius or bpsw
        #[serde(skip_serializing_if = "Vec::is_empty")]
        passes: Vec<NamedTest> = repeated("KIND", str::parse),
        /// Only numbers that do not pass that test
        #[serde(skip_serializing_if = "Vec::is_empty")]
        fails: Vec<NamedTest> = repeated("KIND", str::parse),
        /// Only numbers whose primes all lie in a set, such as "3 mod 4", "1,7 mod 8" or 100..5000; may be repeated
        #[serde(skip_serializing_if = "Vec::is_empty")]
        primes: Vec<PrimeSet> = repeated("SET", str::parse),
        /// Only numbers in some classes, such as "1 mod 12"; may be repeated
        #[serde(skip_serializing_if = "Vec::is_empty")]
        residue: Vec<Classes> = repeated("CLASSES", str::parse),
    }
}

fn parse_positive(text: &str) -> Result<u128> {
    parse_within(text, 1, "2^128-1")
}

fn parse_divisor(text: &str) -> Result<u128> {
    let divisor = parse_positive(text)?;
    warn_of_commas(text, divisor, &format!("for several divisors, repeat {}", field("divisible-by")));
    Ok(divisor)
}

/// A limit on n that may be of any size or sign.
pub(super) fn saturated(n: &Integer) -> U256 {
    big::to_u256(n).unwrap_or(if *n < 0 { U256::ZERO } else { U256::MAX })
}

impl Conditions {
    /// Keeps the n ≥ `least`.
    pub fn from(self, least: impl Into<Integer>) -> Self {
        Self { from: Some(saturated(&least.into())), ..self }
    }

    /// Keeps the n < `end`.
    pub fn below(self, end: impl Into<Integer>) -> Self {
        Self { below: Some(saturated(&end.into())), ..self }
    }

    /// Keeps the numbers with so many prime factors, counted with repeats: `3..=3`, or `5..`.
    pub fn factors(self, counts: impl RangeBounds<u32>) -> Self {
        let least = match counts.start_bound() {
            Bound::Included(&least) => least,
            Bound::Excluded(&before) => before.saturating_add(1),
            Bound::Unbounded => 0,
        };
        let most = match counts.end_bound() {
            Bound::Included(&most) => most,
            Bound::Excluded(&after) => after.saturating_sub(1),
            Bound::Unbounded => u32::MAX,
        };
        Self { factors: FactorCounts { least, most }.and(FactorCounts::ANY).as_condition(), ..self }
    }

    /// Keeps the multiples of a number. It may be called for several.
    pub fn divisible_by(mut self, divisor: u128) -> Self {
        self.divisible_by.push(divisor);
        self
    }

    /// Keeps the strong pseudoprimes to all of some bases.
    pub fn strong_to(mut self, bases: &[u64]) -> Self {
        self.strong_to.extend(bases);
        self
    }

    /// Keeps the numbers P·q·r with P < `x`, where q and r are the two largest primes.
    pub fn preproduct_below(self, x: u128) -> Self {
        Self { preproduct_below: Some(x), ..self }
    }

    /// Keeps the numbers whose primes are all at least `least`.
    pub fn no_factor_below(self, least: u128) -> Self {
        Self { no_factor_below: Some(least), ..self }
    }

    /// Keeps the numbers that pass the test of a kind with Lucas parameters, by default with its usual ones.
    /// For [`Kind::Bpsw`] the bases are the table's, or else 2.
    pub fn passes(mut self, kind: Kind, parameters: Option<Parameters>) -> Self {
        self.passes.push(NamedTest::with_parameters(kind, parameters));
        self
    }

    /// Keeps the numbers that [`Self::passes`] drops.
    pub fn fails(mut self, kind: Kind, parameters: Option<Parameters>) -> Self {
        self.fails.push(NamedTest::with_parameters(kind, parameters));
        self
    }

    /// Keeps the numbers whose primes all lie in some classes of a modulus.
    pub fn primes_in_classes(mut self, residues: &[u128], modulus: u128) -> Self {
        self.primes.push(PrimeSet::Classes(Classes::new(residues.iter().copied(), modulus)));
        self
    }

    /// Keeps the numbers whose primes all lie in a range.
    pub fn primes_in_range(mut self, range: RangeInclusive<u128>) -> Self {
        self.primes.push(PrimeSet::Range { least: (*range.start()).max(1), most: *range.end() });
        self
    }

    /// Keeps the numbers in some classes of a modulus.
    pub fn residue(mut self, residues: &[u128], modulus: u128) -> Self {
        self.residue.push(Classes::new(residues.iter().copied(), modulus));
        self
    }
}

impl Conditions {
    pub(crate) fn admits(&self, row: &Row) -> bool {
        self.factor_counts().contains(row.factors.len())
            && self.from.is_none_or(|from| row.n >= from)
            && self.below.is_none_or(|below| row.n < below)
            && self.preproduct_below.is_none_or(|x| row.preproduct() < x)
            && row.factors.iter().all(|&p| self.admits_prime(p))
            && self.divisible_by.iter().all(|&divisor| row.n.checked_rem(divisor.into()) == Some(U256::ZERO))
            && self.residue.iter().all(|classes| classes.contains(row.n))
            && self.strong_to.iter().all(|&base| big::passes_strong_test(&row.big(), base))
            && self.passes.iter().all(|test| test.criterion().admits(&row.big()))
            && !self.fails.iter().any(|test| test.criterion().admits(&row.big()))
    }

    /// Whether the conditions on single primes let p divide a row.
    pub(crate) fn admits_prime(&self, p: u128) -> bool {
        self.no_factor_below.is_none_or(|least| p >= least) && self.primes.iter().all(|set| set.contains(p))
    }

    /// Whether [`Self::admits_prime`] can be false.
    pub(crate) fn limit_primes(&self) -> bool {
        self.no_factor_below.is_some() || !self.primes.is_empty()
    }

    /// A range that holds every prime that [`Self::admits_prime`] admits.
    pub(crate) fn prime_range(&self) -> RangeInclusive<u128> {
        let ranges = self.primes.iter().map(PrimeSet::range);
        let least = ranges.clone().map(|range| *range.start()).chain(self.no_factor_below).max();
        least.unwrap_or(0)..=ranges.map(|range| *range.end()).min().unwrap_or(u128::MAX)
    }

    /// The conditions of both, with each list in order and without repeats.
    pub(crate) fn and(&self, other: &Self) -> Self {
        Self {
            from: self.from.max(other.from),
            below: least(self.below, other.below),
            factors: self.factor_counts().and(other.factor_counts()).as_condition(),
            divisible_by: union(&self.divisible_by, &other.divisible_by),
            strong_to: union(&self.strong_to, &other.strong_to),
            preproduct_below: least(self.preproduct_below, other.preproduct_below),
            no_factor_below: self.no_factor_below.max(other.no_factor_below),
            passes: union(&self.passes, &other.passes),
            fails: union(&self.fails, &other.fails),
            primes: union(&self.primes, &other.primes),
            residue: union(&self.residue, &other.residue),
        }
    }

    /// Each condition in words, apart from the number of factors.
    pub(crate) fn phrases(&self) -> Vec<String> {
        let listed = |opening: &str, items: String| (!items.is_empty()).then(|| format!("{opening} {items}"));
        let in_words = |tests: &[NamedTest]| joined(tests.iter().map(NamedTest::criterion), ", and ");
        let phrases = [
            self.from.map(|from| format!("from {from}")),
            self.below.map(|below| format!("below {below}")),
            listed("divisible by", joined(&self.divisible_by, " and ")),
            listed("strong to", joined(&self.strong_to, ",")),
            self.preproduct_below.map(|x| format!("with P < {x}")),
            self.no_factor_below.map(|least| format!("with no prime below {least}")),
            listed("passing", in_words(&self.passes)),
            listed("failing", in_words(&self.fails)),
            listed("with all primes in", joined(&self.primes, " and in ")),
            listed("congruent to", joined(&self.residue, " and to ")),
        ];
        phrases.into_iter().flatten().collect()
    }

    /// Checks what a Rust program or a stored file can get wrong, since no parser has read it.
    pub(crate) fn check(&self) -> Result<()> {
        let in_field = |name: &'static str| move |error: Error| error.at(field(name)).in_field(name);
        if self.divisible_by.contains(&0) {
            return Err(in_field("divisible-by")(Error::input("a divisor is at least 1")));
        }
        self.passes.iter().try_for_each(|test| test.check("passes"))?;
        self.fails.iter().try_for_each(|test| test.check("fails"))?;
        self.primes.iter().try_for_each(PrimeSet::check).map_err(in_field("primes"))?;
        self.residue.iter().try_for_each(Classes::check).map_err(in_field("residue"))?;
        Ok(())
    }

    /// What a user gave, checked, and with each test completed from the settings beside it.
    pub(crate) fn completed(mut self, tests: &TestOptions) -> Result<Self> {
        for test in self.passes.iter_mut().chain(&mut self.fails) {
            *test = test.completed(tests);
        }
        let refuse =
            |name: &str, fault: &str| Err(Error::input(format!("{} {fault}", field(name))).in_field(name));
        if self.from.zip(self.below).is_some_and(|(from, below)| from > below) {
            return refuse("from", &format!("is above {}", field("below")));
        }
        if self.factors.is_some_and(|counts| counts.least > counts.most) {
            return refuse("factors", "is an empty range");
        }
        if self.preproduct_below == Some(0) {
            return refuse("preproduct-below", "is at least 1");
        }
        let completed = self.and(&Self::default());
        if !are_valid_bases(&completed.strong_to) {
            return refuse("strong-to", "takes up to 64 bases, from 2 to 2^64-1");
        }
        completed.check()?;
        Ok(completed)
    }

    /// The Lucas tests that they name.
    pub(crate) fn tests(&self) -> impl Iterator<Item = &NamedTest> {
        self.passes.iter().chain(&self.fails)
    }

    pub(crate) fn factor_counts(&self) -> FactorCounts {
        self.factors.unwrap_or(FactorCounts::ANY)
    }

    pub(crate) fn without_factors(&self) -> Self {
        Self { factors: None, ..self.clone() }
    }

    pub(crate) fn is_empty(&self) -> bool {
        *self == Self::default()
    }

    /// Whether they only limit the size of n.
    pub(crate) fn is_range(&self) -> bool {
        Self { from: None, below: None, ..self.clone() }.is_empty()
    }

    /// The least number that all of `divisible_by` divide. It saturates at 2^128 − 1.
    pub(crate) fn divisor(&self) -> u128 {
        self.divisible_by.iter().fold(1, |m: u128, &d| m.saturating_mul(d / gcd(m, d)))
    }
}

fn least<T: Ord>(a: Option<T>, b: Option<T>) -> Option<T> {
    a.into_iter().chain(b).min()
}

fn union<T: Ord + Clone>(a: &[T], b: &[T]) -> Vec<T> {
    let distinct: BTreeSet<&T> = a.iter().chain(b).collect();
    distinct.into_iter().cloned().collect()
}
