//! The search as a whole: its roots, its rest, and the full test of their candidates.

use std::collections::BTreeSet;
use std::ops::Range;
use std::sync::OnceLock;

use super::case::Case;
use super::demand::{Demand, base_order};
use super::descent::Descent;
use super::keys::{self, DESCENT, REST};
use super::neighbours::{self, Prime};
use super::node::Node;
use super::plain::{self, Facts, Plain};
use super::rest::Rest;
use super::screening::Screen;
use super::tree::Tree;
use super::units::RootCosts;
use super::{cases, rest, units};
use crate::arith::lucas::{Pair, less, symbol};
use crate::arith::{OddPrimes, big};
use crate::engines::allowed::AllowedPrimes;
use crate::engines::cutting::{Cutter, prime_density};
use crate::engines::powers::PowerTests;
use crate::engines::sifting::Sifter;
use crate::search::{Key, NearMiss, NearMisses, Path, Searcher, Sink, Span, Unit, Window};
use crate::simd::Simd;
use crate::spec::{Criterion, FactorCounts, Row, Spec};

/// Roots are found for a range of this width at once.
const CHUNK: u64 = 1 << 23;

/// A unit of more seconds than this is run in pieces.
const LONG_UNIT: f64 = 2.0;

pub struct Lucas {
    criterion: Criterion,
    bound: u128,
    /// The largest label of a case. Later pairs are left to the rest.
    reach: u64,
    factors: FactorCounts,
    allowed: AllowedPrimes,
    simd: Simd,
    trees: Vec<Tree>,
    rest: Option<Rest>,
    screen: Option<Screen>,
    root_costs: OnceLock<RootCosts>,
}

impl Lucas {
    /// Without a base the time is linear in the bound. This is above 2^64.
    pub const MAX_BOUND: u128 = 2 * 10u128.pow(19);
    pub const MAX_BOUND_WITH_BASE: u128 = 10u128.pow(27);
    pub const MOST_CROSSOVER: u64 = keys::MOST_REACH;
    /// Beyond this, listing the rest would take thousands of core-hours.
    const MAX_BOUND_WITH_REST: u128 = 10u128.pow(21);

    /// A crossover of 0 stands for the default reach.
    pub fn new(spec: &Spec, crossover: u64, simd: Simd) -> Self {
        let criterion = spec.criterion().expect("the kind has a Lucas test");
        let bound = spec.narrow_bound().expect("the job has a bound");
        let reach = if crossover > 0 { crossover } else { keys::default_reach(&criterion, bound) };
        let (cases, rest) = cases::split(&criterion, bound, reach);
        let screen = Screen::new(&cases, simd);
        let trees = cases.into_iter().map(Tree::new).collect();
        Self {
            screen,
            criterion,
            bound,
            reach,
            factors: spec.factors(),
            allowed: AllowedPrimes::new(spec),
            simd,
            trees,
            rest,
            root_costs: OnceLock::new(),
        }
    }

    /// The crossover of a new run. With a large limit on D, listing the rest is cheaper than taking every case.
    pub fn best_crossover(spec: &Spec) -> u64 {
        let (Some(criterion), Some(bound)) = (spec.criterion(), spec.narrow_bound()) else { return 0 };
        let reach = keys::short_reach(bound);
        let Some(rest) = cases::split(&criterion, bound, reach).1.filter(|_| criterion.max_d.is_some())
        else {
            return 0;
        };
        let labels = criterion
            .parameters
            .candidates(criterion.max_d)
            .map(|pair| keys::label(criterion.parameters, pair, -1));
        let later_labels =
            labels.skip_while(|&label| label <= reach).take_while(|&label| label <= keys::MOST_REACH);
        let of_cases = later_labels.count() as f64 * units::seconds_of_late_case(&criterion, bound);
        if rest.seconds(bound) < of_cases { reach } else { 0 }
    }

    pub fn is_hopeless(spec: &Spec) -> bool {
        let (Some(criterion), Some(bound)) = (spec.criterion(), spec.narrow_bound()) else { return false };
        let mut labels = criterion
            .parameters
            .candidates(criterion.max_d)
            .map(|pair| keys::label(criterion.parameters, pair, -1));
        bound > Self::MAX_BOUND_WITH_REST
            && labels.any(|label| label > keys::default_reach(&criterion, bound))
    }

    fn roots_end(&self) -> u64 {
        (self.bound - 1).isqrt() as u64 + 1
    }

    /// Passes the work of the descent to the cutter, as far as a window shows it.
    fn describe(&self, window: Window<'_>, cutter: &mut Cutter<'_>) {
        let costs = self.root_costs.get_or_init(|| RootCosts::new(&self.trees, self.roots_end()));
        costs.describe(&self.trees, window.children_below(self.roots_end()), window, cutter);
    }

    fn cases(&self) -> impl Iterator<Item = &Case> {
        self.trees.iter().map(|tree| &tree.case)
    }

    fn base(&self) -> Option<u64> {
        self.criterion.bases.first().copied()
    }

    /// The cases of a prime that a window touches, by their index.
    fn cases_of<'a>(&self, window: Window<'a>, q: u64) -> impl Iterator<Item = (usize, Window<'a>)> {
        let window = window.child(q);
        self.cases().enumerate().filter_map(move |(index, case)| Some((index, window?.child(case.label)?)))
    }

    /// For each case, the demands of the primes of a range that screening keeps, as far as a window touches them.
    fn kept(&self, range: Range<u64>, window: Window<'_>) -> Vec<Vec<Demand>> {
        let mut kept = vec![Vec::new(); self.trees.len()];
        let mut known_order = (0, 1);
        let mut keep = |prime: Prime<'_>, index: usize| {
            let case = &self.trees[index].case;
            if window.child(prime.q).is_some_and(|window| window.child(case.label).is_some()) {
                if known_order.0 != prime.q {
                    known_order = (prime.q, base_order(case.base, prime));
                }
                let has_room = |demand: &Demand| {
                    case.base.is_none() || demand.modulus <= (self.bound - 1) / u128::from(prime.q)
                };
                kept[index].extend(Demand::new(case, prime, known_order.1).filter(has_room));
            }
        };
        let mut screening =
            self.screen.as_ref().zip(self.base().map(|base| PowerTests::new(base, self.simd)));
        neighbours::for_each_batch(range, |primes| match &mut screening {
            Some((screen, tests)) => screen.run(primes, tests, &mut keep),
            None => {
                primes.iter().for_each(|&prime| (0..self.trees.len()).for_each(|index| keep(prime, index)))
            }
        });
        kept
    }

    fn descend(&self, window: Window<'_>, sink: &mut Sink) -> Vec<u128> {
        let mut candidates = Vec::new();
        let mut sifter = Sifter::new(self.simd);
        let roots = self.allowed.within(window.children_below(self.roots_end()));
        for start in roots.clone().step_by(CHUNK as usize) {
            let kept = self.kept(start..roots.end.min(start + CHUNK), window);
            for (tree, demands) in self.trees.iter().zip(kept).filter(|(_, demands)| !demands.is_empty()) {
                let case = &tree.case;
                let mut descent = Descent::new(tree, &self.allowed, &mut sifter, self.simd);
                for demand in demands.into_iter().filter(|demand| self.allowed.contains(demand.p)) {
                    let window = window
                        .child(demand.p)
                        .and_then(|window| window.child(case.label))
                        .expect("it was kept");
                    if case.base.is_some() && window.holds_node() {
                        count_kept(case, demand.p, sink);
                    }
                    Node::root(demand, self.bound).iter().for_each(|root| descent.visit(root, window));
                }
                candidates.extend(descent.finish(sink));
            }
        }
        candidates
    }

    fn descend_plainly(&self, window: Window<'_>) -> Vec<u128> {
        let mut searches: Vec<Plain<'_>> = self.cases().map(Plain::new).collect();
        for q in OddPrimes::new(window.children_below(self.roots_end())) {
            let root = Facts::new(q, self.base());
            self.cases_of(window, q).for_each(|(index, window)| searches[index].visit_root(&root, window));
        }
        searches.into_iter().flat_map(|search| search.candidates).collect()
    }

    /// A quick form of the full test, which every row passes.
    fn may_be_row(&self, n: u128) -> bool {
        let Criterion { parameters, max_d, bases, .. } = &self.criterion;
        let passes = |(pair, epsilon): (Pair, i8)| pair.may_divide(n, less(n, epsilon));
        bases.iter().all(|&base| big::power_is_one(base, n - 1, n))
            && parameters.choose(&n.into(), *max_d).is_some_and(passes)
    }

    fn row_within(&self, n: u128, span: &Span) -> Option<Row> {
        let row = self.may_be_row(n).then(|| Row::new(big::factor_fully(n)))?;
        let count = row.factors.len();
        let is_own = count > 1 && self.factors.contains(count) && span.contains(&self.owner(&row));
        (is_own && self.criterion.admits(&row.big())).then_some(row)
    }
}

fn count_kept(case: &Case, q: u64, sink: &mut Sink) {
    sink.count("primes kept", 1);
    // These are so few that they have been published.
    if case.earlier.is_empty() && symbol(case.pair.discriminant(), q.into()) == 1 {
        sink.count("primes kept with (D/q) = 1 for the first D", 1);
        log::debug!("screening keeps {q}, for which the first D is a square");
    }
}

impl Searcher for Lucas {
    fn units(&self, emit: &mut dyn FnMut(Unit)) {
        Cutter::cut(emit, |cutter| {
            self.describe(Window::WHOLE, cutter);
            self.rest.iter().for_each(|rest| rest.describe(self.bound, cutter));
        });
    }

    fn pieces(&self, unit: Unit) -> Vec<Unit> {
        match unit.span.window().child(DESCENT).filter(|_| unit.cost > LONG_UNIT) {
            Some(window) => Cutter::cut_finely(&unit, |cutter| self.describe(window, cutter)),
            None => vec![unit],
        }
    }

    fn run(&self, span: &Span, path: Path, sink: &mut Sink) {
        let mut candidates = match (span.window().child(DESCENT), path) {
            (Some(window), Path::Fast) => self.descend(window, sink),
            (Some(window), Path::Plain) => self.descend_plainly(window),
            (None, _) => Vec::new(),
        };
        if let Some((rest, window)) = self.rest.as_ref().zip(span.window().child(REST)) {
            let mut test =
                |n: u128| candidates.extend(Some(n).filter(|&n| self.may_be_row(n) && !big::is_prime(n)));
            match path {
                Path::Fast => rest.for_each(window.leaves(), self.bound, &mut Sifter::new(self.simd), test),
                Path::Plain => rest::classes(window.leaves(), self.bound)
                    .for_each(|class| plain::for_each_unrejected(class, &rest.earlier, &mut test)),
            }
        }
        candidates.sort_unstable();
        candidates.dedup();
        sink.count("candidates", candidates.len() as u64);
        sink.rows.extend(candidates.into_iter().filter_map(|n| self.row_within(n, span)));
    }

    fn owner(&self, row: &Row) -> Key {
        keys::owner(&self.criterion, self.reach, row)
    }

    fn section_name(&self, section: u64) -> String {
        if section == DESCENT { "descent" } else { "later discriminants" }.into()
    }

    fn table_bytes(&self) -> u64 {
        let ends = self.trees.iter().map(|tree| tree.child_table_end() as f64);
        ends.map(|end| (1.1 * end * prime_density(end)) as u64 * size_of::<Demand>() as u64).sum()
    }

    fn near_misses(&self, span: &Span) -> NearMisses {
        let Some(window) = span.window().child(DESCENT).filter(|_| self.screen.is_some()) else {
            return NearMisses::default();
        };
        let roots = window.children_below(self.roots_end());
        let near_miss = |q: u64, case: &Case| NearMiss {
            sort: "a prime that screening keeps, and its case",
            numbers: [q.into(), case.label.into()],
        };
        let kept = self.cases().zip(self.kept(roots.clone(), window));
        let fast =
            kept.flat_map(|(case, demands)| demands.into_iter().map(move |demand| near_miss(demand.p, case)));
        let mut plain = BTreeSet::new();
        for q in OddPrimes::new(roots) {
            let root = Facts::new(q, self.base());
            let cases = self.cases_of(window, q).map(|(index, _)| &self.trees[index].case);
            plain.extend(cases.filter(|case| root.is_near_miss(case)).map(|case| near_miss(q, case)));
        }
        NearMisses { fast: fast.collect(), plain }
    }
}

#[cfg(test)]
impl Lucas {
    /// One whose screening takes the bound for a hundredth of what it is.
    pub fn with_broken_screening(self) -> Self {
        let cases = cases::split(&self.criterion, self.bound / 100, self.reach).0;
        Self { screen: Screen::new(&cases, self.simd), ..self }
    }
}
