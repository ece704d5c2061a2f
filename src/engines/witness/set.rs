//! The search for several bases that expose some targets together.
//!
//! Each base but the last is the best of many, by the weight of the targets that it leaves. The last must expose all that
//! are left then. Each *round* starts afresh with twice the effort, so a small set is found first if there is one.

use rayon::prelude::*;

use super::powers::{Powers, Products};
use super::single::{Witness, usual_seconds};
use super::target::{Target, weight};
use crate::arith::first_primes;
use crate::error::Result;
use crate::search::Path;
use crate::simd::Simd;

/// The modelled seconds that the first round gives to each base, and those for one target and one base that is compared.
const FIRST_ROUND_SECONDS: f64 = 1e-3;
const COMPARISON_SECONDS: f64 = 25e-9;

/// The fewest and the most bases of which the best is chosen.
const FEWEST_COMPARED: f64 = 16.0;
const MOST_COMPARED: f64 = 4e6;

/// A round looks for its last base only if that usually takes at most this many times its effort.
const LONGEST_ODDS: f64 = 8.0;

/// The weights are added as integers, so that the sum is the same on any number of threads.
const WEIGHT_UNIT: f64 = 1e-12;

/// `count` bases that expose all targets and differ from the `taken` ones. It tells `go_on` the modelled seconds so far.
pub fn find_set(
    targets: &[Target],
    count: usize,
    taken: &[u64],
    simd: Simd,
    go_on: &mut dyn FnMut(f64) -> Result<()>,
) -> Result<Vec<u64>> {
    // With one base to find, a second round would only repeat the first.
    let mut seconds = if count == 1 { f64::INFINITY } else { FIRST_ROUND_SECONDS };
    let mut spent = 0.0;
    loop {
        let mut left = targets.to_vec();
        let mut chosen = Vec::new();
        while chosen.len() + 1 < count && !left.is_empty() {
            go_on(spent)?;
            let compared =
                (seconds / COMPARISON_SECONDS / left.len() as f64).clamp(FEWEST_COMPARED, MOST_COMPARED);
            let base = best_base(&left, compared as u32, count - chosen.len() - 1);
            spent += compared * left.len() as f64 * COMPARISON_SECONDS;
            left.retain(|target| target.is_fooled_by(base));
            chosen.push(base);
        }
        if left.is_empty() {
            let primes = first_primes(taken.len() + count);
            let unused = primes.into_iter().filter(|p| !taken.contains(p) && !chosen.contains(p));
            let spare: Vec<u64> = unused.take(count - chosen.len()).collect();
            return Ok([chosen, spare].concat());
        }
        let is_worth_trying = usual_seconds(weight(&left).exp()) <= LONGEST_ODDS * seconds;
        let mut search = Witness::new(left, simd, Path::Fast);
        let mut tried = 0.0;
        while is_worth_trying && usual_seconds(tried) < seconds {
            go_on(spent + usual_seconds(tried))?;
            let (witness, bases) = search.step();
            if let Some(base) = witness {
                return Ok([chosen, vec![base]].concat());
            }
            tried += bases;
        }
        spent += usual_seconds(tried);
        seconds *= 2.0;
    }
}

/// The base up to `last` whose liars are the likeliest to be exposed by so many `later` bases.
fn best_base(targets: &[Target], last: u32, later: usize) -> u64 {
    let products = Products::up_to(last);
    let sum_of = |targets: &[Target]| {
        let mut weights = vec![0u64; last as usize + 1];
        for target in targets {
            let powers = Powers::new(target.n);
            let own = (target.weight(later) / WEIGHT_UNIT) as u64 + 1;
            for (sum, power) in weights.iter_mut().zip(powers.of_all(&products)) {
                *sum = sum.saturating_add(if powers.is_of_liar(power) { own } else { 0 });
            }
        }
        weights
    };
    let add = |a: Vec<u64>, b: Vec<u64>| a.into_iter().zip(b).map(|(a, b)| a.saturating_add(b)).collect();
    let share_of_thread = targets.len().div_ceil(rayon::current_num_threads());
    let weights =
        targets.par_chunks(share_of_thread).map(sum_of).reduce_with(add).expect("there are targets");
    (2..=u64::from(last)).min_by_key(|&base| weights[base as usize]).expect("there are bases")
}

/// Rough seconds for finding so many bases, for targets like those of a sample but `scale` times as many.
///
/// The weight that is left for the last base is a sum over rare events. The best of N bases lowers it by √(2·log N) of its
/// standard deviations, and the bases before that by less.
pub fn set_seconds(sample: &[Target], scale: f64, count: usize) -> f64 {
    let moment = |power: usize| scale * sample.iter().map(|target| target.weight(power)).sum::<f64>();
    let mean = moment(count);
    if count == 1 {
        return usual_seconds(mean.exp());
    }
    let deviation = moment(count + 1).sqrt() * if count == 2 { 1.0 } else { 1.5 };
    let targets = scale * sample.len() as f64;
    let before_last = if count == 2 { targets } else { moment(count - 2) };
    let with_compared = |compared: f64| {
        let left = (mean - deviation * (2.0 * compared.ln()).sqrt()).max(0.0);
        let comparisons = (compared * before_last).max(FEWEST_COMPARED * targets);
        2.0 * count as f64 * (comparisons * COMPARISON_SECONDS).max(usual_seconds(left.exp()))
    };
    let choices = std::iter::successors(Some(FEWEST_COMPARED), |compared| Some(2.0 * compared));
    choices
        .take_while(|&compared| compared <= 2.0 * MOST_COMPARED)
        .map(with_compared)
        .fold(f64::INFINITY, f64::min)
}
