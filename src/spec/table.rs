//! The definition of a table: its kind, its bound, the settings of its test and its conditions.

use std::fmt;

use ethnum::U256;
use rug::Integer;
use serde::{Deserialize, Serialize};

use super::conditions::Conditions;
use super::criterion::Criterion;
use super::factor_counts::FactorCounts;
use super::kind::{Family, Kind};
use super::named_test::TestOptions;
use super::parameters::Parameters;
use crate::arith::big;
use crate::error::{Error, Result};
use crate::json::{decimal, exact_list};
use crate::spelling::{field, setting};
use crate::words::{joined, short};

/// The largest X, up to which the products of the small-preproduct kernels fit a word.
pub const MAX_CROSSOVER: u64 = 1 << 31;

/// Which numbers a table holds. It displays as the table's title.
///
/// [`Spec::builder`] makes one, and a [`Table`](crate::Table) has one. Each has been checked.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(into = "StoredSpec", try_from = "StoredSpec")]
pub struct Spec {
    pub(crate) kind: Kind,
    /// Every row is below this bound.
    pub(crate) bound: Option<U256>,
    /// P < X, for a table of small preproducts.
    pub(crate) preproducts_below: Option<u64>,
    /// The bases, ascending and distinct.
    pub(crate) bases: Vec<u64>,
    pub(crate) k: Option<u32>,
    /// Whether even Fermat pseudoprimes count too.
    pub(crate) even: bool,
    pub(crate) parameters: Option<Parameters>,
    /// The table has only the n whose rule chooses a D up to this size.
    pub(crate) max_d: Option<u64>,
    /// Their `below` is an end that a bound cannot state, since the rows were not known to be complete.
    pub(crate) conditions: Conditions,
}

/// A [`Spec`] as the stored formats have it. The order of its keys is part of a table's bytes.
#[derive(Serialize, Deserialize)]
struct StoredSpec {
    kind: Kind,
    #[serde(default, skip_serializing_if = "Option::is_none", with = "decimal")]
    bound: Option<U256>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    preproducts_below: Option<u64>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    factors: Option<FactorCounts>,
    #[serde(default, skip_serializing_if = "Vec::is_empty", with = "exact_list")]
    bases: Vec<u64>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    k: Option<u32>,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    even: bool,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    parameters: Option<Parameters>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    max_d: Option<u64>,
    /// The conditions other than `factors`.
    #[serde(default, skip_serializing_if = "Conditions::is_empty")]
    selection: Conditions,
}

impl From<Spec> for StoredSpec {
    fn from(spec: Spec) -> Self {
        let Spec { kind, bound, preproducts_below, bases, k, even, parameters, max_d, conditions } = spec;
        let factors = conditions.factors;
        let selection = conditions.without_factors();
        Self { kind, bound, preproducts_below, factors, bases, k, even, parameters, max_d, selection }
    }
}

impl TryFrom<StoredSpec> for Spec {
    type Error = Error;

    fn try_from(stored: StoredSpec) -> Result<Self> {
        let StoredSpec {
            kind,
            bound,
            preproducts_below,
            factors,
            bases,
            k,
            even,
            parameters,
            max_d,
            selection,
        } = stored;
        let conditions = Conditions { factors: factors.and_then(FactorCounts::as_condition), ..selection };
        let spec = Self { kind, bound, preproducts_below, bases, k, even, parameters, max_d, conditions };
        spec.check()?;
        Ok(spec)
    }
}

/// The Carmichael numbers, with no bound. A text is taken to hold those.
impl Default for Spec {
    fn default() -> Self {
        Self {
            kind: Kind::Carmichael,
            bound: None,
            preproducts_below: None,
            bases: Vec::new(),
            k: None,
            even: false,
            parameters: None,
            max_d: None,
            conditions: Conditions::default(),
        }
    }
}

impl Spec {
    /// The kind of its numbers.
    pub fn kind(&self) -> Kind {
        self.kind
    }

    /// The bound below which it is complete. A plain list has none.
    pub fn bound(&self) -> Option<Integer> {
        self.bound.map(big::from_u256)
    }

    /// The bases of its test, ascending.
    pub fn bases(&self) -> &[u64] {
        &self.bases
    }

    /// The parameters of its Lucas test.
    pub fn parameters(&self) -> Option<Parameters> {
        self.parameters
    }

    /// The conditions that narrow it.
    pub fn conditions(&self) -> &Conditions {
        &self.conditions
    }
}

impl Spec {
    /// The bound, for an engine whose limit is below 2^128.
    pub(crate) fn narrow_bound(&self) -> Option<u128> {
        self.bound.map(|bound| bound.try_into().expect("the job is within its engine's limit"))
    }

    pub(crate) fn factors(&self) -> FactorCounts {
        self.conditions.factor_counts()
    }

    pub(crate) fn with_bound(&self, bound: impl Into<U256>) -> Self {
        Self { bound: Some(bound.into()), ..self.clone() }
    }

    pub(crate) fn with_factors(mut self, factors: FactorCounts) -> Self {
        self.conditions.factors = factors.as_condition();
        self
    }

    pub(crate) fn test_options(&self) -> TestOptions {
        TestOptions::new(&self.bases, self.parameters, self.max_d)
    }

    /// The whole test of a kind that has a Lucas test.
    pub(crate) fn criterion(&self) -> Option<Criterion> {
        let parameters = self.parameters?;
        Some(Criterion { kind: self.kind, parameters, max_d: self.max_d, bases: self.bases.clone() })
    }

    /// Checks that its parts fit its kind.
    pub(super) fn check(&self) -> Result<()> {
        self.test_options().check(self.kind, "kind")?;
        if self.even && self.kind != Kind::Fermat {
            let fault =
                format!("has no even numbers; {} is for {}", field("even"), setting("kind", Kind::Fermat));
            return Err(self.refusal("even", fault));
        }
        match (self.kind.family(), self.k) {
            (Family::KStrong, Some(2..=4)) => {}
            (Family::KStrong, _) => {
                return Err(self.refusal("k", format!("needs {}, 3 or 4", setting("k", 2))));
            }
            (_, Some(_)) => return Err(self.refusal("k", format!("takes no {}", field("k")))),
            (_, None) => {}
        }
        if self.preproducts_below.is_some_and(|x| !(1..=MAX_CROSSOVER).contains(&x)) {
            return Err(self.refusal("crossover", format!("takes {} from 1 to 2^31", field("crossover"))));
        }
        self.conditions.check()
    }

    /// The error of a table of this kind that cannot be had, through the fault of one field.
    pub(crate) fn refusal(&self, name: &str, fault: impl fmt::Display) -> Error {
        Error::input(format!("{} {fault}", setting("kind", self.kind))).in_field(name)
    }

    /// Upper limits on n and on its largest prime.
    pub(crate) fn limits(&self) -> (U256, U256) {
        // r < P³ and n < P⁶ (Pinch, 1993), and every prime of a Carmichael number is below √n.
        let p = self.preproducts_below.map(U256::from);
        let n = self.bound.unwrap_or(U256::MAX).min(p.map_or(U256::MAX, |p| p.pow(6)));
        let twice_root = |bound: U256| 2 * U256::from(big::from_u256(bound).sqrt().to_u128_wrapping()) + 2;
        let root = self.bound.filter(|_| self.kind.family().has_balanced_primes()).map(twice_root);
        (n, root.unwrap_or(n).min(p.map_or(U256::MAX, |p| p.pow(3))))
    }

    /// The bound below which the table claims to be complete. A plain list claims none.
    pub(crate) fn end(&self) -> Option<U256> {
        self.bound.or(self.preproducts_below.map(|_| self.limits().0))
    }
}

impl fmt::Display for Spec {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let parity = if self.even { "odd and even " } else { "" };
        write!(formatter, "{parity}{}", self.kind.definition().noun)?;
        if let Some(k) = self.k {
            write!(formatter, " p*q, q-1 = {k}(p-1),")?;
        }
        if let Some(x) = self.preproducts_below {
            write!(formatter, " P*q*r, P < {},", short(x))?;
        }
        if !self.bases.is_empty() {
            let list = joined(&self.bases, ",");
            write!(formatter, " to base{} {list}", if self.bases.len() > 1 { "s" } else { "" })?;
        }
        if let Some(parameters) = self.parameters {
            let limit = self.max_d.map_or(String::new(), |most| format!(", |D| <= {most}"));
            write!(formatter, " (parameters {parameters}{limit})")?;
        }
        match (self.bound, self.preproducts_below) {
            (Some(bound), _) => write!(formatter, " below {}", short(bound))?,
            (None, Some(_)) => write!(formatter, " of any size")?,
            (None, None) => {}
        }
        match self.factors() {
            FactorCounts::ANY => Ok(()),
            FactorCounts { least, most } if least == most => write!(formatter, " with {least} prime factors"),
            FactorCounts { least, most: 255 } => write!(formatter, " with at least {least} prime factors"),
            FactorCounts { least, most } => write!(formatter, " with {least} to {most} prime factors"),
        }?;
        self.conditions.phrases().iter().try_for_each(|phrase| write!(formatter, ", {phrase}"))
    }
}
