//! Compares a table's counts with those in `published.tsv`. No search reads that file.

use std::collections::BTreeMap;

use ethnum::U256;

use super::verdict::Verdict;
use crate::notation::parse_integer;
use crate::spec::{FactorCounts, Row, Spec};
use crate::spelling::field;

/// What was published for one bound, and what the table has between the previous bound and this one.
#[derive(Clone)]
struct PublishedBound {
    name: &'static str,
    bound: U256,
    total: Option<u64>,
    /// From the fewest factors that the kind can have, as far as they were published.
    by_factors: Vec<Option<u64>>,
    found: BTreeMap<usize, u64>,
}

#[derive(Clone)]
pub struct PublishedCounts(Vec<PublishedBound>);

impl PublishedCounts {
    pub fn new(spec: &Spec) -> Self {
        let family = spec.published_name();
        let lines = include_str!("published.tsv").lines().map(|line| line.split('\t').collect::<Vec<_>>());
        let levels = lines.filter(|fields| fields[0] == family).map(|fields| {
            let count = |&text: &&str| (text != "?").then(|| text.parse().expect("a count is a number"));
            let counts: Vec<Option<u64>> = fields[2..].iter().map(count).collect();
            let bound = parse_integer(fields[1]).map_or(U256::MAX, |bound| bound.to_u128_wrapping().into());
            PublishedBound {
                name: fields[1],
                bound,
                total: counts[0],
                by_factors: counts[1..].to_vec(),
                found: BTreeMap::new(),
            }
        });
        Self(levels.collect())
    }

    pub fn add(&mut self, row: &Row) {
        // Rows ascend, so a search from the top is seldom mispredicted.
        let level = self.0.iter().rposition(|level| level.bound <= row.n).map_or(0, |below| below + 1);
        if let Some(level) = self.0.get_mut(level) {
            *level.found.entry(row.factors.len()).or_default() += 1;
        }
    }

    /// Whether a row lies below a published bound.
    pub fn has_rows_within(&self) -> bool {
        self.0.iter().any(|level| !level.found.is_empty())
    }

    pub fn add_all(&mut self, batch: &Self) {
        for (level, more) in self.0.iter_mut().zip(&batch.0) {
            more.found.iter().for_each(|(&d, count)| *level.found.entry(d).or_default() += count);
        }
    }

    /// Compares those that lie within what the table claims. Right rows are complete as far as their count is right.
    /// A table that starts at some number is counted from the first published bound at or after that.
    pub fn compare(self, spec: &Spec, extent: U256, verdict: &mut Verdict) {
        let mut levels = self.0.into_iter().filter(|level| level.bound <= extent);
        let origin = spec.conditions.from.and_then(|from| levels.find(|level| level.bound >= from));
        let starts_at_origin = origin.as_ref().map(|level| level.bound) == spec.conditions.from;
        let mut found = BTreeMap::<usize, u64>::new();
        let faults = verdict.fault_count;
        let fewest = spec.kind.family().fewest_factors();
        let is_whole =
            spec.factors().least as usize <= fewest && spec.factors().most == FactorCounts::ANY.most;
        for mut level in levels {
            level.found.iter().for_each(|(&d, count)| *found.entry(d).or_default() += count);
            if let Some(origin) = &origin {
                level.subtract(origin);
            }
            let range = origin.as_ref().map_or(String::new(), |origin| format!(" from {}", origin.name));
            let advice = if found.is_empty() {
                format!("; if the list starts later, give {}", field("from"))
            } else {
                String::new()
            };
            // A row whose factors are unknown is counted under none.
            let by_factors = if found.contains_key(&0) { &[][..] } else { &level.by_factors };
            let total =
                level.total.filter(|_| is_whole).map(|total| (String::new(), found.values().sum(), total));
            let cells = (fewest..).zip(by_factors).filter(|&(d, _)| spec.factors().contains(d));
            let cells = cells.filter_map(|(d, &published)| {
                Some((format!(" with {d} factors"), *found.get(&d).unwrap_or(&0), published?))
            });
            for (which, count, published) in total.into_iter().chain(cells) {
                verdict.counts_compared += 1;
                verdict.compared_up_to = Some(level.name.into());
                if count != published {
                    verdict.add_fault(format!(
                        "count{range} below {}{which}: {count}, but {published} is published{advice}",
                        level.name
                    ));
                }
            }
            let has_all_cells =
                !by_factors.is_empty() && by_factors.iter().copied().sum::<Option<u64>>() == level.total;
            let shows_all = level.total.is_some() && (is_whole || has_all_cells) && starts_at_origin;
            if verdict.fault_count == faults && shows_all {
                verdict.add_completeness(level.bound.min(spec.limits().0), "the published counts");
            }
        }
    }
}

impl PublishedBound {
    /// Leaves the counts from a lower bound up to this one.
    fn subtract(&mut self, lower: &Self) {
        let difference = |count: Option<u64>, before: Option<u64>| count?.checked_sub(before?);
        let is_fully_listed = lower.by_factors.iter().copied().sum::<Option<u64>>() == lower.total;
        self.total = difference(self.total, lower.total);
        for (index, count) in self.by_factors.iter_mut().enumerate() {
            let before = lower.by_factors.get(index).copied().unwrap_or(is_fully_listed.then_some(0));
            *count = difference(*count, before);
        }
    }
}

/// The last published bound up to a table's own, with its count. It serves estimates of the table's length.
pub fn nearest_count(spec: &Spec) -> Option<(u128, u64)> {
    let bound = spec.bound.filter(|_| spec.factors() == FactorCounts::ANY)?;
    let mut levels = PublishedCounts::new(spec).0.into_iter().rev().filter(|level| level.bound <= bound);
    levels.find_map(|level| Some((level.bound.as_u128(), level.total?)))
}
