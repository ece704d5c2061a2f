//! Finds the exceptions among the primes of a range without computing the order of each.
//!
//! The *index* of q is (q − 1)/lcm(2, λ_q), and q is *ordinary* if that is 1. A prime power ℓ divides the index
//! only if a^((q−1)/ℓ) ≡ 1 for every base a, and the least possible order limits ℓ. So each such ℓ that divides
//! q − 1 costs one power to the first base, and those powers set the speed. Exact for q below 2^47.

use std::ops::Range;
use std::sync::OnceLock;

use super::segment::{self, Picked, Segment, SegmentSieve, SievedPrimes, TURN};
use crate::arith::{self, OddPrimes, Progression};
use crate::engines::bases::Bases;
use crate::engines::powers::ExponentRule;
use crate::engines::powers::PowerTests;
use crate::engines::pseudoprime::characters::Characters;
use crate::engines::pseudoprime::factoring::factor;
use crate::engines::pseudoprime::near_miss::Log;
use crate::engines::pseudoprime::order_bound::OrderBound;
use crate::engines::sifting::Sifter;
use crate::engines::sifting::Spoke;
use crate::simd::{self, Exponent, Kernel, Lanes, POWERS, Power, Register, Simd, vectorized};

/// Below this, each prime is looked at by itself.
const LEAST_SCREENED: u64 = 1 << 16;

/// With a larger index possible, as for one or two bases, factoring each q − 1 costs less.
const MOST_INDEX: u64 = 1 << 22;

/// Above 3511 and below this, 2^(q−1) ≢ 1 (mod q²) (Dorais and Klyve, 2011).
const WIEFERICH_SEARCHED: u64 = 6_700_000_000_000_000;

pub struct OrderScreen {
    pub bases: Bases,
    pub characters: Characters,
    pub orders: OrderBound,
    pub simd: Simd,
    /// No q reaches this.
    end: u64,
    pub sieve: OnceLock<SegmentSieve>,
}

impl OrderScreen {
    pub fn new(bases: Bases, bound: u128, simd: Simd) -> Self {
        let characters = Characters::new(&bases);
        let orders = OrderBound::new(&bases.independent, bound);
        let end = bound.isqrt() as u64 + 2;
        assert!(end < WIEFERICH_SEARCHED.min(1 << 47));
        Self { bases, characters, orders, simd, end, sieve: OnceLock::new() }
    }

    pub fn sieve(&self) -> &SegmentSieve {
        // The index of a piece's end is taken with the order of its start, which may be half as large.
        let most_index = (self.end / self.least_order(self.end / 2)).min(MOST_INDEX);
        self.sieve.get_or_init(|| SegmentSieve::new(self.end.isqrt().min(segment::DEPTH).max(most_index)))
    }

    /// The even order of one admitted prime.
    pub fn even_order(&self, q: u64) -> u64 {
        let primes: Vec<u64> = factor((q / 2).into(), self.simd).into_iter().map(|p| p as u64).collect();
        self.bases.even_order(q, &primes)
    }

    fn least_order(&self, q: u64) -> u64 {
        self.orders.least_order(q.into()) as u64
    }

    /// The largest index that a prime of a range can have, if that is small enough for screening.
    pub fn most_index(&self, range: &Range<u64>) -> Option<u64> {
        let most = range.end / self.least_order(range.start);
        let is_worthwhile =
            range.start >= LEAST_SCREENED && range.end - range.start >= most.max(LEAST_SCREENED / 4);
        (is_worthwhile && most <= self.sieve().limit).then_some(most)
    }

    /// Visits each admitted prime of a range with its even order, ascending.
    pub fn for_each_prime(&self, range: Range<u64>, log: Option<&Log<'_>>, mut visit: impl FnMut(u64, u64)) {
        for piece in pieces(range) {
            let Some(exceptions) = self.exceptions(&piece, 1, log) else {
                self.bases.for_each_prime(piece, &mut visit);
                continue;
            };
            let mut exceptions = exceptions.into_iter().peekable();
            for q in OddPrimes::new(piece).filter(|&q| self.bases.admit(q)) {
                visit(q, exceptions.next_if(|&(p, _)| p == q).map_or(q - 1, |(_, order)| order));
            }
        }
    }

    /// Visits, with its even order, each admitted prime of a range whose index does not divide `tolerated`,
    /// a product of powers of 3, 5 and 7.
    pub fn for_each_exception(
        &self,
        range: Range<u64>,
        tolerated: u64,
        log: Option<&Log<'_>>,
        mut visit: impl FnMut(u64, u64),
    ) {
        for piece in pieces(range) {
            match self.exceptions(&piece, tolerated, log) {
                Some(exceptions) => exceptions.into_iter().for_each(|(q, order)| visit(q, order)),
                None => self.bases.for_each_prime(piece, |q, order| {
                    if !tolerated.is_multiple_of((q - 1) / order) {
                        visit(q, order);
                    }
                }),
            }
        }
    }

    /// The primes that screening keeps, or None where screening does not pay.
    fn exceptions(
        &self,
        piece: &Range<u64>,
        tolerated: u64,
        log: Option<&Log<'_>>,
    ) -> Option<Vec<(u64, u64)>> {
        let exceptions =
            self.most_index(piece).map(|most_index| self.screen(piece, most_index, tolerated, log));
        match (log, &exceptions) {
            (Some(log), Some(exceptions)) => exceptions.iter().for_each(|&(q, _)| log.note_exception(q)),
            (Some(log), None) => log.note_unscreened(piece),
            (None, _) => {}
        }
        exceptions
    }

    /// The exceptions of a piece that have no index above `most_index`, with a few that are tolerated.
    pub fn screen(
        &self,
        range: &Range<u64>,
        most_index: u64,
        tolerated: u64,
        log: Option<&Log<'_>>,
    ) -> Vec<(u64, u64)> {
        let mut tests =
            self.simd.run(FirstBase { screen: self, range: range.clone(), most_index, tolerated });
        for (bases_passed, &base) in self.bases.list.iter().enumerate().skip(1) {
            log.inspect(|log| log.note_powers(&tests, bases_passed));
            let mut next = PowerTests::new(base, self.simd);
            tests
                .iter()
                .for_each(|&(q, exponent)| next.push(q, ExponentRule::Fixed(exponent.into()), exponent));
            next.flush();
            tests = next.passed;
        }
        let mut suspects = self.with_square_bases(range);
        suspects.extend(tests.into_iter().map(|(q, _)| q as u64));
        suspects.sort_unstable();
        suspects.dedup();
        suspects.retain(|&q| self.bases.admit(q) && arith::is_prime(q));
        suspects.into_iter().map(|q| (q, self.even_order(q))).collect()
    }

    /// The primes of a range whose index is even, among some composites: q ≡ 1 (mod 4), and every base is a square.
    fn with_square_bases(&self, range: &Range<u64>) -> Vec<u64> {
        let list = &self.bases.list;
        let step = if list[0] == 2 { 8 } else { 4 };
        let terms = Progression { start: 1, step, last: (range.end - 1).into() }
            .within(range.start.into(), u128::MAX);
        let spokes = self.characters.primes.iter().map(|small| Spoke {
            prime: small.prime,
            allowed: if list.contains(&small.prime) { small.squares } else { small.units() },
        });
        let mut tests = PowerTests::new(list[list.len() - 1], self.simd);
        Sifter::new(self.simd).sift(terms, spokes, |part, positions| {
            tests.extend(part, positions, ExponentRule::Quotient(2), ())
        });
        tests.flush();
        let passed = tests.passed.into_iter().map(|(q, ())| q as u64);
        passed.filter(|&q| list.iter().all(|&base| arith::jacobi(base, q) == 1)).collect()
    }

    /// The admitted primes of a range whose squares can divide a pseudoprime: a^(q−1) ≡ 1 (mod q²) for each base.
    pub fn repeating(&self, range: Range<u64>) -> Vec<u64> {
        let mut found: Vec<u64> = OddPrimes::new(range.start..range.end.min(LEAST_SCREENED)).collect();
        if self.bases.list[0] != 2 {
            for range in pieces(range.start.max(LEAST_SCREENED)..range.end) {
                found.extend(self.simd.run(Wieferich { screen: self, range }));
            }
        }
        found.retain(|&q| self.bases.most_copies(q) > 1 && arith::is_prime(q));
        found
    }
}

/// Cuts a range into pieces that a sieve takes, and over which the least order changes little.
fn pieces(mut range: Range<u64>) -> impl Iterator<Item = Range<u64>> {
    std::iter::from_fn(move || {
        let length = range.end.checked_sub(range.start).filter(|&length| length > 0)?;
        let even_share = length.div_ceil(length.div_ceil(segment::WIDTH));
        let piece = range.start..(range.start + even_share).min((2 * range.start).max(LEAST_SCREENED));
        range.start = piece.end;
        Some(piece)
    })
}

/// Gives each q and (q − 1)/ℓ for which the first base's power is 1.
struct FirstBase<'a> {
    screen: &'a OrderScreen,
    range: Range<u64>,
    most_index: u64,
    tolerated: u64,
}

impl Kernel for FirstBase<'_> {
    type Output = Vec<(u128, u64)>;

    fn run<R: Register>(self) -> Self::Output {
        let base = self.screen.bases.list[0];
        let mut picked = Picked::new();
        let mut passed = Vec::new();
        // The least power of each small prime that an index of an exception may have.
        let smooth = [3, 5, 7]
            .map(|prime: u64| prime * arith::gcd(self.tolerated.into(), prime.pow(20).into()) as u64);
        self.screen.sieve().for_each_segment::<R>(self.range, |segment| {
            let mut test = |picked: &mut Picked, all: bool| {
                picked.take(POWERS * Lanes::<R>::COUNT, all, |batch| {
                    vectorized!(R, test_batch::<R>(base, segment, batch, &mut passed));
                });
            };
            for modulus in smooth {
                vectorized!(R, segment.pick_smooth(modulus, &mut picked));
                test(&mut picked, false);
            }
            vectorized!(
                R,
                segment.pick_by_primes::<R>(self.most_index, &mut picked, |picked| test(picked, false))
            );
            test(&mut picked, true);
        });
        passed
    }
}

#[inline(always)]
fn test_batch<R: Register>(
    base: u64,
    segment: &Segment<'_>,
    batch: SievedPrimes<'_>,
    passed: &mut Vec<(u128, u64)>,
) {
    let mut powers = [Power::<R>::default(); POWERS];
    let mut largest = Lanes::splat(1.0);
    for (vector, power) in powers.iter_mut().enumerate() {
        let (q, ell) = segment.numbers::<R>(batch, vector);
        // The exponent is even, so the power to half of it is ±1.
        let exponent = (q - 1.0) / (ell + ell);
        *power = Power::new(Exponent::small(exponent), q);
        largest = largest.max(exponent);
    }
    let residues = simd::powers(base, &powers, simd::bit_length(largest));
    for ((residue, power), first) in residues.iter().zip(&powers).zip((0..).step_by(Lanes::<R>::COUNT)) {
        let lanes = (residue.equals(1.0) | residue.equals(power.modulus() - 1.0)).lanes();
        for at in lanes.map(|lane| first + lane).filter(|&at| at < batch.positions.len()) {
            let q = segment.first + TURN * u64::from(batch.positions[at]);
            passed.push((q.into(), (q - 1) / u64::from(batch.labels[at])));
        }
    }
}

/// Gives each q that the sieve leaves and for which the first base has a^(q−1) ≡ 1 (mod q²).
struct Wieferich<'a> {
    screen: &'a OrderScreen,
    range: Range<u64>,
}

impl Kernel for Wieferich<'_> {
    type Output = Vec<u64>;

    fn run<R: Register>(self) -> Vec<u64> {
        let base = self.screen.bases.list[0];
        let mut picked = Picked::new();
        let mut passed = Vec::new();
        self.screen.sieve().for_each_segment::<R>(self.range, |segment| {
            vectorized!(R, segment.pick_smooth(1, &mut picked));
            picked.take(Lanes::<R>::COUNT, true, |batch| {
                vectorized!(R, {
                    let q = segment.numbers::<R>(batch, 0).0;
                    let lanes =
                        simd::is_wieferich(base, q).lanes().filter(|&lane| lane < batch.positions.len());
                    passed.extend(lanes.map(|lane| q.lane(lane) as u64));
                });
            });
        });
        passed
    }
}
