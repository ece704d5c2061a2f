//! What an audit compares where a table has no rows: the primes that screening keeps, and planted rows.

use std::collections::BTreeSet;

use super::case::Case;
use super::plain::{self, Facts};
use super::planting::{self, Plant};
use super::search::Lucas;
use crate::search::{Key, NearMiss, NearMisses, Path, Searcher, Sink, Span, Window};
use crate::spec::Criterion;

/// A search for all the rows of a plant's root has a bound of this many times the plant. So many cofactors need the sifter.
const ROOM: u128 = 1 << 16;

impl Lucas {
    /// The primes that screening keeps in a window on the descent, and those that it should keep by their definition.
    pub(super) fn screened_primes(&self, window: Window<'_>) -> NearMisses {
        let roots = window.children_below(self.roots_end());
        let near_miss = |q: u64, case: &Case| NearMiss {
            sort: "a prime that screening keeps, and its case",
            numbers: [q.into(), case.label.into()],
        };
        let mut fast = BTreeSet::new();
        for (case, demands) in self.cases().zip(self.kept(roots.clone(), window)) {
            fast.extend(demands.into_iter().map(|demand| near_miss(demand.p, case)));
        }
        let mut plain = BTreeSet::new();
        for q in plain::roots(window, self.bound) {
            let root = Facts::new(q, self.base());
            let cases = self.cases_of(window, q).map(|(_, case, _)| case);
            plain.extend(cases.filter(|case| root.is_near_miss(case)).map(|case| near_miss(q, case)));
        }
        NearMisses { fast, plain }
    }

    /// Plants rows under the roots of a window on the descent, and small ones, and tells which the fast search finds.
    pub(super) fn planted_rows(&self, window: Window<'_>) -> NearMisses {
        let roots = window.children_below(self.roots_end());
        let mut misses = NearMisses::default();
        let small = planting::small(&self.criterion, roots.start);
        for plant in planting::at_roots(&self.criterion, roots).into_iter().chain(small) {
            let miss = NearMiss {
                sort: "a planted row, and its base",
                numbers: [plant.row.n.as_u128(), plant.base.into()],
            };
            misses.plain.insert(miss);
            // The first search must expand each node on the way, and find a last prime. The second may scan cofactors.
            let least = plant.row.n.as_u128() + 1;
            let near = (least * ROOM).min(Self::MAX_BOUND_WITH_BASE).max(least);
            if self.finds(&plant, self.bound.max(least), usize::MAX) && self.finds(&plant, near, 2) {
                misses.fast.insert(miss);
            }
        }
        misses
    }

    /// Whether a search with the plant's base finds it, among the keys that share some first entries with its own.
    fn finds(&self, plant: &Plant, bound: u128, entries: usize) -> bool {
        let max_d = self.criterion.parameters.is_rule().then_some(plant.d);
        let criterion = Criterion { bases: vec![plant.base], max_d, ..self.criterion.clone() };
        let search = Self::of_criterion(criterion, bound, 0, self.simd);
        let start: Key = search.owner(&plant.row).into_iter().take(entries).collect();
        let mut end = start.clone();
        *end.last_mut().expect("a key is not empty") += 1;
        let mut sink = Sink::default();
        search.run(&Span { start, end }, Path::Fast, &mut sink);
        sink.rows.contains(&plant.row)
    }
}
