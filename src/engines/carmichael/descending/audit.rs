//! The descent as an audit repeats it, straight from Korselt's criterion. It lists its own roots, primes and nodes, so it
//! can see one that the search has lost. With the search it shares only the last prime of a node, in integers.

use super::lucas;
use crate::arith::{self, OddPrimes, Progression, Sign, big};
use crate::engines::carmichael::completion::Preproduct;
use crate::engines::carmichael::large::{LargeCase, q_over_p_squared};
use crate::search::{Sink, Window};
use crate::spec::Row;

/// A node is scanned if it has fewer cofactors than its least prime divided by this.
const SCAN_RATIO: u64 = 16;

/// The rows M·c whose cofactor c has one prime above the root, and all its others below `least`.
struct Branch {
    product: u128,
    primes: usize,
    root: u64,
    least: u64,
    /// The c with M·c ≡ ε modulo p − ε, for each prime p of M.
    cofactors: Progression,
}

impl Branch {
    /// The branch with one more prime, unless it has no cofactor.
    fn with(&self, p: u128, sign: Sign) -> Option<Self> {
        let multiples = self.cofactors.in_class(0, p).filter(|multiples| multiples.len() > 0)?;
        // The step has no factor p, since each cofactor is prime to it.
        let quotients =
            Progression { start: multiples.start / p, step: multiples.step / p, last: multiples.last / p };
        // As p ≡ ε, the product of M and the new cofactor is 1.
        let cofactors = quotients.in_class(arith::inverse(self.product, p - sign)?, p - sign)?;
        let least = u64::try_from(p).unwrap_or(u64::MAX);
        let product = self.product * p;
        (cofactors.len() > 0).then_some(Self { product, primes: self.primes + 1, least, cofactors, ..*self })
    }
}

/// The least product of so many odd primes.
fn least_product(count: usize) -> u128 {
    const PRIMES: [u128; 16] = [3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37, 41, 43, 47, 53, 59];
    PRIMES.iter().take(count).product()
}

pub fn run(window: Window<'_>, large: &LargeCase, sink: &mut Sink) {
    let odd = Progression { start: 1, step: 2, last: large.bound - 1 };
    let one = Branch { product: 1, primes: 0, root: 1, least: 1, cofactors: odd };
    let Some(top) = large.primes_of_m().iter().try_fold(one, |branch, &p| branch.with(p, large.sign)) else {
        return;
    };
    // A row is above P·q², where P is at least X, at least √(q/k), and a multiple of any divisor.
    let other_primes = (large.factors.least as usize).saturating_sub(top.primes + 2);
    let least_preproduct =
        top.product.saturating_mul(least_product(other_primes)).max(large.crossover.into());
    let is_root = |&q: &u64| {
        let preproduct = least_preproduct.max((q / q_over_p_squared(large.sign)).isqrt().into());
        u128::from(q).pow(2).saturating_mul(preproduct) < large.bound
    };
    let roots = window.children_below(large.bound.isqrt() as u64 + 1);
    let room = large.bound / top.product;
    let most_child = (room / u128::from(roots.start.max(1)).pow(2)).min(arith::root(room, 3));
    let primes = OddPrimes::new(0..roots.end.min(most_child as u64 + 1)).collect();
    let mut search = AuditDescent { large, primes, sink };
    if top.primes > 0 && window.holds_node() {
        search.test(&top, 1);
        search.find_last_primes(&top);
    }
    for q in OddPrimes::new(roots).take_while(is_root).filter(|&q| !top.product.is_multiple_of(q.into())) {
        if let Some((root, window)) = top.with(q.into(), large.sign).zip(window.child(q)) {
            search.visit(&Branch { root: q, ..root }, window);
        }
    }
}

struct AuditDescent<'a> {
    large: &'a LargeCase,
    /// The primes that can follow a root of the window.
    primes: Vec<u64>,
    sink: &'a mut Sink,
}

impl AuditDescent<'_> {
    fn visit(&mut self, branch: &Branch, window: Window<'_>) {
        self.sink.count("plain nodes", 1);
        let cofactors = branch.cofactors;
        let has_few = cofactors.len() <= u128::from(branch.least / SCAN_RATIO) + 1;
        if has_few && window.is_whole() && cofactors.last <= u128::from(u64::MAX) {
            return cofactors.within(2, u128::MAX).terms().for_each(|c| self.test(branch, c as u64));
        }
        if window.holds_node() {
            self.find_last_primes(branch);
        }
        if branch.primes + 1 >= self.large.factors.most as usize {
            return;
        }
        // A child must leave room for the last prime, and for any others that the table asks for.
        let others = (self.large.factors.least as usize).saturating_sub(branch.primes + 2);
        let room = cofactors.last / u128::from(branch.root) / least_product(others);
        let children = window.children_below((room + 1).min(branch.least.into()) as u64);
        let [first, end] = [children.start, children.end].map(|x| self.primes.partition_point(|&p| p < x));
        for index in first..end {
            let p = self.primes[index];
            let is_new = !branch.product.is_multiple_of(p.into());
            let child = if is_new { branch.with(p.into(), self.large.sign) } else { None };
            if let Some((child, window)) = child.zip(window.child(p)) {
                self.visit(&child, window);
            }
        }
    }

    fn find_last_primes(&mut self, branch: &Branch) {
        let Progression { start: inverse, step: lambda, .. } = branch.cofactors;
        // No row has only two primes.
        if branch.primes > 1 {
            Preproduct { m: branch.product, q: branch.root, lambda, inverse }.complete(self.large, self.sink);
        }
    }

    /// Records M·c if it is a row of the branch.
    fn test(&mut self, branch: &Branch, c: u64) {
        let n = branch.product * u128::from(c);
        let sign = self.large.sign;
        let may_be_row = match sign {
            Sign::Plus => c == 1 || big::power_is_one(2, n - 1, c.into()),
            Sign::Minus => lucas::passes(c, n),
        };
        if !may_be_row {
            return;
        }
        let of_cofactor = if c == 1 { Vec::new() } else { arith::factor(c) };
        let is_in_branch = of_cofactor
            .split_last()
            .is_none_or(|(&r, others)| r > branch.root && others.iter().all(|&p| p < branch.least));
        if !is_in_branch {
            return;
        }
        let row = Row::new(
            big::factor_fully(branch.product).into_iter().chain(of_cofactor.into_iter().map(u128::from)),
        );
        let is_squarefree = row.factors.is_sorted_by(|a, b| a < b);
        if is_squarefree
            && row.factors.len() > 2
            && row.factors.iter().all(|&p| (n - sign).is_multiple_of(p - sign))
        {
            self.large.record(row, self.sink);
        }
    }
}
