//! What programs written against an earlier release rely on. None of it may stop compiling or change its result.

use std::panic::{RefUnwindSafe, UnwindSafe};

use korselt::{Entry, Error, Integer, LiarTest, Search, StatsOptions, Table, TableFile};

const STORED: &str = "tests/data/format-1";

fn numbers(entries: impl Iterator<Item = Result<Entry, Error>>) -> Vec<Integer> {
    entries.map(|entry| entry.unwrap().n).collect()
}

#[test]
fn types_keep_their_traits() {
    fn is_plain<T: Clone + Send + Sync + UnwindSafe + RefUnwindSafe + 'static>() {}
    is_plain::<Error>();
    is_plain::<Search>();
    is_plain::<TableFile>();
    assert_eq!(<LiarTest as clap::ValueEnum>::from_str("euler", false), Ok(LiarTest::Euler));
    let error: Error = serde_json::from_str(r#"{"cause":"Input","message":"why"}"#).unwrap();
    assert_eq!(serde_json::to_string(&error).unwrap(), r#"{"cause":"Input","message":"why"}"#);
}

#[test]
fn searches_keep_their_constructors() {
    let first = |search: Search| numbers(search.run().unwrap()).remove(0);
    assert_eq!(first(Search::carmichael(1000)), 561);
    assert_eq!(first(Search::lucas_carmichael(1000)), 399);
    assert_eq!(first(Search::fermat(&[3, 2, 3], 2000)), 1105);
    assert_eq!(first(Search::euler(&[2], 1000)), 561);
    assert_eq!(first(Search::strong(&[2], 3000)), 2047);
    let flags =
        [("kind", "fermat"), ("prime_bases", "1"), ("even", "false"), ("from", "342"), ("bound", "1e3")];
    assert_eq!(first(Search::with(flags).unwrap()), 561);
    for search in [
        Search::carmichael(0),
        Search::carmichael(u128::MAX),
        Search::strong(&[], 9),
        Search::strong(&[1], 9),
    ] {
        assert!(search.run().is_err(), "{search:?}");
    }
    for flag in [("out", "run"), ("bond", "9"), ("even", "maybe"), ("bound", "ten")] {
        assert!(Search::with([flag]).is_err(), "{flag:?}");
    }
}

#[test]
fn a_table_is_read_from_the_file_that_was_opened() {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, "341\n561\n").unwrap();
    let table = Table::open_pseudoprimes(&file, &[2]).unwrap();
    drop(file);
    assert_eq!(korselt::stats(table, &StatsOptions::default()).unwrap().count, 2);
    assert_eq!(Table::open(STORED).map(Table::entries).map(numbers).unwrap().len(), 43);
}

#[test]
fn a_table_file_is_read_again_and_again() {
    let table = TableFile::open_with(STORED, [("threads", "1"), ("bound", "1e6")]).unwrap();
    assert_eq!(table.to_string(), "Carmichael numbers below 1e6");
    assert_eq!(numbers(table.entries().unwrap()).len() as u64, table.count().unwrap());
    assert_eq!(table.range(1..3).unwrap()[1], table.get(2).unwrap().unwrap());
    assert!(TableFile::open("-").is_err());
}
