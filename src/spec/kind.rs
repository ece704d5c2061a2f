//! The kinds of table. Everything but the verifier knows a kind only by its [`Definition`].

use serde::{Deserialize, Serialize};

use super::parameters::Parameters;
use crate::arith::Sign;
use crate::choice::choices;

choices! {
    /// Which numbers a table holds.
    #[derive(Default, PartialOrd, Ord, Serialize, Deserialize)]
    #[serde(rename_all = "kebab-case")]
    #[non_exhaustive]
    pub enum Kind {
        /// Carmichael numbers below the bound
        #[default]
        Carmichael = "carmichael",
        /// Carmichael numbers P·q·r with P below the crossover, and any bound or none
        SmallPreproduct = "small-preproduct",
        /// Squarefree composites n for which p + 1 divides n + 1 for each prime p of n
        LucasCarmichael = "lucas-carmichael",
        /// Odd composites that pass the Fermat test to every base
        Fermat = "fermat",
        /// Odd composites that pass Euler's test with the Jacobi symbol to every base
        Euler = "euler",
        /// Odd composites with a^((n−1)/2) ≡ ±1 for every base a
        WeakEuler = "weak-euler",
        /// Odd composites that pass the strong test to every base
        Strong = "strong",
        /// Strong pseudoprimes p·q with q − 1 = k(p − 1)
        KStrong = "k-strong",
        /// Odd composites that pass the Lucas test
        Lucas = "lucas",
        /// Odd composites that pass the strong Lucas test
        StrongLucas = "strong-lucas",
        /// Odd composites that pass the extra strong Lucas test, which has Q = 1
        ExtraStrongLucas = "extra-strong-lucas",
        /// Odd composites that pass the quadratic Frobenius test
        Frobenius = "frobenius",
        /// Odd composites that pass the weakest Baillie–PSW test: Fermat's, and the Lucas test with (D/n) = −1
        Bpsw = "bpsw",
    }
}

pub struct Definition {
    /// What its numbers are called in a title.
    pub noun: &'static str,
    pub family: Family,
    /// What each number passes to every base. None for a kind that has no bases.
    pub base_test: Option<Congruence>,
    /// The Lucas test of the kind, or None if the kind has no Lucas parameters.
    pub lucas_test: Option<LucasTest>,
}

/// Kinds that the same engines search, and that take the same settings.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Family {
    Carmichael,
    SmallPreproduct,
    LucasCarmichael,
    /// All composites that pass a test to some bases.
    Pseudoprime,
    KStrong,
    Lucas,
    /// A test to bases and a Lucas test at once.
    BailliePsw,
}

/// A test of n to a base. Each implies Fermat's.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Congruence {
    Fermat,
    Euler,
    WeakEuler,
    Strong,
}

/// A test of n with a pair (P, Q). Each implies that n divides U_(n−ε), for ε = (D/n).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LucasTest {
    Lucas,
    /// The Lucas test, with ε = −1.
    Inert,
    Strong,
    ExtraStrong,
    Frobenius,
}

impl LucasTest {
    pub fn default_parameters(self) -> Parameters {
        match self {
            Self::Lucas | Self::Inert | Self::Strong => Parameters::Selfridge,
            Self::ExtraStrong => Parameters::Baillie,
            Self::Frobenius => Parameters::FIBONACCI,
        }
    }

    pub fn takes(self, parameters: Parameters) -> bool {
        self != Self::ExtraStrong || parameters.candidates(None).next().is_some_and(|pair| pair.q == 1)
    }
}

impl Kind {
    pub(crate) fn definition(self) -> Definition {
        let plain = |noun, family| Definition { noun, family, base_test: None, lucas_test: None };
        let to_bases = |noun, test| Definition { base_test: Some(test), ..plain(noun, Family::Pseudoprime) };
        let lucas = |noun, test| Definition { lucas_test: Some(test), ..plain(noun, Family::Lucas) };
        match self {
            Self::Carmichael => plain("Carmichael numbers", Family::Carmichael),
            Self::SmallPreproduct => plain("Carmichael numbers", Family::SmallPreproduct),
            Self::LucasCarmichael => plain("Lucas-Carmichael numbers", Family::LucasCarmichael),
            Self::Fermat => to_bases("Fermat pseudoprimes", Congruence::Fermat),
            Self::Euler => to_bases("Euler-Jacobi pseudoprimes", Congruence::Euler),
            Self::WeakEuler => to_bases("Euler pseudoprimes", Congruence::WeakEuler),
            Self::Strong => to_bases("strong pseudoprimes", Congruence::Strong),
            Self::KStrong => Definition { family: Family::KStrong, ..Self::Strong.definition() },
            Self::Lucas => lucas("Lucas pseudoprimes", LucasTest::Lucas),
            Self::StrongLucas => lucas("strong Lucas pseudoprimes", LucasTest::Strong),
            Self::ExtraStrongLucas => lucas("extra strong Lucas pseudoprimes", LucasTest::ExtraStrong),
            Self::Frobenius => lucas("Frobenius pseudoprimes", LucasTest::Frobenius),
            Self::Bpsw => Definition {
                family: Family::BailliePsw,
                base_test: Some(Congruence::Fermat),
                ..lucas("Baillie-PSW pseudoprimes", LucasTest::Inert)
            },
        }
    }

    pub(crate) fn takes_bases(self) -> bool {
        self.definition().base_test.is_some()
    }

    pub(crate) fn takes_parameters(self) -> bool {
        self.definition().lucas_test.is_some()
    }

    pub(crate) fn family(self) -> Family {
        self.definition().family
    }
}

impl Family {
    /// Whether its rows are Carmichael numbers.
    pub fn is_carmichael(self) -> bool {
        self.sign() == Some(Sign::Plus)
    }

    /// The ε of Korselt's criterion, if that defines its rows.
    pub fn sign(self) -> Option<Sign> {
        match self {
            Self::Carmichael | Self::SmallPreproduct => Some(Sign::Plus),
            Self::LucasCarmichael => Some(Sign::Minus),
            Self::Pseudoprime | Self::KStrong | Self::Lucas | Self::BailliePsw => None,
        }
    }

    /// The fewest prime factors that a row can have.
    pub fn fewest_factors(self) -> usize {
        match self {
            Self::Carmichael | Self::SmallPreproduct | Self::LucasCarmichael => 3,
            Self::Pseudoprime | Self::KStrong | Self::Lucas | Self::BailliePsw => 2,
        }
    }

    /// Whether every prime of a row n is below 2·√n + 2.
    pub fn has_balanced_primes(self) -> bool {
        match self {
            Self::Carmichael | Self::SmallPreproduct | Self::LucasCarmichael | Self::KStrong => true,
            Self::Pseudoprime | Self::Lucas | Self::BailliePsw => false,
        }
    }
}
