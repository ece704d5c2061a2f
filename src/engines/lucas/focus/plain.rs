//! The same enumeration with no mask and no turn: each a and each b is tried, and then each pair.

use std::collections::VecDeque;
use std::ops::Range;

use super::split::Split;
use crate::arith::jacobi;

/// Tells for which x the number start + stride·x is a nonzero square modulo a prime.
struct SquareCondition {
    p: u64,
    holds: Vec<bool>,
}

impl SquareCondition {
    fn new(p: u64, start: i128, stride: i128) -> Self {
        let residue = |x: u64| (start + stride * i128::from(x)).rem_euclid(p.into()) as u64;
        Self { p, holds: (0..p).map(|x| jacobi(residue(x), p) == 1).collect() }
    }

    fn allows(&self, x: u64) -> bool {
        self.holds[(x % self.p) as usize]
    }
}

/// The values in a range that meet all conditions. The first three are looked up together, for speed.
fn allowed(range: Range<u64>, conditions: &[SquareCondition]) -> impl Iterator<Item = u64> {
    let (first, others) = conditions.split_at(conditions.len().min(3));
    let period: u64 = first.iter().map(|condition| condition.p).product();
    let classes: Vec<u64> = (0..period).filter(|&x| first.iter().all(|one| one.allows(x))).collect();
    let laps = range.start / period..range.end.div_ceil(period);
    let values = laps.flat_map(move |lap| classes.clone().into_iter().map(move |class| lap * period + class));
    values.filter(move |x| range.contains(x) && others.iter().all(|one| one.allows(*x)))
}

/// Visits each N with its b in a range that is a nonzero square modulo all the primes, which start with those of the split.
pub fn sift(split: &Split, primes: &[u64], places: Range<u64>, visit: &mut dyn FnMut(i128)) {
    let [a_stride, b_stride] = split.strides();
    let conditions = |primes: &[u64], start: i128, stride: i128| -> Vec<SquareCondition> {
        primes.iter().map(|&p| SquareCondition::new(p, start, stride)).collect()
    };
    let on_a = conditions(&split.moduli[0].primes, split.least, a_stride);
    let on_b = conditions(&split.moduli[1].primes, split.least, b_stride);
    let others = &primes[split.prime_count()..];
    let on_pairs = conditions(others, split.least, 1);
    let residues = |x: i128| -> Vec<u8> { others.iter().map(|&p| x.rem_euclid(p.into()) as u8).collect() };

    let all_partners = split.partners(places.start).start..split.partners(places.end - 1).end;
    let mut values_of_a = allowed(all_partners, &on_a).peekable();
    let mut partners: VecDeque<(u64, Vec<u8>)> = VecDeque::new();
    let mut survivors: Vec<usize> = Vec::new();
    for b in allowed(places, &on_b) {
        let range = split.partners(b);
        while let Some(a) = values_of_a.next_if(|&a| a < range.end) {
            partners.push_back((a, residues(a_stride * i128::from(a))));
        }
        partners.drain(..partners.partition_point(|(a, _)| *a < range.start));
        survivors.clear();
        survivors.extend(0..partners.len());
        for (index, (condition, of_b)) in on_pairs.iter().zip(residues(b_stride * i128::from(b))).enumerate()
        {
            let (before, from_b) = condition.holds.split_at(of_b.into());
            let holds = [from_b, before].concat();
            keep(&mut survivors, |place| holds[usize::from(partners[place].1[index])]);
        }
        for &place in &survivors {
            visit(split.number(partners[place].0, b).expect("a is a partner of b"));
        }
    }
}

/// Like `Vec::retain`, but without a branch, which would be guessed wrongly half of the time.
fn keep(places: &mut Vec<usize>, is_kept: impl Fn(usize) -> bool) {
    let mut count = 0;
    for index in 0..places.len() {
        let place = places[index];
        places[count] = place;
        count += usize::from(is_kept(place));
    }
    places.truncate(count);
}
