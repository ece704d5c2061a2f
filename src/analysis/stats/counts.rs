//! The counts that every table gets. Their memory does not depend on its length.

use std::collections::BTreeMap;
use std::sync::LazyLock;

use ethnum::U256;

use super::StatsOptions;
use crate::analysis::{Cell, Section};
use crate::arith::OddPrimes;
use crate::spec::{Row, Spec};

/// Divisibility is counted for the primes below this.
const SMALL: usize = 100;

static POWERS_OF_TEN: LazyLock<Vec<U256>> =
    LazyLock::new(|| (0..=77).map(|k| U256::new(10).pow(k)).collect());

type Measure = fn(&Row) -> u128;

/// Quantities whose largest value is reported, with the least number that has it.
const EXTREMES: [(&str, Measure); 4] = [
    ("largest prime factor", |row| row.factors[row.factors.len() - 1]),
    ("largest second-largest prime factor", |row| row.factors[row.factors.len() - 2]),
    ("largest least prime factor", |row| row.factors[0]),
    ("most prime factors", |row| row.factors.len() as u128),
];

pub struct Counts<'a> {
    options: &'a StatsOptions,
    /// The count of rows for each number of digits and of factors.
    by_size: BTreeMap<(u32, usize), u64>,
    by_factors: BTreeMap<usize, SameFactorCount>,
    /// For each modulus, the count of rows in each of its classes.
    residues: Vec<Vec<u64>>,
    /// For each small prime, the numbers that it divides and those whose least prime it is.
    divisible: [[u64; 2]; SMALL],
    extremes: [Option<Row>; EXTREMES.len()],
}

/// The numbers with one count of factors.
struct SameFactorCount {
    count: u64,
    below_crossover: u64,
    least: Row,
}

impl<'a> Counts<'a> {
    pub fn new(options: &'a StatsOptions) -> Self {
        Self {
            options,
            by_size: BTreeMap::new(),
            by_factors: BTreeMap::new(),
            residues: options.moduli.iter().map(|&modulus| vec![0; modulus as usize]).collect(),
            divisible: [[0; 2]; SMALL],
            extremes: Default::default(),
        }
    }

    pub fn of(rows: &[Row], options: &'a StatsOptions) -> Self {
        let mut counts = Self::new(options);
        for row in rows {
            let digits = POWERS_OF_TEN.partition_point(|&power| power <= row.n) as u32;
            *counts.by_size.entry((digits, row.factors.len())).or_default() += 1;
            let class = counts.class(row);
            class.count += 1;
            class.below_crossover += u64::from(options.crossover.is_some_and(|x| row.preproduct() < x));
            for (by_residue, &modulus) in counts.residues.iter_mut().zip(&options.moduli) {
                by_residue[(row.n % u128::from(modulus)).as_usize()] += 1;
            }
            for (place, run) in
                row.factors.chunk_by(u128::eq).take_while(|run| run[0] < SMALL as u128).enumerate()
            {
                counts.divisible[run[0] as usize][0] += 1;
                counts.divisible[run[0] as usize][1] += u64::from(place == 0);
            }
            counts.offer(row);
        }
        counts
    }

    fn class(&mut self, row: &Row) -> &mut SameFactorCount {
        self.by_factors.entry(row.factors.len()).or_insert_with(|| SameFactorCount {
            count: 0,
            below_crossover: 0,
            least: row.clone(),
        })
    }

    fn offer(&mut self, row: &Row) {
        for (holder, (_, value)) in self.extremes.iter_mut().zip(EXTREMES) {
            if holder.as_ref().is_none_or(|holder| (value(holder), row.n) < (value(row), holder.n)) {
                *holder = Some(row.clone());
            }
        }
    }

    /// Adds the counts of later rows.
    pub fn absorb(&mut self, later: Self) {
        later.by_size.into_iter().for_each(|(size, count)| *self.by_size.entry(size).or_default() += count);
        for later in later.by_factors.values() {
            let class = self.class(&later.least);
            class.count += later.count;
            class.below_crossover += later.below_crossover;
        }
        let mine = self.residues.iter_mut().flatten().chain(self.divisible.iter_mut().flatten());
        mine.zip(later.residues.iter().flatten().chain(later.divisible.iter().flatten()))
            .for_each(|(sum, count)| *sum += count);
        later.extremes.iter().flatten().for_each(|row| self.offer(row));
    }

    pub fn total(&self) -> u64 {
        self.by_size.values().sum()
    }

    /// For each power of ten that the table is known to reach, the counts below it by number of factors.
    pub fn decades(&self, spec: &Spec) -> Vec<(u32, Vec<u64>)> {
        let Some((&(first, _), &(most, _))) = self.by_size.keys().next().zip(self.by_size.keys().last())
        else {
            return Vec::new();
        };
        // Text without a bound may end anywhere in its last decade.
        let last = spec.bound.map_or(most - u32::from(spec.preproducts_below.is_none()), |bound| {
            bound.to_string().len() as u32 - 1
        });
        let mut below = vec![0; self.by_factors.keys().max().map_or(0, |d| d + 1)];
        let cumulative = (first..=last).map(|k| {
            self.by_size.range((k, 0)..(k + 1, 0)).for_each(|(&(_, d), count)| below[d] += count);
            (k, below.clone())
        });
        cumulative.collect()
    }

    pub fn sections(&self, decades: &[(u32, Vec<u64>)]) -> Vec<Section> {
        let by_factors = self.by_factors.iter();
        let least = by_factors.clone().map(|(&d, class)| {
            vec![
                (d as u64).into(),
                class.count.into(),
                Cell::text(class.least.n),
                Cell::product(&class.least.factors),
            ]
        });
        let residues = self.options.moduli.iter().zip(&self.residues).flat_map(|(&modulus, counts)| {
            (0u64..)
                .zip(counts)
                .map(move |(residue, &count)| vec![u64::from(modulus).into(), residue.into(), count.into()])
        });
        let primes = OddPrimes::new(0..SMALL as u64)
            .map(|p| [p].into_iter().chain(self.divisible[p as usize]).map(Cell::from).collect());
        let extremes = EXTREMES.iter().zip(self.extremes.iter().flatten()).map(|((name, value), row)| {
            vec![Cell::text(name), Cell::text(value(row)), Cell::text(row.n), Cell::product(&row.factors)]
        });
        let mut sections = vec![
            self.decades_section(decades),
            growth_section(decades),
            Section::new(
                "factors",
                "By number of prime factors d, with the least number",
                "d count least factors",
                least,
            ),
            Section::new("residues", "By residue class", "modulus residue count", residues),
            Section::new(
                "primes",
                "Divisible by a small prime, and with it as the least",
                "p divisible least_factor",
                primes,
            ),
            Section::new("extremes", "Extreme factors", "record value n factors", extremes),
        ];
        sections.extend(self.options.crossover.map(|x| {
            let sides = by_factors
                .map(|(&d, class)| [d as u64, class.below_crossover, class.count - class.below_crossover]);
            let title = format!("Numbers P*q*r with P below X = {x}, and the others");
            Section::new("crossover", title, "d small large", sides.map(|row| row.map(Cell::from).to_vec()))
        }));
        sections
    }

    fn decades_section(&self, decades: &[(u32, Vec<u64>)]) -> Section {
        let columns: String = self.by_factors.keys().map(|d| format!(" d{d}")).collect();
        let rows = decades.iter().map(|(k, below)| {
            let cells = [u64::from(*k), below.iter().sum()]
                .into_iter()
                .chain(self.by_factors.keys().map(|&d| below[d]));
            cells.map(Cell::from).collect()
        });
        Section::new(
            "decades",
            "Counts below 10^k, in all and with d prime factors",
            &format!("k count{columns}"),
            rows,
        )
    }
}

fn growth_section(decades: &[(u32, Vec<u64>)]) -> Section {
    let mut previous = 0.0;
    let rows = decades.iter().map(|(k, below)| {
        let count = below.iter().sum::<u64>() as f64;
        let log_x = f64::from(*k) * std::f64::consts::LN_10;
        let ratio = count / std::mem::replace(&mut previous, count);
        let pomerance = (log_x - count.ln()) * log_x.ln() / (log_x * log_x.ln().ln());
        vec![u64::from(*k).into(), Cell::real(count.ln() / log_x), Cell::real(ratio), Cell::real(pomerance)]
    });
    let title = "Growth at x = 10^k: C(x) = x^exponent = ratio * C(x/10) = x * exp(-kappa * ln x * ln ln ln x / ln ln x)";
    Section::new("growth", title, "k exponent ratio kappa", rows)
}
