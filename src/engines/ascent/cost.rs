//! A model of the ascent's time, from a random sample of its tree.
//!
//! A formula cannot say how large the tree is, since that turns on the few smallest primes. But a random path from the
//! root can: each node on it stands for all those among which it was drawn. A node with a *budget* of many paths shares
//! them among its children, by a rough guess at their sizes. A bad guess adds noise to the sum, and no bias.
//!
//! The draws are seeded and the arithmetic is the same on every machine, so all ranks get the same sample.

use std::ops::Range;

use super::ahead::Ahead;
use super::lanes::FEW_COFACTORS;
use super::node::AscentNode;
use super::question::Question;
use super::table::FactorTable;
use super::walk::{shown_places, striking_width};
use crate::engines::cutting::log2;
use crate::search::{Key, Window};

/// Rough seconds on a Zen 3 core with AVX2: for an expanded node and each of its children, and for a scanned node and
/// each of its trial divisions.
const EXPANSION: f64 = 270e-9;
const CHILD: f64 = 5e-9;
const SCAN: f64 = 70e-9;
const DIVISION: f64 = 0.3e-9;

/// A path strikes from no more primes than these.
const MOST_STRUCK: usize = 512;

/// The seconds of the work from a key up to that of the next sample.
pub struct CostSample {
    pub key: Key,
    pub seconds: f64,
}

/// Samples the part of the search that a window shows, along about `budget` paths. The keys ascend.
pub fn sample(
    question: &Question,
    table: &FactorTable,
    sections: Window<'_>,
    budget: f64,
) -> Vec<CostSample> {
    let mut lists: Vec<_> = table.lists.values().map(|list| list.padded(table.end as u32)).collect();
    let mut roots = Vec::new();
    for count in question.factor_counts() {
        let Some(window) = sections.child(count.into()) else { continue };
        let root = AscentNode::root(count, question);
        for (index, list) in lists.iter_mut().enumerate() {
            let ahead = list.ahead();
            if ahead.starts_with_room(count, root.top) > 0 {
                roots.push((guess(&root, &ahead), root, index, window));
            }
        }
    }
    let mut sampler =
        Sampler { question, key: Key::new(), samples: Vec::new(), rng: fastrand::Rng::with_seed(0) };
    let mut shares = Shares::new(roots.iter().map(|root| root.0).sum(), budget, &mut sampler.rng);
    for (guess, root, index, window) in roots {
        let Some((budget, weight)) = shares.draw(guess) else { continue };
        sampler.key = vec![root.missing.into()];
        sampler.visit(&root, lists[index].ahead(), window, Closeness { budget, weight, is_kept: true });
    }
    sampler.samples.sort_by(|a, b| a.key.cmp(&b.key));
    sampler.samples
}

/// Shares out a budget in proportion to some guesses. Of those that are due less than one path, it draws some evenly.
struct Shares {
    budget_per_guess: f64,
    /// The part of a path that is due and not yet spent.
    saved: f64,
}

impl Shares {
    fn new(all_guesses: f64, budget: f64, rng: &mut fastrand::Rng) -> Self {
        Self { budget_per_guess: budget / all_guesses, saved: rng.f64() }
    }

    /// The budget for the next guess, and the inverse of its chance of being drawn.
    fn draw(&mut self, guess: f64) -> Option<(f64, f64)> {
        let due = guess * self.budget_per_guess;
        if due >= 1.0 {
            return Some((due, 1.0));
        }
        self.saved += due;
        (self.saved >= 1.0).then(|| {
            self.saved -= 1.0;
            (1.0, 1.0 / due)
        })
    }
}

/// How closely a node is looked at.
#[derive(Clone, Copy)]
struct Closeness {
    budget: f64,
    /// How many nodes it stands for.
    weight: f64,
    /// Whether its children get samples of their own.
    is_kept: bool,
}

/// Some neighbouring children of a node, and one of them that stands for all.
struct Stratum {
    places: Range<usize>,
    /// The place and the node of the child that was drawn, unless it has no cofactor.
    drawn: Option<(usize, AscentNode)>,
    guess: f64,
}

struct Sampler<'a> {
    question: &'a Question,
    /// The key of the node that is being visited.
    key: Key,
    samples: Vec<CostSample>,
    rng: fastrand::Rng,
}

impl Sampler<'_> {
    /// Visits a node. It gives the seconds of the subtree that no sample has taken, times the node's weight.
    fn visit(
        &mut self,
        node: &AscentNode,
        mut ahead: Ahead<'_>,
        window: Window<'_>,
        effort: Closeness,
    ) -> f64 {
        let cofactors = node.last_number() + 1.0;
        if node.missing == 1 {
            return effort.weight * self.question.rule.last_prime_seconds(cofactors);
        }
        let mut places = shown_places(node, &ahead, window, self.question);
        places.end = places.end.min(ahead.starts_with_room(node.missing, node.top));
        let (own_seconds, child_seconds) =
            if cofactors < FEW_COFACTORS { (SCAN, DIVISION * (1.0 + cofactors)) } else { (EXPANSION, CHILD) };
        let unlisted =
            if places.end == ahead.len() { unlisted_children(node, &ahead, self.question) } else { 0.0 };
        let mut left = effort.weight * (own_seconds + child_seconds * unlisted);

        let strata = self.strata(node, &mut ahead, places, effort.budget);
        let mut shares =
            Shares::new(strata.iter().map(|stratum| stratum.guess).sum(), effort.budget, &mut self.rng);
        for Stratum { places, drawn, guess } in strata {
            let weight = effort.weight * places.len() as f64;
            let mut seconds = weight * child_seconds;
            if let Some(((place, child), (budget, rarity))) = drawn.zip(shares.draw(guess)) {
                let p = ahead.primes[place];
                let is_kept = effort.is_kept && places.len() == 1 && budget >= 2.0;
                let window = window.child(p.into()).expect("it is shown");
                self.key.push(p.into());
                seconds += after_striking(&child, place, &mut ahead, |rest| {
                    self.visit(&child, rest, window, Closeness { budget, weight: weight * rarity, is_kept })
                });
                self.key.pop();
            }
            left += seconds;
            if effort.is_kept {
                let key = [&self.key[..], &[ahead.primes[places.start].into()]].concat();
                self.samples.push(CostSample { key, seconds: std::mem::take(&mut left) });
            }
        }
        left
    }

    /// Divides the children into strata. The first children are the heaviest, so their strata are the narrowest.
    fn strata(
        &mut self,
        node: &AscentNode,
        ahead: &mut Ahead<'_>,
        places: Range<usize>,
        budget: f64,
    ) -> Vec<Stratum> {
        let mut strata = Vec::new();
        let mut start = places.start;
        while start < places.end {
            let width = 1 + ((start - places.start) as f64 / (budget + 1.0)) as usize;
            let end = places.end.min(start + width);
            let place = self.rng.u64(start as u64..end as u64) as usize;
            let p = ahead.primes[place];
            let step =
                node.step(p, ahead.moduli[place], self.question.sign).filter(|_| !ahead.is_repeat(place));
            let child = step.map(|step| node.child(p, step));
            let guess =
                child.map_or(0.0, |child| after_striking(&child, place, ahead, |rest| guess(&child, &rest)));
            let drawn = child.map(|child| (place, child));
            strata.push(Stratum { places: start..end, drawn, guess: guess * (end - start) as f64 });
            start = end;
        }
        strata
    }
}

/// Calls `visit` with the list of the child at a place.
fn after_striking<T>(
    child: &AscentNode,
    place: usize,
    ahead: &mut Ahead<'_>,
    visit: impl FnOnce(Ahead<'_>) -> T,
) -> T {
    let p = ahead.primes[place];
    let mut rest = ahead.skip(place + 1);
    match striking_width(child, p, &rest) {
        0 => visit(rest),
        width => rest.without_multiples(p, width.min(MOST_STRUCK), visit),
    }
}

/// About how many children a node has beyond the end of a short table.
fn unlisted_children(node: &AscentNode, ahead: &Ahead<'_>, question: &Question) -> f64 {
    let end = f64::from(ahead.primes[ahead.len()]);
    let q_end = question.q_end().min(question.rule.q_end_after(node.product.min(u64::MAX.into()).as_u64()));
    let density = ahead.len() as f64 / (end - f64::from(ahead.primes[0]) + 1.0);
    density * (node.top.sqrt().min(q_end as f64) - end).max(0.0)
}

/// Roughly how many nodes a subtree has.
///
/// Let a node have c children and k missing primes. If the logarithms of the primes were evenly spaced, it would have
/// (ck)^t/(t!·k(k − 1)···(k − t + 1)) descendants t levels down. The levels end where the cofactors run out.
fn guess(node: &AscentNode, ahead: &Ahead<'_>) -> f64 {
    if node.missing == 1 {
        return 1.0 + node.last_number() / 8.0;
    }
    let children = ahead.starts_with_room(node.missing, node.top);
    let missing = f64::from(node.missing);
    // A child has about p^1.5 times fewer cofactors than its parent.
    let usual_prime = f64::from(ahead.primes[children / 2 + node.missing as usize / 2]);
    let mut levels = (1.0 + log2(node.last_number() + 1.0) / (1.5 * log2(usual_prime))).min(missing - 1.0);
    let mut size = 1.0;
    let mut level = 0.0;
    while levels > 0.0 {
        let growth = children as f64 * missing / ((missing - level) * (level + 1.0));
        size *= 1.0 + growth * levels.min(1.0);
        level += 1.0;
        levels -= 1.0;
    }
    size
}
