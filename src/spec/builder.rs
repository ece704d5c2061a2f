//! From what a user says of a table to its checked definition.

use ethnum::U256;
use rug::Integer;

use super::conditions::{Conditions, saturated};
use super::kind::{Family, Kind};
use super::named_test::TestOptions;
use super::parameters::Parameters;
use super::table::{MAX_CROSSOVER, Spec};
use crate::error::{Error, Result};
use crate::fields::{Group, choice, fields, one, parse_count, parse_limit, switch};
use crate::spelling::field;
use crate::words::{quote, short};

/// 10^76. No engine's limit is higher.
pub const MAX_BOUND: U256 =
    U256::from_words(0x161bcca7119915b50764b4abe8652979, 0x7775a5f1719510000000000000000000);

fields! {
    /// Builds a [`Spec`]. Each kind takes the settings that its definition needs, and refuses the others.
    ///
    /// ```
    /// use korselt::{Kind, Parameters, Spec};
    /// let spec = Spec::builder(Kind::Frobenius).parameters(Parameters::pair(3, -5)?).bound(1_000_000).build()?;
    /// assert_eq!(spec.to_string(), "Frobenius pseudoprimes (parameters 3,-5) below 1e6");
    ///
    /// let refusal = Spec::builder(Kind::Strong).build().expect_err("it has no bases");
    /// assert_eq!(refusal.field(), Some("bases"));
    /// # Ok::<(), korselt::Error>(())
    /// ```
    pub struct SpecBuilder {
        /// carmichael (default), fermat, strong, lucas, bpsw, ...
        kind: Option<Kind> = choice("KIND"),
        /// Only n < B, written as 1e18, 10^18, 2^64-1 or 1_000_000
        bound: Option<U256> = one("B", parse_bound, |&bound| short(bound)),
        /// Numbers P·q·r with P < X come from the small-preproduct kernels [default: auto]
        crossover: Option<Crossover> = one("X|auto", parse_crossover, print_crossover),
        tests: TestOptions = Group,
        /// For fermat: even composites count too
        even: bool = switch(),
        /// For k-strong: q − 1 = k(p − 1), with k = 2, 3 or 4
        k: Option<u32> = one("K", parse_k, u32::to_string),
        conditions: Conditions = Group,
    }
}

/// The X that defines a table of small preproducts. For all Carmichael numbers it only divides the work.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Crossover {
    Auto,
    At(u64),
}

fn parse_bound(text: &str) -> Result<U256> {
    let bound = parse_limit(text)?;
    match bound_fault(bound) {
        Some(fault) => Err(Error::input(format!("{} {fault}", quote(text)))),
        None => Ok(bound),
    }
}

fn bound_fault(bound: U256) -> Option<String> {
    if bound == 0 {
        return Some("is below 1".into());
    }
    (bound > MAX_BOUND).then(|| "is above the limit of 10^76".into())
}

fn parse_crossover(text: &str) -> Result<Crossover> {
    if text == "auto" { Ok(Crossover::Auto) } else { parse_count(text, "2^31").map(Crossover::At) }
}

fn print_crossover(crossover: &Crossover) -> String {
    match crossover {
        Crossover::Auto => "auto".into(),
        Crossover::At(x) => x.to_string(),
    }
}

fn parse_k(text: &str) -> Result<u32> {
    text.parse().ok().filter(|k| (2..=4).contains(k)).ok_or_else(|| Error::input("k must be 2, 3 or 4"))
}

impl Spec {
    /// Starts the definition of a table of a kind.
    pub fn builder(kind: Kind) -> SpecBuilder {
        SpecBuilder { kind: Some(kind), ..SpecBuilder::default() }
    }

    /// The settings that build this definition again.
    pub(crate) fn to_builder(&self) -> SpecBuilder {
        SpecBuilder {
            kind: Some(self.kind),
            bound: self.bound,
            crossover: self.preproducts_below.map(Crossover::At),
            tests: self.test_options(),
            even: self.even,
            k: self.k,
            conditions: self.conditions.clone(),
        }
    }
}

impl SpecBuilder {
    /// Keeps only the n < `bound`. A search needs a bound, except for [`Kind::SmallPreproduct`].
    pub fn bound(self, bound: impl Into<Integer>) -> Self {
        Self { bound: Some(saturated(&bound.into())), ..self }
    }

    /// The bases of a test to bases: up to 64, from 2 up.
    pub fn bases(mut self, bases: &[u64]) -> Self {
        let mut bases = bases.to_vec();
        bases.sort_unstable();
        bases.dedup();
        self.tests.base_test.bases = bases;
        self
    }

    /// The parameters of a Lucas test, in the place of its usual ones.
    pub fn parameters(mut self, parameters: Parameters) -> Self {
        self.tests.parameters = Some(parameters);
        self
    }

    /// With a rule for the parameters: only the n for which it chooses a D with |D| ≤ `most`.
    pub fn max_d(mut self, most: u64) -> Self {
        self.tests.max_d = Some(most);
        self
    }

    /// Says whether even composites count too, for [`Kind::Fermat`].
    pub fn even(self, even: bool) -> Self {
        Self { even, ..self }
    }

    /// Sets the k of [`Kind::KStrong`], which is 2, 3 or 4.
    pub fn k(self, k: u32) -> Self {
        Self { k: Some(k), ..self }
    }

    /// Keeps only the numbers P·q·r with P < `x`, for [`Kind::SmallPreproduct`].
    pub fn crossover(self, x: u64) -> Self {
        Self { crossover: Some(Crossover::At(x)), ..self }
    }

    /// The conditions that narrow the table.
    pub fn conditions(self, conditions: Conditions) -> Self {
        Self { conditions, ..self }
    }

    /// Checks the settings. An error names the [field](Error::field) at fault.
    pub fn build(&self) -> Result<Spec> {
        let kind = self.kind.unwrap_or_default();
        let mut conditions = self.conditions.clone().completed(&self.tests)?;
        // The same table has one definition, however it was asked for.
        let bound = self.bound.into_iter().chain(conditions.below.take()).min();
        conditions.from.take_if(|from| *from <= 1);
        conditions.divisible_by.retain(|&divisor| divisor > 1);
        if let Some(fault) = bound.and_then(bound_fault) {
            return Err(Error::input(format!("the bound {fault}")).in_field("bound"));
        }
        if self.given_crossover().is_some_and(|x| !(1..=MAX_CROSSOVER).contains(&x)) {
            return Err(
                Error::input(format!("{} is from 1 to 2^31", field("crossover"))).in_field("crossover")
            );
        }
        let TestOptions { base_test, parameters, max_d } = self.own_tests().with_defaults(kind);
        let spec = Spec {
            kind,
            bound,
            preproducts_below: self.given_crossover().filter(|_| kind.family() == Family::SmallPreproduct),
            bases: base_test.bases,
            k: self.k,
            even: self.even,
            parameters,
            max_d,
            conditions,
        };
        spec.check()?;
        Ok(spec)
    }

    pub(crate) fn given_crossover(&self) -> Option<u64> {
        match self.crossover {
            Some(Crossover::At(x)) => Some(x),
            Some(Crossover::Auto) | None => None,
        }
    }

    /// The settings of the tests, without those that only a condition can use.
    pub(crate) fn own_tests(&self) -> TestOptions {
        let kind = self.kind.unwrap_or_default();
        let mut own = self.tests.clone();
        if !kind.takes_parameters() && self.conditions.tests().next().is_some() {
            own.parameters = None;
            own.max_d = None;
        }
        if !kind.takes_bases() && self.conditions.tests().any(|test| test.kind.takes_bases()) {
            own.base_test.bases.clear();
        }
        own
    }

    /// A known definition, with what these settings say in its place, and with the conditions of both.
    pub(crate) fn build_over(&self, known: &Spec) -> Result<Spec> {
        let own = self.own_tests();
        let kind = self.kind.unwrap_or(known.kind);
        let is_same_kind = kind == known.kind;
        let bases = if own.bases().is_empty() { &known.bases } else { own.bases() };
        let parameters = own.parameters.or(known.parameters.filter(|_| is_same_kind));
        let max_d = own.max_d.or(known.max_d.filter(|_| is_same_kind));
        let merged = Self {
            kind: Some(kind),
            bound: self.bound.or(known.bound),
            crossover: known.preproducts_below.map(Crossover::At).or(self.crossover),
            tests: TestOptions::new(bases, parameters, max_d),
            even: self.even || known.even,
            k: self.k.or(known.k),
            conditions: self.conditions_for(known)?,
        };
        let spec = merged.build()?;
        Ok(Spec { conditions: spec.conditions.and(&known.conditions), ..spec })
    }

    /// Its conditions, for a table whose bases a test takes if no others are given.
    pub(crate) fn conditions_for(&self, table: &Spec) -> Result<Conditions> {
        self.conditions.clone().completed(&self.tests.clone().or_bases(&table.bases))
    }
}
