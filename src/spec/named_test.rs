//! The settings of the tests, and a Lucas test that a condition names.
//!
//! A condition such as `passes` may give only the kind of its test. The rest then comes from the job's own settings.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use super::criterion::Criterion;
use super::kind::{Kind, LucasTest};
use super::parameters::Parameters;
use crate::arith::first_primes;
use crate::choice::Choice;
use crate::error::{Error, Result};
use crate::fields::{Fields, Group, MAX_BASES, Settings, fields, list, one, parse_bases, parse_count};
use crate::json::exact_list;
use crate::notation::parse_within;
use crate::spelling::{field, setting};
use crate::words::{joined, quote};

fields! {
    pub struct BaseOptions {
        /// The bases of the pseudoprime tests, such as 2,3,5 or 2..10
        bases: Vec<u64> = list("LIST", parse_bases, |bases| joined(bases, ","))
            .or("prime-bases", "M", parse_prime_bases, "The first M primes as the bases"),
    }
}

fields! {
    pub struct TestOptions {
        base_test: BaseOptions = Group,
        /// For the Lucas tests: selfridge, baillie, baillie-odd, or one pair P,Q
        parameters: Option<Parameters> = list("RULE|P,Q", |text| text.parse().map(Some), |pair| joined(pair, "")),
        /// With a rule: only the n for which it chooses a D with |D| ≤ X
        max_d: Option<u64> = one("X", parse_max_d, u64::to_string),
    }
}

fn parse_prime_bases(text: &str) -> Result<Vec<u64>> {
    Ok(first_primes(parse_count(text, &MAX_BASES.to_string())? as usize))
}

/// Every rule starts with D = 5.
fn parse_max_d(text: &str) -> Result<u64> {
    Ok(parse_within(text, 5, "10^9")? as u64)
}

impl TestOptions {
    pub fn new(bases: &[u64], parameters: Option<Parameters>, max_d: Option<u64>) -> Self {
        Self { base_test: BaseOptions { bases: bases.to_vec() }, parameters, max_d }
    }

    pub fn bases(&self) -> &[u64] {
        &self.base_test.bases
    }

    /// Gives the test some bases, unless it has its own.
    pub fn or_bases(mut self, bases: &[u64]) -> Self {
        if self.bases().is_empty() {
            self.base_test.bases = bases.to_vec();
        }
        self
    }

    /// Adds the parameters and the base that a kind has unless others are given.
    pub fn with_defaults(mut self, kind: Kind) -> Self {
        let Some(lucas_test) = kind.definition().lucas_test else { return self };
        self.parameters.get_or_insert(lucas_test.default_parameters());
        if kind.takes_bases() { self.or_bases(&[2]) } else { self }
    }

    /// Checks that they fit a kind, which the user gave in the field `naming`.
    pub fn check(&self, kind: Kind, naming: &str) -> Result<()> {
        let Some((name, fault)) = self.lucas_fault(kind).or_else(|| self.base_fault(kind)) else {
            return Ok(());
        };
        Err(Error::input(format!("{} {fault}", setting(naming, kind))).in_field(name))
    }

    /// The field that is at fault, and why.
    fn lucas_fault(&self, kind: Kind) -> Option<(&'static str, String)> {
        let [parameters, max_d] = ["parameters", "max-d"].map(field);
        let Some(test) = kind.definition().lucas_test else {
            let given = self.parameters.map(|_| "parameters").or(self.max_d.map(|_| "max-d"))?;
            return Some((
                given,
                format!("takes no {parameters} and no {max_d}, which are for the Lucas tests and bpsw"),
            ));
        };
        let Some(given) = self.parameters else { return Some(("parameters", format!("needs {parameters}"))) };
        if !test.takes(given) {
            let baillie = setting("parameters", Parameters::Baillie);
            return Some(("parameters", format!("needs Q = 1: give {baillie}, baillie-odd or P,1")));
        }
        if self.max_d.is_some() && !given.is_rule() {
            let selfridge = setting("parameters", Parameters::Selfridge);
            return Some((
                "max-d",
                format!("takes {max_d} only with a rule: give {selfridge}, baillie or baillie-odd"),
            ));
        }
        let is_out_of_range = self.max_d.is_some_and(|most| !(5..=1_000_000_000).contains(&most));
        is_out_of_range.then(|| ("max-d", format!("takes {max_d} from 5 to 10^9")))
    }

    fn base_fault(&self, kind: Kind) -> Option<(&'static str, String)> {
        let bases = self.bases();
        let fault = match (kind.takes_bases(), bases.is_empty()) {
            (false, true) => return None,
            (false, false) if kind.takes_parameters() => {
                let bpsw = setting("kind", Kind::Bpsw);
                format!("takes no bases; for a test to bases and a Lucas test at once, give {bpsw}")
            }
            (false, false) => {
                let [fermat, strong] = [Kind::Fermat, Kind::Strong].map(|kind| setting("kind", kind));
                format!("takes no bases; for pseudoprimes to them, give {fermat} or {strong}")
            }
            (true, true) => format!("needs bases: give {} or {}", field("bases"), field("prime-bases")),
            (true, false) if are_valid_bases(bases) => return None,
            (true, false) => "takes up to 64 bases, from 2 to 2^64-1".to_owned(),
        };
        Some(("bases", fault))
    }
}

pub fn are_valid_bases(bases: &[u64]) -> bool {
    bases.len() <= MAX_BASES && bases.iter().all(|&base| base >= 2)
}

/// It is written as a kind and its own settings, if it has any: `frobenius parameters=3,-1`.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct NamedTest {
    pub kind: Kind,
    /// A table's tests always have them.
    pub parameters: Option<Parameters>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    max_d: Option<u64>,
    #[serde(default, skip_serializing_if = "Vec::is_empty", with = "exact_list")]
    bases: Vec<u64>,
}

impl NamedTest {
    pub fn new(kind: Kind, options: TestOptions) -> Self {
        Self { kind, parameters: options.parameters, max_d: options.max_d, bases: options.base_test.bases }
    }

    /// The test of a kind with some parameters, or else with its usual ones. Its bases are left open.
    pub fn with_parameters(kind: Kind, parameters: Option<Parameters>) -> Self {
        let usual = kind.definition().lucas_test.map(LucasTest::default_parameters);
        Self::new(kind, TestOptions::new(&[], parameters.or(usual), None))
    }

    fn options(&self) -> TestOptions {
        TestOptions::new(&self.bases, self.parameters, self.max_d)
    }

    /// With what it leaves open taken from a job's settings, or else from the defaults of its kind.
    pub fn completed(&self, job: &TestOptions) -> Self {
        let mut options = self.options();
        if options.parameters.is_none() {
            options.parameters = job.parameters;
            options.max_d = options.max_d.or(job.max_d);
        }
        if self.kind.takes_bases() {
            options = options.or_bases(job.bases());
        }
        Self::new(self.kind, options.with_defaults(self.kind))
    }

    /// `naming` is the condition that names it.
    pub fn check(&self, naming: &str) -> Result<()> {
        if self.kind.takes_parameters() {
            return self.options().check(self.kind, naming);
        }
        let kinds = "lucas, strong-lucas, extra-strong-lucas, frobenius or bpsw";
        let message = format!("{} takes {kinds}; {} is for bases", field(naming), field("strong-to"));
        Err(Error::input(message).in_field(naming))
    }

    pub fn criterion(&self) -> Criterion {
        let parameters = self.parameters.expect("the test was completed");
        Criterion { kind: self.kind, parameters, max_d: self.max_d, bases: self.bases.clone() }
    }
}

impl FromStr for NamedTest {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let mut words = text.split_whitespace();
        let kind = Kind::from_name(words.next().unwrap_or_default())?;
        let malformed =
            |word| Error::input(format!("{} is not a setting such as parameters=3,-1", quote(word)));
        let settings = words.map(|word| word.split_once('=').ok_or_else(|| malformed(word)));
        Ok(Self::new(kind, settings.collect::<Result<Settings>>()?.parse()?))
    }
}

impl fmt::Display for NamedTest {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}", self.kind)?;
        for (label, texts) in self.options().given() {
            write!(formatter, " {}={}", label.name, texts.concat())?;
        }
        Ok(())
    }
}
