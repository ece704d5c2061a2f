//! Splits a progression into those that meet a condition modulo each of some small primes.
//!
//! No list of residues is stored, so the wheel grows by itself with the length of the progression.

use crate::arith::Progression;

/// Spokes are primes below this, so that their residues fit a word.
pub const SPOKE_LIMIT: u64 = 64;

#[derive(Clone, Copy, Debug)]
pub struct Spoke {
    pub prime: u64,
    /// A bit for each residue that is allowed.
    pub allowed: u64,
}

impl Spoke {
    pub fn new(prime: u64, allows: impl Fn(u64) -> bool) -> Self {
        Self { prime, allowed: (0..prime).map(|residue| u64::from(allows(residue)) << residue).sum() }
    }
}

impl Progression {
    /// Emits progressions that hold every allowed term once.
    pub fn spin(self, spokes: &[Spoke], emit: &mut impl FnMut(Self)) {
        let Some((&Spoke { prime, allowed }, rest)) = spokes.split_first() else { return emit(self) };
        let modulo =
            |x: u128| u64::try_from(x).map_or_else(|_| (x % u128::from(prime)) as u64, |x| x % prime);
        let (mut residue, advance) = (modulo(self.start), modulo(self.step));
        let (turn, step) = if advance == 0 { (1, self.step) } else { (prime, self.step * u128::from(prime)) };
        // A step beyond the end leaves one term whatever its size, and need not grow further.
        let step = step.min(self.last + 1);
        for start in self.terms().take(turn as usize) {
            if allowed >> residue & 1 == 1 {
                Self { start, step, last: self.last }.spin(rest, emit);
            }
            residue += advance;
            residue -= if residue >= prime { prime } else { 0 };
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_spin_keeps_each_allowed_term_once() {
        let rng = &mut crate::testing::rng();
        for _ in 0..2000 {
            let spokes = [3, 5, 7, 61].map(|prime| Spoke { prime, allowed: rng.u64(..) | rng.u64(..) });
            let base = rng.u128(..1 << 80) >> rng.u32(..80);
            let all = Progression { start: base, step: rng.u128(1..40), last: base + rng.u128(..9000) };
            let is_allowed =
                |x: &u128| spokes.iter().all(|spoke| spoke.allowed >> (x % u128::from(spoke.prime)) & 1 == 1);
            let mut kept = Vec::new();
            all.spin(&spokes, &mut |part| kept.extend(part.terms()));

            kept.sort_unstable();
            assert_eq!(kept, all.terms().filter(is_allowed).collect::<Vec<_>>());
        }
    }
}
