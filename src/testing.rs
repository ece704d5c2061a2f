//! Helpers for the unit tests.

use crate::search::{Path, Searcher, Sink, Span};
use crate::spec::Row;

fn setting(name: &str) -> Option<u64> {
    std::env::var(name).ok().map(|text| text.parse().unwrap_or_else(|_| panic!("{name} is not a number")))
}

/// `KORSELT_TEST_SEED` changes the seed.
pub fn rng() -> fastrand::Rng {
    fastrand::Rng::with_seed(setting("KORSELT_TEST_SEED").unwrap_or(561))
}

/// How many cases to try. `KORSELT_TEST_CASES` is a percentage of the usual number, and `make reproduce` sets it to 400.
pub fn cases(usual: usize) -> usize {
    (usual * setting("KORSELT_TEST_CASES").unwrap_or(100) as usize).div_ceil(100)
}

/// A number in [1, limit) whose length is uniform, or now and then one just below the limit.
pub fn any_size(rng: &mut fastrand::Rng, limit: u64) -> u64 {
    let x = rng.u64(..limit) >> rng.u32(..=limit.ilog2());
    if rng.u8(..8) == 0 { limit.saturating_sub(rng.u64(1..100)).max(1) } else { x.max(1) }
}

/// The rows of a reference file in `tests/data`, without its comments and header.
pub fn reference(name: &str) -> Vec<Vec<String>> {
    let text = std::fs::read_to_string(format!("{}/tests/data/{name}", env!("CARGO_MANIFEST_DIR"))).unwrap();
    let rows = text.lines().filter(|line| !line.starts_with('#')).skip(1);
    rows.map(|line| line.split('\t').map(String::from).collect()).collect()
}

/// The row of a product written as `3*11*17`.
pub fn row(product: &str) -> Row {
    Row::new(product.split('*').map(|p| p.parse::<u128>().unwrap()))
}

/// The sorted rows of a span.
pub fn rows_of(search: &dyn Searcher, span: &Span, path: Path) -> Vec<Row> {
    let mut sink = Sink::default();
    search.run(span, path, &mut sink);
    sink.rows.sort();
    sink.rows
}

/// The sorted rows of all units, each checked to lie in the unit that found it.
pub fn table_of(search: &dyn Searcher, path: Path) -> Vec<Row> {
    let mut table = Vec::new();
    search.units(&mut |unit| {
        let rows = rows_of(search, &unit.span, path);
        assert!(rows.iter().all(|row| unit.span.contains(&search.owner(row))));
        table.extend(rows);
    });
    table.sort();
    table
}

/// Defines a test that runs its body 300 times on every register type that this processor has.
macro_rules! property {
    (fn $name:ident<$R:ident>($rng:ident) $body:block) => {
        #[test]
        fn $name() {
            struct Property;
            impl $crate::simd::Kernel for Property {
                type Output = ();
                fn run<$R: $crate::simd::Register>(self) {
                    let $rng = &mut $crate::testing::rng();
                    for _ in 0..$crate::testing::cases(300) $body
                }
            }
            $crate::simd::Simd::available().for_each(|simd| simd.run(Property));
        }
    };
}
pub(crate) use property;
