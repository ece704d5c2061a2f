//! Tries all the bases u·v of a grid, where u is any small number and v is a prime.
//!
//! For a target with many liars, the power a^d takes few values, its *classes*. Whether u·v is a liar depends only on the
//! classes of u and v. So a target has one mask of bits over 512 values of v for each class of u, and one AND tests 512
//! bases. The masks set the speed of a large grid, and the powers of its edges that of a small one.

use std::sync::atomic::{AtomicU64, Ordering};

use rayon::prelude::*;

use super::powers::{Powers, Products};
use super::target::Target;
use crate::arith::set_bits;
use crate::simd::Simd;

const WORDS: usize = 8;
const MASK_BITS: usize = 64 * WORDS;

type BaseMask = [u64; WORDS];

/// A target with more classes than this is left to the test of the survivors.
const MOST_CLASSES: usize = 160;

/// A mask is looked at after so many ANDs, to see whether it is empty. At most so many targets have masks.
const STRIDE: usize = 16;
const MOST_MASKED: usize = 8 * STRIDE;

/// Seconds on a Zen 3 core: for one target and each u, each v and each mask; and for the test of a survivor.
const U_SECONDS: f64 = 20e-9;
const V_SECONDS: f64 = 80e-9;
const MASK_SECONDS: f64 = 0.3e-9;
const SURVIVOR_SECONDS: f64 = 3e-6;

pub struct Grid {
    /// The u run from 1 to this.
    pub last_u: u32,
    pub primes: Vec<u64>,
}

/// The classes of a grid's edges for one target.
struct PowerClasses {
    of_u: Vec<u8>,
    of_v: Vec<u8>,
    /// For each class of u, the classes of v that make a liar of it.
    lying: Vec<Vec<u8>>,
}

/// Numbers the different powers as they come.
struct Numbering {
    powers: Vec<u64>,
    /// A hash table of places in that list.
    places: [u8; 1024],
}

impl Numbering {
    const FREE: u8 = u8::MAX;

    /// The class of a power, or None once there are too many classes.
    fn class(&mut self, power: u64) -> Option<u8> {
        let mut slot = (power.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 54) as usize;
        while self.places[slot] != Self::FREE {
            if self.powers[usize::from(self.places[slot])] == power {
                return Some(self.places[slot]);
            }
            slot = (slot + 1) % self.places.len();
        }
        self.places[slot] = self.powers.len() as u8;
        self.powers.push(power);
        (self.powers.len() <= MOST_CLASSES).then_some(self.places[slot])
    }
}

impl PowerClasses {
    fn new(target: Target, products: &Products, primes: &[u64]) -> Option<Self> {
        let powers = Powers::new(target.n);
        let mut numbering = Numbering { powers: Vec::new(), places: [Numbering::FREE; 1024] };
        let mut classes =
            |all: Vec<u64>| all.into_iter().map(|x| numbering.class(x)).collect::<Option<Vec<_>>>();
        let of_v = classes(powers.of_each(primes))?;
        let of_u = classes(powers.of_all(products))?;
        let lying_with = |&x: &u64| {
            let partners = (0..=u8::MAX).zip(&numbering.powers);
            partners
                .filter(|&(_, &y)| powers.is_of_liar(powers.product(x, y)))
                .map(|(class, _)| class)
                .collect()
        };
        Some(Self { of_u, of_v, lying: numbering.powers.iter().map(lying_with).collect() })
    }

    /// Appends a mask for each class of u, with the v of a chunk that make a witness of it.
    fn add_masks(&self, chunk: usize, masks: &mut Vec<BaseMask>) {
        let mut members = vec![[0u64; WORDS]; self.lying.len()];
        for (bit, &class) in self.of_v[chunk * MASK_BITS..].iter().take(MASK_BITS).enumerate() {
            members[usize::from(class)][bit / 64] |= 1 << (bit % 64);
        }
        let without =
            |mask: BaseMask, &class: &u8| std::array::from_fn(|i| mask[i] & !members[usize::from(class)][i]);
        masks.extend(self.lying.iter().map(|classes| classes.iter().fold([u64::MAX; WORDS], without)));
    }
}

impl Grid {
    pub fn size(&self) -> f64 {
        f64::from(self.last_u) * self.primes.len() as f64
    }

    /// The seconds for giving one target its masks and applying them.
    pub fn target_seconds(&self) -> f64 {
        f64::from(self.last_u) * U_SECONDS
            + self.primes.len() as f64 * V_SECONDS
            + self.size() / MASK_BITS as f64 * MASK_SECONDS
    }

    /// How many of the first targets save more by their masks than those cost.
    fn worth_masking(&self, targets: &[Target]) -> usize {
        let mut survivors = self.size();
        let pays = |target: &&Target| {
            let struck = survivors * f64::from(target.share);
            survivors -= struck;
            struck * SURVIVOR_SECONDS > self.target_seconds()
        };
        targets.iter().take(MOST_MASKED).take_while(pays).count()
    }

    /// The least base of the grid that exposes all targets. The targets with the largest share come first.
    pub fn least_witness(&self, targets: &[Target], simd: Simd) -> Option<u64> {
        let (first, others) = targets.split_at(self.worth_masking(targets));
        let products = Products::up_to(self.last_u);
        let classes: Vec<_> =
            first.par_iter().map(|&target| PowerClasses::new(target, &products, &self.primes)).collect();
        let unmasked =
            first.iter().zip(&classes).filter(|(_, classes)| classes.is_none()).map(|(target, _)| target);
        let unmasked: Vec<Powers> = unmasked.chain(others).map(|target| Powers::new(target.n)).collect();
        let classes: Vec<PowerClasses> = classes.into_iter().flatten().collect();
        let places = self.places_of_masks(&classes);

        let least = AtomicU64::new(u64::MAX);
        self.primes.par_chunks(MASK_BITS).enumerate().for_each(|(chunk, primes)| {
            let mut masks = vec![[u64::MAX; WORDS]];
            classes.iter().for_each(|classes| classes.add_masks(chunk, &mut masks));
            let survivors = simd.enter(
                #[inline(always)]
                || survivors(&masks, &places, self.last_u, primes),
            );
            for base in survivors.into_iter().filter(|&base| base < least.load(Ordering::Relaxed)) {
                if unmasked.iter().all(|powers| !powers.is_of_liar(powers.of([base])[0])) {
                    least.fetch_min(base, Ordering::Relaxed);
                }
            }
        });
        Some(least.into_inner()).filter(|&least| least < u64::MAX)
    }

    /// The place of each target's mask, for each u in turn. The place 0 pads each stride, and has a full mask.
    fn places_of_masks(&self, classes: &[PowerClasses]) -> Vec<[u16; STRIDE]> {
        let strides = classes.len().div_ceil(STRIDE).max(1);
        let mut places = vec![[0; STRIDE]; strides * self.last_u as usize];
        let mut first = 1;
        for (index, classes) in classes.iter().enumerate() {
            for (of_u, &class) in places.chunks_mut(strides).zip(&classes.of_u[1..]) {
                of_u[index / STRIDE][index % STRIDE] = first + u16::from(class);
            }
            first += classes.lying.len() as u16;
        }
        places
    }

    /// Gives what [`Self::least_witness`] does, by one strong test after another.
    pub fn least_witness_plainly(&self, targets: &[Target]) -> Option<u64> {
        let bases = self.primes.iter().flat_map(|v| (1..=u64::from(self.last_u)).map(move |u| u * v));
        bases.filter(|&base| !targets.iter().any(|target| target.is_fooled_by(base))).min()
    }
}

/// The products of each u and some primes that no mask strikes.
#[inline(always)]
fn survivors(masks: &[BaseMask], places: &[[u16; STRIDE]], last_u: u32, primes: &[u64]) -> Vec<u64> {
    let mut survivors = Vec::new();
    'each_u: for (u, strides) in (1..).zip(places.chunks(places.len() / last_u as usize)) {
        let mut mask = [u64::MAX; WORDS];
        for stride in strides {
            for &place in stride {
                let allowed = &masks[usize::from(place)];
                mask = std::array::from_fn(|i| mask[i] & allowed[i]);
            }
            if mask.iter().fold(0, |union, word| union | word) == 0 {
                continue 'each_u;
            }
        }
        for (word, primes) in mask.into_iter().zip(primes.chunks(64)) {
            survivors.extend(set_bits(word).filter_map(|bit| primes.get(bit)).map(|v| u * v));
        }
    }
    survivors
}
