//! Finds which primes of a long progression divide N, by baby steps and giant steps. GMP's products set its speed.
//!
//! If the prime r divides N, then g^(r−1) ≡ 1 (mod r). So r divides y·z^t − 1 for some t below T, where y and z are powers
//! of g modulo N. With F(X) = ∏ (1 − z^j·X) over 0 ≤ j < d, it then divides F(y·u^i) for u = z^d and some i below T/d.
//!
//! The q-binomial theorem gives F's coefficients in about d products. By Bluestein's identity i·m = C(i + m, 2) − C(i, 2) −
//! C(m, 2), its values are coefficients of one product of polynomials, and that is one product of integers.

use rug::{Assign, Integer};

use super::generator::Generator;
use crate::arith::big::pow_mod;
use crate::arith::{Progression, bisect};

/// The longest product, in bits. GMP takes about five times that to compute it.
const MOST_BITS: f64 = 2.2e9;

/// The values that share one gcd with N.
const VALUES_PER_GCD: usize = 64;

/// The exponents `first` + t·`step`, for t below `count`. One is a multiple of r − 1 for each prime r of a progression.
struct Exponents {
    first: Integer,
    step: Integer,
    count: u128,
}

/// If the terms are r = 1 + k·s, then k = 2^α·3^β·k′ with k′ or −k′ equal to 1 modulo 6. So a power of 6 in the
/// exponent leaves a third as many. This gives their number, where it is the smaller.
fn count_in_sixes(terms: Progression) -> Option<u128> {
    let count = 2 * (terms.last / terms.step / 6 + 1) + 1;
    ((terms.start - 1).is_multiple_of(terms.step) && count < terms.len()).then_some(count)
}

impl Exponents {
    fn new(terms: Progression) -> Self {
        let Some(count) = count_in_sixes(terms) else {
            return Self { first: (terms.start - 1).into(), step: terms.step.into(), count: terms.len() };
        };
        let most_k = terms.last / terms.step;
        let unit = (Integer::from(terms.step) * 3u128.pow(most_k.ilog(3))) << most_k.ilog2();
        Self { first: (1 - Integer::from(count / 2) * 6) * &unit, step: unit * 6, count }
    }
}

/// The degree d, the values that one product gives, and the number of products.
fn shape(bits: f64, count: f64) -> (f64, f64, f64) {
    // For a product of a given length, twice as many values as the degree cover the most terms.
    let degree = (count / 2.0).sqrt().min(MOST_BITS / 4.0 / slot_bits(bits)).ceil().max(1.0);
    let products = (count / (2.0 * degree * degree)).ceil().max(1.0);
    (degree, (count / degree / products).ceil() + 1.0, products)
}

/// About the room for one coefficient of the product.
fn slot_bits(bits: f64) -> f64 {
    2.0 * bits + 50.0
}

/// Rough seconds for an N of some size.
pub fn cost(bits: f64, terms: Progression) -> f64 {
    let (degree, values, products) = shape(bits, count_in_sixes(terms).unwrap_or(terms.len()) as f64);
    let length = (2.0 * degree + values) * slot_bits(bits);
    let modular_product = 6e-8 + 6e-12 * libm::pow(bits, 1.65);
    let product = 3.6e-9 * length * libm::pow(length / 3e7, 0.14);
    (6.0 * degree + 300.0) * modular_product
        + products * (product + (2.0 * degree + 4.0 * values) * modular_product)
}

/// About the most memory that a filter of a job takes.
pub fn most_bytes(bound: u128, generator: &Generator) -> u64 {
    let bits = 3.5 * (bound as f64).sqrt() * libm::log2(generator.a as f64);
    (5.0 * bits.min(MOST_BITS) / 8.0) as u64
}

/// Arithmetic modulo N, in place.
struct Ring<'a> {
    n: &'a Integer,
    product: Integer,
}

impl Ring<'_> {
    fn multiply(&mut self, x: &mut Integer, y: &Integer) {
        self.product.assign(&*x * y);
        x.assign(&self.product % self.n);
    }
}

/// Coefficients side by side, with room for their products to add up.
struct Polynomial {
    words: Vec<u64>,
    slot: usize,
}

impl Polynomial {
    fn new(length: usize, slot: usize) -> Self {
        Self { words: vec![0; length * slot], slot }
    }

    fn set(&mut self, index: usize, x: &Integer) {
        x.write_digits(&mut self.words[index * self.slot..][..self.slot], rug::integer::Order::Lsf);
    }

    /// Coefficients beyond the end are 0.
    fn get(&self, index: usize, x: &mut Integer) {
        let words = self.words.get(index * self.slot..).unwrap_or_default();
        x.assign_digits(&words[..self.slot.min(words.len())], rug::integer::Order::Lsf);
    }

    fn into_integer(self) -> Integer {
        Integer::from_digits(&self.words, rug::integer::Order::Lsf)
    }
}

/// Divisors of N, whose product divides it too. Each prime of the progression that divides N divides one of them.
/// The prime g is any whose powers are likely to have large orders.
pub fn divisors(n: &Integer, terms: Progression, g: u64) -> Vec<Integer> {
    let mut found = DivisorsOfValue { rest: n.clone(), list: Vec::new() };
    found.take(&g.into());
    if found.rest != 1 && terms.start <= terms.last {
        search(&found.rest.clone(), &Exponents::new(terms), g, &mut found);
    }
    found.list
}

struct DivisorsOfValue {
    rest: Integer,
    list: Vec<Integer>,
}

impl DivisorsOfValue {
    /// Moves the primes that divide x from the rest to the list.
    fn take(&mut self, x: &Integer) {
        let mut common = x.clone().gcd(&self.rest);
        while common != 1 {
            self.rest.div_exact_mut(&common);
            self.list.push(common.clone());
            common.gcd_mut(&self.rest);
        }
    }
}

fn search(n: &Integer, exponents: &Exponents, g: u64, found: &mut DivisorsOfValue) {
    let (degree, values, _) = shape(n.significant_bits().into(), exponents.count as f64);
    let (degree, values) = (degree as usize, values as usize);
    let slot = (2 * n.significant_bits() + degree.ilog2() + 2).div_ceil(64) as usize;
    let [y, z] = [&exponents.first, &exponents.step].map(|exponent| pow_mod(&g.into(), exponent, n));
    let ring = &mut Ring { n, product: Integer::new() };
    let u = pow_mod(&z, &degree.into(), n);
    let coefficients = coefficients(ring, [&y, &z, &u], degree, slot, found).into_integer();
    for first in (0..exponents.count.div_ceil(degree as u128)).step_by(values) {
        // u^C(k, 2) for k from `first` on.
        let mut chirp = Polynomial::new(degree + values, slot);
        let k = Integer::from(first);
        let mut term = pow_mod(&u, &k.clone().binomial(2), n);
        let mut ratio = pow_mod(&u, &k, n);
        for index in 0..degree + values {
            chirp.set(index, &term);
            ring.multiply(&mut term, &ratio);
            ring.multiply(&mut ratio, &u);
        }
        let product = Integer::from(&coefficients * &chirp.into_integer());
        let product = Polynomial { words: product.to_digits(rug::integer::Order::Lsf), slot };
        take_from_values(ring, &product, degree..degree + values, found);
    }
}

/// The coefficient of X^m in F is (−1)^m·z^C(m, 2) times a q-binomial coefficient. This gives each, times y^m/u^C(m, 2), from
/// the last to the first. To avoid division they are all multiplied by ∏ (1 − z^j) over 1 ≤ j ≤ d, whose primes are taken.
fn coefficients(
    ring: &mut Ring<'_>,
    [y, z, u]: [&Integer; 3],
    degree: usize,
    slot: usize,
    found: &mut DivisorsOfValue,
) -> Polynomial {
    let n = ring.n;
    let less =
        |x: &Integer, y: &Integer| if x >= y { Integer::from(x - y) } else { Integer::from(x - y) + n };
    let one = Integer::from(1);
    let z_inverse = pow_mod(z, &(-1).into(), n);
    // First the products of 1 − z^j over m < j ≤ d.
    let mut all = Polynomial::new(degree + 1, slot);
    let mut product = one.clone();
    let mut power = u.clone();
    for place in 0..=degree {
        all.set(place, &product);
        if place < degree {
            ring.multiply(&mut product, &less(&one, &power));
            ring.multiply(&mut power, &z_inverse);
        }
    }
    if product.clone().gcd(&found.rest) != 1 {
        take_in_order(&all, degree + 1, found);
    }
    // The rest grows from m to m + 1 by the factor (z^(d − m) − 1)·y·(z/u)^m, a difference of two geometric sequences.
    let u_inverse = pow_mod(u, &(-1).into(), n);
    let ratio = Integer::from(z * &u_inverse) % n;
    let mut rest = one;
    let mut first = Integer::from(y * u) % n;
    let mut second = y.clone();
    for place in (0..=degree).rev() {
        all.get(place, &mut product);
        ring.multiply(&mut product, &rest);
        all.set(place, &product);
        ring.multiply(&mut rest, &less(&first, &second));
        ring.multiply(&mut first, &u_inverse);
        ring.multiply(&mut second, &ratio);
    }
    all
}

/// Takes the primes of products that each divide the next, as far as possible one by one. Bisection finds where each enters.
fn take_in_order(products: &Polynomial, length: usize, found: &mut DivisorsOfValue) {
    let mut product = Integer::new();
    loop {
        let tainted = bisect(length, |place| {
            products.get(place, &mut product);
            product.clone().gcd(&found.rest) == 1
        });
        if tainted == length {
            return;
        }
        products.get(tainted, &mut product);
        found.take(&product);
    }
}

fn take_from_values(
    ring: &mut Ring<'_>,
    product: &Polynomial,
    places: std::ops::Range<usize>,
    found: &mut DivisorsOfValue,
) {
    let mut value = Integer::new();
    for start in places.clone().step_by(VALUES_PER_GCD) {
        let places = start..places.end.min(start + VALUES_PER_GCD);
        let mut all = Integer::from(1);
        for place in places.clone() {
            product.get(place, &mut value);
            ring.multiply(&mut all, &value);
        }
        if all.gcd(&found.rest) != 1 {
            for place in places {
                product.get(place, &mut value);
                found.take(&value);
            }
        }
    }
}
