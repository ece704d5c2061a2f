//! The bases that a number fools, from generators of its group of units (Liu, 2017, Algorithms 3 to 5).
//!
//! Modulo each prime power of n the Fermat liars are a cyclic group, which splits into an odd part and
//! a 2-part. The three tests differ only in which 2-parts they allow, so each set of liars is a few
//! cosets, and listing it costs one multiplication for each liar.

use rug::ops::Pow;
use rug::{Complete, Integer};

use super::DEFAULT_EFFORT;
use crate::arith::big::{self, Effort, pow_mod, twos};
use crate::arith::prime_powers;
use crate::choice::choices;
use crate::error::{Error, Result};
use crate::spelling::field;

/// A sorted list may take this much memory.
const MOST_BYTES: u64 = 1 << 30;

/// Without its factors nothing can be said of a number, so this is well above what `inspect` spends.
const EFFORT: u64 = 25 * DEFAULT_EFFORT;

choices! {
    /// A test of primality to one base a.
    #[derive(Default)]
    #[non_exhaustive]
    pub enum LiarTest {
        /// a^(n−1) ≡ 1
        Fermat = "fermat",
        /// a^((n−1)/2) is the Jacobi symbol (a/n)
        Euler = "euler",
        /// The test of Miller and Rabin
        #[default]
        Strong = "strong",
    }
}

/// The bases from 1 to n − 1 to which an odd n passes a test.
///
/// ```
/// use korselt::{LiarTest, Liars};
///
/// let liars = Liars::new(&25.into(), LiarTest::Strong)?;
/// assert_eq!(liars.count(), 4);
/// assert_eq!(liars.sorted()?, [1, 7, 18, 24]);
/// # Ok::<(), korselt::Error>(())
/// ```
pub struct Liars {
    n: Integer,
    powers: Vec<(Integer, u32)>,
    test: LiarTest,
}

/// The products of `offset` and a power of each generator, with an exponent below its count.
struct Coset {
    offset: Integer,
    generators: Vec<(Integer, Integer)>,
}

/// The Fermat liars that are 1 modulo all prime powers of n but one.
struct Component {
    odd: (Integer, Integer),
    /// A generator of the 2-part. Its order is 2^`twos`.
    even: Integer,
    twos: u32,
    /// Whether an odd power of `even` gives −1 in Euler's test, and −1 as its Jacobi symbol.
    flips_power: bool,
    flips_symbol: bool,
}

fn factor(n: &Integer) -> Result<Vec<(Integer, u32)>> {
    let factors = big::factor(n, &mut Effort(EFFORT));
    match factors.composites.first() {
        None => Ok(prime_powers(&factors.primes).collect()),
        Some(part) => {
            Err(Error::failure(format!("the liars need the factors of {part}, which is too hard to split")))
        }
    }
}

impl Liars {
    /// Factors n, which must be odd and at least 3. It fails if n is too hard to factor.
    pub fn new(n: &Integer, test: LiarTest) -> Result<Self> {
        if *n < 3 || n.is_even() {
            return Err(Error::input(format!("liars are defined for odd numbers from 3 up, not for {n}")));
        }
        Ok(Self::of_factors(n, factor(n)?, test))
    }

    pub(super) fn of_factors(n: &Integer, powers: Vec<(Integer, u32)>, test: LiarTest) -> Self {
        Self { n: n.clone(), powers, test }
    }

    /// How many there are, by the formulas of Monier (1980).
    pub fn count(&self) -> Integer {
        let minus_one = (&self.n - 1u8).complete();
        let s = twos(&minus_one);
        let primes = self.powers.len() as u32;
        let orders = || self.powers.iter().map(|(p, _)| (p - 1u8).complete());
        let roots = |shift: u32| -> Integer {
            orders().map(|order| order.gcd(&(&minus_one >> shift).complete())).product()
        };
        let nu = orders().map(|order| twos(&order)).min().unwrap_or(0);
        let unbalanced =
            orders().zip(&self.powers).any(|(order, (_, exponent))| exponent % 2 == 1 && twos(&order) < s);
        match self.test {
            LiarTest::Fermat => roots(0),
            LiarTest::Euler if nu == s => roots(1) * 2u8,
            LiarTest::Euler if unbalanced => roots(1) / 2u8,
            LiarTest::Euler => roots(1),
            LiarTest::Strong => {
                roots(s) * (0..nu).fold(Integer::from(1), |sum, j| sum + (Integer::from(1) << (j * primes)))
            }
        }
    }

    /// All of them in ascending order. A list of more than a gigabyte is refused.
    pub fn sorted(&self) -> Result<Vec<Integer>> {
        let count = self.count();
        if count.clone() * (48 + self.n.significant_bits() / 4) > MOST_BYTES {
            return Err(Error::input(format!(
                "{count} liars are too many to sort in memory; use {} or {}",
                field("count"),
                field("unsorted")
            )));
        }
        let mut liars: Vec<Integer> = self.unsorted()?.collect();
        liars.sort_unstable();
        Ok(liars)
    }

    /// Each of them once, in constant memory.
    pub fn unsorted(&self) -> Result<impl Iterator<Item = Integer> + use<>> {
        let components: Vec<Component> =
            self.powers.iter().map(|(p, exponent)| self.component(p, *exponent)).collect::<Result<_>>()?;
        let mut cosets = self.two_parts(&components);
        let n = self.n.clone();
        for coset in &mut cosets {
            coset.generators.extend(components.iter().map(|component| component.odd.clone()));
            coset.generators.retain(|(_, count)| *count > 1);
        }
        Ok(cosets.into_iter().flat_map(move |coset| coset.elements(n.clone())))
    }

    fn component(&self, p: &Integer, exponent: u32) -> Result<Component> {
        let n = &self.n;
        let power = p.clone().pow(exponent);
        let order = (p - 1u8).complete();
        let minus_one = (n - 1u8).complete();
        let size = order.gcd_ref(&minus_one).complete();
        let quotients: Vec<Integer> = factor(&size)?.into_iter().map(|(prime, _)| &size / prime).collect();
        let index = (&power / p).complete() * &order / &size;
        let candidates =
            (2u64..).map(Integer::from).filter(|g| !g.is_divisible(p)).map(|g| pow_mod(&g, &index, &power));
        let generator =
            { candidates }.find(|g| quotients.iter().all(|quotient| pow_mod(g, quotient, &power) != 1));

        let rest = (n / &power).complete();
        let idempotent = rest.clone().invert(&power).expect("the prime powers are coprime") * rest;
        let generator = ((generator.expect("the group is cyclic") - 1u8) * idempotent + 1u8) % n;
        let odd = (&size >> twos(&size)).complete();
        Ok(Component {
            even: pow_mod(&generator, &odd, n),
            odd: (pow_mod(&generator, &(Integer::from(1) << twos(&size)), n), odd),
            twos: twos(&size),
            flips_power: twos(&order) >= twos(&minus_one),
            flips_symbol: twos(&order) <= twos(&minus_one) && exponent % 2 == 1,
        })
    }

    fn two_parts(&self, components: &[Component]) -> Vec<Coset> {
        let n = &self.n;
        // The subgroup of order 2^level of a component, and the coset in which each has exactly its level.
        let subgroup = |component: &Component, level: u32| {
            (
                pow_mod(&component.even, &(Integer::from(1) << (component.twos - level)), n),
                Integer::from(1) << level,
            )
        };
        let exactly = |level: &dyn Fn(&Component) -> u32| Coset {
            offset: components
                .iter()
                .fold(1.into(), |x: Integer, component| x * subgroup(component, level(component)).0 % n),
            generators: components
                .iter()
                .map(|component| subgroup(component, level(component).saturating_sub(1)))
                .collect(),
        };
        let group = |generators| Coset { offset: 1.into(), generators };
        match self.test {
            LiarTest::Fermat => {
                vec![group(components.iter().map(|component| subgroup(component, component.twos)).collect())]
            }
            // The orders must agree modulo all primes.
            LiarTest::Strong => {
                let nu = components.iter().map(|component| component.twos).min().unwrap_or(0);
                (0..=nu).map(|level| exactly(&|_| level)).collect()
            }
            LiarTest::Euler => {
                // For +1, no component flips the power, and those that flip the symbol do so in pairs.
                let mut partner = None;
                let generators = components.iter().map(|component| {
                    let (generator, count) = subgroup(component, component.twos);
                    match (component.flips_power, component.flips_symbol, partner) {
                        (false, false, _) => (generator, count),
                        (false, true, Some(partner)) => (generator * partner % n, count),
                        (flips_power, ..) => {
                            partner = partner.or((!flips_power).then_some(&component.even));
                            subgroup(component, component.twos - 1)
                        }
                    }
                });
                // For −1, every component flips the power, and an odd number of them the symbol.
                let flips = components.iter().filter(|component| component.flips_symbol).count();
                let can_be_negative =
                    flips % 2 == 1 && components.iter().all(|component| component.flips_power);
                let negative = can_be_negative.then(|| exactly(&|component| component.twos));
                std::iter::once(group(generators.collect())).chain(negative).collect()
            }
        }
    }
}

impl Coset {
    /// An odometer. Each wheel holds its exponent and the product of the offset and all wheels up to it.
    fn elements(self, n: Integer) -> impl Iterator<Item = Integer> {
        let mut wheels = vec![(Integer::from(1), self.offset.clone()); self.generators.len()];
        std::iter::once(self.offset).chain(std::iter::from_fn(move || {
            let turning =
                wheels.iter().zip(&self.generators).rposition(|((turns, _), (_, count))| turns < count)?;
            let product = (&wheels[turning].1 * &self.generators[turning].0).complete() % &n;
            wheels[turning] = (std::mem::take(&mut wheels[turning].0) + 1u8, product.clone());
            wheels[turning + 1..].iter_mut().for_each(|wheel| *wheel = (1.into(), product.clone()));
            Some(product)
        }))
    }
}
