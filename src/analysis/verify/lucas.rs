//! The verifier's own Lucas tests. It chooses the parameters itself, and takes powers of P + √D, where the searches
//! use ladders for U and V.

use rug::{Complete, Integer};

use crate::spec::{Parameters, Spec};
use crate::spelling::field;

/// The sequences that test an odd n, where n − ε = d·2^s with d odd.
pub struct Sequences<'a> {
    n: &'a Integer,
    p: Integer,
    q: Integer,
    discriminant: Integer,
    epsilon: i32,
}

impl<'a> Sequences<'a> {
    /// The sequences that a table's parameters choose for n. The error says why there are none.
    pub fn choose(n: &'a Integer, spec: &Spec) -> Result<Self, String> {
        let with = |p: i128, q: i128| {
            let discriminant = Integer::from(p).square() - Integer::from(q) * 4u8;
            Self { n, p: p.into(), q: q.into(), epsilon: discriminant.jacobi(n), discriminant }
        };
        let first = |candidate: &dyn Fn(i128) -> Self| (1..).map(candidate).find(|tried| tried.epsilon != 1);
        let chosen = match spec.parameters.ok_or("the table has no parameters")? {
            Parameters::Fixed(pair) => Some(with(pair.p, pair.q)),
            _ if n.is_perfect_square() => None,
            Parameters::Selfridge => first(&|k| with(1, if k % 2 == 1 { -(k + 1) / 2 } else { k / 2 + 1 })),
            Parameters::Baillie => first(&|k| with(k + 2, 1)),
            Parameters::BaillieOdd => first(&|k| with(2 * k + 1, 1)),
        };
        let chosen = chosen.ok_or("it is a square, for which the rule finds no parameters")?;
        let d = &chosen.discriminant;
        if (d * &chosen.q).complete().gcd(n) != 1 {
            Err(format!("it shares a prime with D = {d} or Q = {}", chosen.q))
        } else if spec.max_d.is_some_and(|most| d.clone().abs() > most) {
            Err(format!("its D = {d} is beyond {}", field("max-d")))
        } else {
            Ok(chosen)
        }
    }

    /// The parameters of the sequences, as a message names them.
    pub fn parameters(&self) -> String {
        format!("P = {}, Q = {}", self.p, self.q)
    }

    /// (V_k + U_k·√D)/2 is the k-th power of (P + √D)/2. This gives U_k and V_k.
    fn terms(&self, k: &Integer) -> [Integer; 2] {
        let half = |x: Integer| (if x.is_odd() { x + self.n } else { x } >> 1u32) % self.n;
        let times = |[u, v]: &[Integer; 2], [x, y]: &[Integer; 2]| {
            [half((u * y).complete() + v * x), half((u * x).complete() * &self.discriminant + v * y)]
        };
        let first = [1.into(), self.p.clone()];
        (0..k.significant_bits()).rev().fold([0.into(), 2.into()], |power, bit| {
            let square = times(&power, &power);
            if k.get_bit(bit) { times(&square, &first) } else { square }
        })
    }

    fn index(&self) -> Integer {
        (self.n - self.epsilon).complete()
    }

    fn is(&self, x: &Integer, value: impl Into<Integer>) -> bool {
        x.is_congruent(&value.into(), self.n)
    }

    /// The terms at d·2^i, for each i < s.
    fn halvings(&self) -> Vec<[Integer; 2]> {
        let index = self.index();
        (1..=index.find_one(0).unwrap_or(0))
            .rev()
            .map(|shift| self.terms(&(&index >> shift).complete()))
            .collect()
    }

    pub fn passes_lucas_test(&self) -> bool {
        self.terms(&self.index())[0] == 0
    }

    pub fn passes_lucas_test_with_symbol_minus_one(&self) -> bool {
        self.epsilon == -1 && self.passes_lucas_test()
    }

    pub fn passes_strong_test(&self) -> bool {
        let terms = self.halvings();
        terms[0][0] == 0 || terms.iter().any(|[_, v]| *v == 0)
    }

    pub fn passes_extra_strong_test(&self) -> bool {
        let terms = self.halvings();
        let [u, v] = &terms[0];
        *u == 0 && (self.is(v, 2) || self.is(v, -2)) || terms.iter().rev().skip(1).any(|[_, v]| *v == 0)
    }

    pub fn passes_frobenius_test(&self) -> bool {
        let [u, v] = self.terms(&self.index());
        u == 0 && if self.epsilon == 1 { self.is(&v, 2) } else { self.is(&v, &self.q * 2u8) }
    }
}
