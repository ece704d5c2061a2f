//! The search as a whole: its roots, its rest, and the full test of their candidates.

use std::ops::Range;
use std::sync::OnceLock;

use super::case::Case;
use super::demand::{Demand, base_order};
use super::descent::LucasDescent;
use super::focus::Focus;
use super::keys::{self, DESCENT, FOCUS};
use super::neighbours::{self, PrimeWithNeighbours};
use super::node::LucasNode;
use super::plain::{self, Facts, PlainLucas};
use super::rest::Rest;
use super::screening::RankScreen;
use super::tree::CaseTree;
use super::units::RootCosts;
use super::{cases, reach};
use crate::arith::big;
use crate::arith::lucas::{Pair, less, symbol};
use crate::engines::allowed::AllowedPrimes;
use crate::engines::cutting::{Cutter, prime_density};
use crate::engines::powers::PowerTests;
use crate::engines::sifting::Sifter;
use crate::search::{Key, KnownCount, NearMisses, Path, Searcher, Sink, Span, Unit, Window};
use crate::simd::Simd;
use crate::spec::{Criterion, FactorCounts, Row, Spec};

/// Roots are found for a range of this width at once.
pub const CHUNK: u64 = 1 << 23;

/// A unit of more seconds than this is run in pieces.
const LONG_UNIT: f64 = 2.0;

pub struct Lucas {
    pub(super) criterion: Criterion,
    pub(super) bound: u128,
    /// The largest label of a case. Later pairs are left to the rest.
    reach: u64,
    factors: FactorCounts,
    allowed: AllowedPrimes,
    pub(super) simd: Simd,
    trees: Vec<CaseTree>,
    rest: Option<Rest>,
    screen: Option<RankScreen>,
    root_costs: OnceLock<RootCosts>,
}

impl Lucas {
    /// The limit of a table without a base, whose time is linear in the bound. It is above 2^64.
    pub const MAX_BOUND: u128 = 2 * 10u128.pow(19);
    pub const MAX_BOUND_WITH_BASE: u128 = 10u128.pow(27);

    /// A crossover of 0 stands for the default reach.
    pub fn new(spec: &Spec, crossover: u64, simd: Simd) -> Self {
        let criterion = spec.criterion().expect("the kind has a Lucas test");
        let bound = spec.narrow_bound().expect("the job has a bound");
        let whole = Self::of_criterion(criterion, bound, crossover, simd);
        Self { factors: spec.factors(), allowed: AllowedPrimes::new(spec), ..whole }
    }

    /// The search for a table with no conditions.
    pub(super) fn of_criterion(criterion: Criterion, bound: u128, crossover: u64, simd: Simd) -> Self {
        let reach = if crossover > 0 { crossover } else { keys::default_reach(&criterion, bound) };
        let (cases, wheel) = cases::split(&criterion, bound, reach, simd);
        let focus =
            || Focus::new(criterion.parameters, bound, reach, simd).expect("the crossover was checked");
        Self {
            rest: wheel
                .map(|wheel| if crossover > 0 { Rest::Focus(Box::new(focus())) } else { Rest::Wheel(wheel) }),
            screen: RankScreen::new(&cases, simd),
            trees: cases.into_iter().map(CaseTree::new).collect(),
            criterion,
            bound,
            reach,
            factors: Spec::default().factors(),
            allowed: AllowedPrimes::new(&Spec::default()),
            simd,
            root_costs: OnceLock::new(),
        }
    }

    /// The crossover of a new run.
    pub fn best_crossover(spec: &Spec) -> u64 {
        let table = spec.criterion().zip(spec.narrow_bound());
        table.map_or(0, |(criterion, bound)| reach::best_crossover(&criterion, bound))
    }

    /// Whether a run of a table can have a crossover.
    pub fn takes_crossover(spec: &Spec, crossover: u64) -> bool {
        let table = spec.criterion().zip(spec.narrow_bound());
        table.is_some_and(|(criterion, bound)| reach::is_possible(&criterion, bound, crossover))
    }

    pub(super) fn roots_end(&self) -> u64 {
        (self.bound - 1).isqrt() as u64 + 1
    }

    /// The focused enumeration, if the search has one and a span touches it.
    fn focus_within<'a>(&self, span: &'a Span) -> Option<(&Focus, Window<'a>)> {
        self.rest.as_ref()?.focus().zip(span.window().child(FOCUS))
    }

    /// Passes the work of the descent to the cutter, as far as a window shows it.
    fn describe(&self, window: Window<'_>, cutter: &mut Cutter<'_>) {
        let costs = self.root_costs.get_or_init(|| RootCosts::new(&self.trees, self.roots_end()));
        costs.describe(&self.trees, window.children_below(self.roots_end()), window, cutter);
    }

    pub(super) fn cases(&self) -> impl Iterator<Item = &Case> {
        self.trees.iter().map(|tree| &tree.case)
    }

    pub(super) fn base(&self) -> Option<u64> {
        self.criterion.bases.first().copied()
    }

    /// The cases of a prime that a window touches, each with its index and its part of the window.
    pub(super) fn cases_of<'a>(
        &self,
        window: Window<'a>,
        q: u64,
    ) -> impl Iterator<Item = (usize, &Case, Window<'a>)> {
        let window = window.child(q);
        self.cases()
            .enumerate()
            .filter_map(move |(index, case)| Some((index, case, window?.child(case.label)?)))
    }

    /// For each case, the demands of the primes of a range that screening keeps, as far as a window touches them.
    pub(super) fn kept(&self, range: Range<u64>, window: Window<'_>) -> Vec<Vec<Demand>> {
        let mut kept = vec![Vec::new(); self.trees.len()];
        let mut known_order = (0, 1);
        let mut keep = |prime: PrimeWithNeighbours<'_>, index: usize| {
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
                let mut descent = LucasDescent::new(tree, &self.allowed, &mut sifter, self.simd);
                for demand in demands.into_iter().filter(|demand| self.allowed.contains(demand.p)) {
                    let window = window
                        .child(demand.p)
                        .and_then(|window| window.child(case.label))
                        .expect("it was kept");
                    if case.base.is_some() && window.holds_node() {
                        count_kept(case, demand.p, sink);
                    }
                    if let Some(root) = LucasNode::root(demand, self.bound) {
                        descent.visit(&root, window);
                    }
                }
                candidates.extend(descent.finish(sink));
            }
        }
        candidates
    }

    fn descend_plainly(&self, window: Window<'_>) -> Vec<u128> {
        let mut searches: Vec<PlainLucas<'_>> = self.cases().map(PlainLucas::new).collect();
        for q in plain::roots(window, self.bound) {
            let root = Facts::new(q, self.base());
            self.cases_of(window, q).for_each(|(index, _, window)| searches[index].visit_root(&root, window));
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
    // The primes with the symbol 1 for the first D are so few that they have been published.
    if case.earlier.is_empty() && symbol(case.pair.discriminant(), q.into()) == 1 {
        sink.count("primes kept with (D/q) = 1 for the first D", 1);
        log::debug!("screening keeps {q}, for which the first D is a square");
    }
}

impl Searcher for Lucas {
    fn units(&self, emit: &mut dyn FnMut(Unit)) {
        Cutter::cut(emit, |cutter| {
            self.describe(Window::WHOLE, cutter);
            if let Some(rest) = &self.rest {
                rest.describe(cutter);
            }
        });
    }

    fn pieces(&self, unit: Unit) -> Vec<Unit> {
        if unit.cost <= LONG_UNIT {
            vec![unit]
        } else if let Some(window) = unit.span.window().child(DESCENT) {
            Cutter::cut_finely(&unit, |cutter| self.describe(window, cutter))
        } else if let Some((focus, window)) = self.focus_within(&unit.span) {
            Cutter::cut_finely(&unit, |cutter| focus.describe(window, cutter))
        } else {
            vec![unit]
        }
    }

    fn run(&self, span: &Span, path: Path, sink: &mut Sink) {
        let mut candidates = match (span.window().child(DESCENT), path) {
            (Some(window), Path::Fast) => self.descend(window, sink),
            (Some(window), Path::Plain) => self.descend_plainly(window),
            (None, _) => Vec::new(),
        };
        if let Some(rest) = &self.rest {
            rest.for_each(span.window(), path, sink, |n| {
                if n > 1 && self.may_be_row(n) && !big::is_prime(n) {
                    candidates.push(n);
                }
            });
        }
        candidates.sort_unstable();
        candidates.dedup();
        sink.count("candidates", candidates.len() as u64);
        sink.rows.extend(candidates.into_iter().filter_map(|n| self.row_within(n, span)));
    }

    fn owner(&self, row: &Row) -> Key {
        let in_rest = || {
            let n = row.n.as_u128();
            self.rest.as_ref().map_or_else(|| keys::in_wheel(n), |rest| rest.owner(n))
        };
        keys::in_descent(&self.criterion, self.reach, row).unwrap_or_else(in_rest)
    }

    fn section_name(&self, section: u64) -> String {
        if section == DESCENT { "descent" } else { "later discriminants" }.into()
    }

    fn table_bytes(&self) -> u64 {
        let ends = self.trees.iter().map(|tree| tree.child_table_end() as f64);
        let demands: u64 = ends.map(|end| (1.1 * end * prime_density(end)) as u64).sum();
        let of_focus = self.rest.as_ref().and_then(Rest::focus).map_or(0, Focus::table_bytes);
        demands * size_of::<Demand>() as u64 + of_focus
    }

    fn near_misses(&self, span: &Span) -> NearMisses {
        let mut misses = NearMisses::default();
        if let Some(window) = span.window().child(DESCENT).filter(|_| self.screen.is_some()) {
            misses.extend(self.screened_primes(window));
            misses.extend(self.planted_rows(window));
        }
        if let Some((focus, window)) = self.focus_within(span) {
            misses.extend(focus.near_misses(window));
        }
        misses
    }

    fn known_count(&self) -> Option<KnownCount> {
        self.rest.as_ref()?.focus().map(Focus::known_count)
    }

    fn shared_with_audit(&self) -> &'static str {
        "the list of cases, the way to write a number of the rest as a pair, and the full test of a candidate"
    }
}

#[cfg(test)]
impl Lucas {
    /// Breaks the search for a test: its screening takes the bound for a hundredth of what it is.
    pub fn with_broken_screening(self) -> Self {
        let cases = cases::split(&self.criterion, self.bound / 100, self.reach, self.simd).0;
        Self { screen: RankScreen::new(&cases, self.simd), ..self }
    }
}
