//! The Lucas tests of one number, for `inspect`.

use rug::{Complete, Integer};
use serde::Serialize;

use crate::arith::big;
use crate::arith::lucas::Pair;
use crate::json::as_string;
use crate::spec::{Kind, LucasTest, Parameters};

/// The parameters that a Lucas test uses for a number.
#[derive(Clone, Copy, Debug, Serialize)]
#[non_exhaustive]
pub struct LucasParameters {
    /// P.
    #[serde(serialize_with = "as_string")]
    pub p: i128,
    /// Q.
    #[serde(serialize_with = "as_string")]
    pub q: i128,
    /// The discriminant D = P² − 4Q.
    #[serde(serialize_with = "as_string")]
    pub d: i128,
    /// The Jacobi symbol (D/n).
    pub symbol: i8,
}

/// One Lucas test of an odd number.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct LucasVerdict {
    /// `lucas`, `strong-lucas`, `extra-strong-lucas`, `frobenius` or `lucas-v`.
    pub test: String,
    /// The rule or the pair, as [`Parameters`] parses it.
    pub parameters: String,
    /// None if the number is a square under a rule, or shares a prime with D or Q. It then does not pass.
    pub chosen: Option<LucasParameters>,
    /// Whether the number passes.
    pub passes: bool,
    /// False where no parameters are chosen. Then even a prime does not pass.
    pub applies: bool,
    /// Why it does not apply, in words.
    pub why_not: Option<String>,
    /// The terms that the test compares, once [`Inspection::with_lucas_terms`](crate::Inspection::with_lucas_terms) has asked for them.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub terms: Vec<LucasTerms>,
}

/// The terms of the Lucas sequences at one index, as least residues modulo n.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct LucasTerms {
    /// The index k.
    #[serde(serialize_with = "as_string")]
    pub k: Integer,
    /// U_k.
    #[serde(serialize_with = "as_string")]
    pub u: Integer,
    /// V_k.
    #[serde(serialize_with = "as_string")]
    pub v: Integer,
    /// Q^k, which a ladder carries along.
    #[serde(serialize_with = "as_string")]
    pub q_power: Integer,
}

impl LucasVerdict {
    /// A strong test looks at d, 2d, 4d and so on, where n − ε = d·2^s. The others look at n − ε alone.
    pub(super) fn add_terms(&mut self, n: &Integer) {
        let Some(LucasParameters { p, q, symbol, .. }) = self.chosen else { return };
        let last = (n - symbol).complete();
        let twos = big::twos(&last);
        let (mut k, count) = match self.test.as_str() {
            "strong-lucas" => (last >> twos, twos),
            "extra-strong-lucas" => (last >> twos, (twos - 1).max(1)),
            _ => (last, 1),
        };
        let (mut u, mut v) = Pair { p, q }.terms(&k, Some(n));
        let mut q_power = big::pow_mod(&Integer::from(q).modulo(n), &k, n);
        for _ in 0..count {
            self.terms.push(LucasTerms {
                k: k.clone(),
                u: u.clone(),
                v: v.clone(),
                q_power: q_power.clone(),
            });
            k <<= 1;
            u = (u * &v).modulo(n);
            v = (v.square() - &q_power * Integer::from(2)).modulo(n);
            q_power = q_power.square().modulo(n);
        }
    }
}

/// Each test with its own default parameters, or with the given ones where it can take them.
pub fn verdicts(n: &Integer, given: Option<Parameters>) -> Vec<LucasVerdict> {
    if n.is_even() {
        return Vec::new();
    }
    let verdict =
        |test: String, parameters: Parameters, chosen: Option<(Pair, i8)>, passes: bool| LucasVerdict {
            test,
            parameters: parameters.to_string(),
            chosen: chosen.map(|(pair, symbol)| LucasParameters {
                p: pair.p,
                q: pair.q,
                d: pair.discriminant(),
                symbol,
            }),
            passes,
            applies: chosen.is_some(),
            why_not: chosen.is_none().then(|| why_not(n, parameters)),
            terms: Vec::new(),
        };
    let mut verdicts = Vec::new();
    for kind in [Kind::Lucas, Kind::StrongLucas, Kind::ExtraStrongLucas, Kind::Frobenius] {
        let test = kind.definition().lucas_test.expect("these kinds have one");
        let parameters = given.filter(|&given| test.takes(given)).unwrap_or(test.default_parameters());
        let chosen = parameters.choose(n, None);
        let passes = chosen.is_some_and(|(pair, epsilon)| test.is_passed(n, pair, epsilon));
        verdicts.push(verdict(kind.to_string(), parameters, chosen, passes));
    }
    // The test V_(n+1) ≡ 2Q of Baillie, Fiori and Wagstaff (2021) is Selfridge's rule, but with P = Q = 5 for D = 5.
    let chosen = Parameters::Selfridge
        .choose(n, None)
        .map(|(pair, epsilon)| (if pair.discriminant() == 5 { Pair { p: 5, q: 5 } } else { pair }, epsilon));
    let passes = chosen.is_some_and(|(pair, _)| {
        pair.terms(&(n + 1u8).complete(), Some(n)).1.is_congruent(&(2 * pair.q).into(), n)
    });
    verdicts.push(verdict("lucas-v".into(), Parameters::Selfridge, chosen, passes));
    verdicts
}

/// Why some parameters give n no pair.
fn why_not(n: &Integer, parameters: Parameters) -> String {
    if parameters.is_rule() && n.is_perfect_square() {
        return "n is a square".into();
    }
    let shared_prime = |name: &str, value: i128| {
        let common = Integer::from(value).gcd(n).to_u128_wrapping();
        // A rule passes over a D that the prime n divides.
        let is_passed_over = name == "D" && parameters.is_rule() && big::is_probably_prime(n);
        let p = *big::factor_fully(common).first().filter(|_| !is_passed_over)?;
        Some(format!("n shares the prime {p} with {name} = {value}"))
    };
    let is_last_tried =
        |pair: &Pair| !parameters.is_rule() || Integer::from(pair.discriminant()).jacobi(n) == -1;
    let reason = |pair: Pair| {
        shared_prime("D", pair.discriminant())
            .or_else(|| is_last_tried(&pair).then(|| shared_prime("Q", pair.q))?)
    };
    parameters.candidates(None).find_map(reason).expect("n shares a prime with a D that is tried, or with Q")
}

/// The strong test to base 2, and the strong Lucas test with Selfridge's parameters.
pub fn passes_baillie_psw(n: &Integer) -> bool {
    let passes = |(pair, epsilon): (Pair, i8)| LucasTest::Strong.is_passed(n, pair, epsilon);
    *n == 2 || big::passes_strong_test(n, 2) && Parameters::Selfridge.choose(n, None).is_some_and(passes)
}
