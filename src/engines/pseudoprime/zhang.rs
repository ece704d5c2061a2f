//! Strong pseudoprimes p·q with q − 1 = k(p − 1), to the first prime bases (Zhang, 2001).
//!
//! q is the norm of π = x + y·i for k = 2 and 4. For k = 3, 2 must be a cube modulo q, so q is the norm
//! of π = x + 3y·√−3. Either way x, y > 0 are unique. Each base b puts a condition on the biquadratic
//! or cubic character (b/π), and by reciprocity on π modulo b: those π form Zhang's set R_b. For each
//! y, the sets are the spokes of a wheel for x.
//!
//! A row's key is y.

use crate::arith::{self, Montgomery, OddPrimes, Progression, jacobi};
use crate::engines::bases::Bases;
use crate::engines::cutting::Cutter;
use crate::engines::sifting::{SPOKE_LIMIT, Spoke};
use crate::search::{Key, Path, Searcher, Sink, Span, Unit};
use crate::spec::{Row, Spec};

const SECTION: u64 = 0;

/// Rough seconds for a step of the wheel, the test of a candidate, and starting on a y.
const WHEEL_STEP: f64 = 6e-9;
const TEST: f64 = 1.5e-7;
const START: f64 = 1e-7;

pub struct KStrong {
    k: u64,
    /// Every q with p·q < B is at most this.
    most_q: u64,
    bases: Bases,
    /// For each prime of the wheel, its spoke for each y modulo it. The bases come first.
    spokes: Vec<Vec<Spoke>>,
    base_spokes: usize,
}

impl KStrong {
    pub const MAX_BOUND: u128 = 10u128.pow(36);

    pub fn new(spec: &Spec) -> Self {
        let (k, bound) = spec.k.zip(spec.narrow_bound()).expect("a k-strong job has k and a bound");
        assert!((1..=Self::MAX_BOUND).contains(&bound) && spec.bases[0] == 2);
        // p·q < B is q(q + k − 1) < k·B.
        let (k, limit) = (u64::from(k), u128::from(k) * bound);
        let fits = |&q: &u64| u128::from(q) * u128::from(q + k - 1) < limit;
        let most_q =
            (0..=limit.isqrt() as u64).rev().find(fits).filter(|_| spec.factors().contains(2)).unwrap_or(0);

        let mut search = Self { k, most_q, bases: Bases::new(spec), spokes: Vec::new(), base_spokes: 0 };
        for b in OddPrimes::new(if k == 3 { 5 } else { 3 }..SPOKE_LIMIT) {
            search.spokes.push((0..b).map(|y| Spoke::new(b, |x| search.in_residue_set(b, x, y))).collect());
            search.base_spokes += usize::from(spec.bases.contains(&b));
        }
        search
    }

    /// The d of q = x² + d·y².
    fn d(&self) -> u64 {
        if self.k == 3 { 27 } else { 1 }
    }

    /// The modulus of [`Self::suits_first_bases`].
    fn head_modulus(&self) -> u64 {
        if self.k == 3 { 18 } else { 8 }
    }

    /// The conditions of the base 2, and for k = 3 of the base 3. They hold for −x as for x.
    pub(super) fn suits_first_bases(&self, x: u64, y: u64) -> bool {
        // For x odd and 4 | y, (2/π)₄ = (−1)^(y/4).
        let two_is_fourth_power = y.is_multiple_of(8);
        x % 2 == 1
            && match self.k {
                2 => {
                    y.is_multiple_of(4)
                        && two_is_fourth_power == (jacobi(2, (x * x + y * y).div_ceil(2)) == 1)
                }
                4 => two_is_fourth_power,
                // (2/p) = (2/q) needs q ≡ 1 (mod 4), and (3/p) = (3/q) needs q ≡ 1 (mod 9). 3 is a cube if 3 | y.
                _ => {
                    y.is_multiple_of(2)
                        && (self.bases.list.len() < 2 || y.is_multiple_of(3) && x * x % 9 == 1)
                }
            }
    }

    /// Whether π is in R_b, for an odd prime b that is a base. Any other b must only not divide p·q.
    pub(super) fn in_residue_set(&self, b: u64, x: u64, y: u64) -> bool {
        let k = self.k;
        let d = self.d();
        let q = (x * x + d * y * y) % b;
        // This is k²·p, which has the same Legendre symbol as p.
        let p = (q + k - 1) * k % b;
        if p == 0 || q == 0 || !self.bases.list.contains(&b) {
            return p != 0 && q != 0;
        }
        // (b/π) = (π/b) is ±1 exactly when π^e is ± its conjugate modulo b, for e nearest to b/4 or b/3.
        let exponent = if k == 3 { (b + 1) / 3 } else { (b + 1) / 4 };
        let times_pi = |(u, v): (u64, u64), _| ((u * x + (b - 1) * d * v * y) % b, (u * y + v * x) % b);
        let (real, imaginary) = (0..exponent).fold((1, 0), times_pi);
        match k {
            // Proposition 3.1, then (4.1), then (5.1).
            2 if jacobi(p, b) == -1 => real == 0,
            2 | 4 => imaginary == 0,
            _ => imaginary == 0 && jacobi(p, b) == jacobi(q, b),
        }
    }

    fn y_limit(&self) -> u64 {
        (self.most_q / self.d()).isqrt() + 1
    }

    /// The row of a q, if it gives a strong pseudoprime.
    fn test(&self, q: u64) -> Option<Row> {
        let p = (q - 1).is_multiple_of(self.k).then(|| (q - 1) / self.k + 1).filter(|p| p % 2 == 1)?;
        // Most candidates fail these two quick tests.
        let may_be_prime = |n: u64| Montgomery::new(n).passes_strong_test(2);
        let n = u128::from(p) * u128::from(q);
        let passes = may_be_prime(p) && may_be_prime(q) && self.bases.are_fooled_by(n);
        (passes && arith::is_prime(p) && arith::is_prime(q)).then(|| Row::new([p, q]))
    }

    /// Emits the x of a y that lie in every R_b.
    fn for_each_x(&self, y: u64, path: Path, emit: &mut impl FnMut(u64)) {
        let step = self.head_modulus();
        let last = (self.most_q - self.d() * y * y).isqrt();
        // A prime that is not a base could be p itself while q is small.
        let count = if y * y > 4 * SPOKE_LIMIT { self.spokes.len() } else { self.base_spokes };
        let mut heads = (0..step).filter(|&x| self.suits_first_bases(x, y % step)).peekable();
        let spokes = self.spokes[..count].iter().map(|by_y| by_y[y as usize % by_y.len()]);
        if heads.peek().is_none() || spokes.clone().any(|spoke| spoke.allowed == 0) {
            return;
        }
        let spokes: Vec<Spoke> = spokes.collect();
        for start in heads {
            let all = Progression { start: start.into(), step: step.into(), last: last.into() };
            let is_allowed = |x: &u64| spokes.iter().all(|spoke| spoke.allowed >> (x % spoke.prime) & 1 == 1);
            match path {
                Path::Fast => all.spin(&spokes, &mut |part| part.terms().for_each(|x| emit(x as u64))),
                Path::Plain => all.terms().map(|x| x as u64).filter(is_allowed).for_each(&mut *emit),
            }
        }
    }

    /// The mean seconds for a y with this many x.
    fn cost(&self, width: f64) -> f64 {
        let step = self.head_modulus();
        let heads = (0..step * step).filter(|i| self.suits_first_bases(i / step, i % step)).count();
        let mut classes = heads as f64 / step as f64;
        let mut modulus = step as f64;
        let mut steps = 0.0;
        for by_y in &self.spokes {
            let prime = by_y.len() as f64;
            let tried = classes * prime.min((width / modulus).max(1.0));
            let allowed: u32 = by_y.iter().map(|spoke| spoke.allowed.count_ones()).sum();
            (classes, modulus, steps) =
                (tried * f64::from(allowed) / (prime * prime), modulus * prime, steps + tried);
        }
        START + WHEEL_STEP * steps + TEST * classes
    }
}

impl Searcher for KStrong {
    fn units(&self, emit: &mut dyn FnMut(Unit)) {
        // The cost is close to proportional to the width, which spares a call of the model for each unit.
        let widest = (self.most_q as f64).sqrt().max(1.0);
        let per_x = self.cost(widest) / widest;
        let density = |y: f64| START + per_x * (self.most_q as f64 - self.d() as f64 * y * y).max(0.0).sqrt();
        Cutter::cut(emit, |cutter| cutter.add_range(&[SECTION], 1..self.y_limit(), density));
    }

    fn run(&self, span: &Span, path: Path, sink: &mut Sink) {
        let Some(range) = span.window().child(SECTION).map(|window| window.leaves()) else { return };
        let mut candidates = 0;
        for y in range.start.max(1)..range.end.min(self.y_limit()) {
            self.for_each_x(y, path, &mut |x| {
                candidates += 1;
                sink.rows.extend(self.test(x * x + self.d() * y * y));
            });
        }
        sink.count("candidates", candidates);
    }

    fn owner(&self, row: &Row) -> Key {
        let q = row.factors.last().map_or(0, |&q| q as u64);
        // For d = 1 either square may come first; y is the even one.
        let y =
            arith::cornacchia(self.d(), q).map_or(0, |(x, y)| if self.k == 3 || y % 2 == 0 { y } else { x });
        vec![SECTION, y]
    }

    fn section_name(&self, _section: u64) -> String {
        "residue characters".into()
    }

    fn shared_with_audit(&self) -> &'static str {
        "everything but the wheel"
    }

    fn table_bytes(&self) -> u64 {
        0
    }
}
