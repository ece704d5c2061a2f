//! The typed interface: definitions, searches, tables and errors.

use std::error::Error as _;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use korselt::{
    Conditions, Engine, Entry, ErrorKind, Kind, Parameters, Search, Spec, SpecBuilder, Table, VerifyOptions,
};

fn entries(spec: &Spec) -> Vec<Entry> {
    Search::new(spec).run().unwrap().map(Result::unwrap).collect()
}

/// A builder of each kind, with the least number of its table.
fn every_kind() -> [(SpecBuilder, u64); 13] {
    let of = |kind: Kind| Spec::builder(kind).bound(30_000_000);
    [
        (of(Kind::Carmichael), 561),
        (of(Kind::SmallPreproduct).crossover(300), 561),
        (of(Kind::LucasCarmichael), 399),
        (of(Kind::Fermat).bases(&[5]).even(true), 4),
        (of(Kind::Euler).bases(&[2]), 561),
        (of(Kind::WeakEuler).bases(&[2]), 341),
        (of(Kind::Strong).bases(&[2]), 2047),
        (of(Kind::KStrong).bases(&[2, 3]).k(2), 1_373_653),
        (of(Kind::Lucas), 323),
        (of(Kind::StrongLucas).max_d(400), 5459),
        (of(Kind::ExtraStrongLucas).parameters(Parameters::Baillie), 989),
        (of(Kind::Frobenius).parameters(Parameters::pair(1, -1).unwrap()), 4181),
        (of(Kind::Bpsw).bases(&[322]), 323),
    ]
}

#[test]
fn every_kind_has_a_builder() {
    for (builder, least) in every_kind() {
        assert_eq!(entries(&builder.build().unwrap())[0].n, least, "{builder:?}");
    }
}

fn passes_lucas_test(entry: &Entry) -> bool {
    korselt::inspect(&entry.n, &[], 1).unwrap().lucas_tests.first().is_some_and(|test| test.passes)
}

#[test]
fn every_condition_narrows_a_search_and_a_table_of_every_kind() {
    type Keeps = fn(&Entry) -> bool;
    let any = Conditions::default;
    let cases: [(Conditions, Keeps); 12] = [
        (any().from(1729), |entry| entry.n >= 1729),
        (any().below(2_000_000), |entry| entry.n < 2_000_000),
        (any().factors(..4), |entry| entry.factors.len() < 4),
        (any().divisible_by(7).divisible_by(13), |entry| entry.n.is_divisible_u(91)),
        (any().strong_to(&[2]), |entry| {
            entry.n.is_odd() && korselt::inspect(&entry.n, &[2], 1).unwrap().tests[0].strong
        }),
        (any().preproduct_below(12), |entry| entry.factors.iter().rev().skip(2).product::<u128>() < 12),
        (any().no_factor_below(13), |entry| entry.factors[0] >= 13),
        (any().passes(Kind::Lucas, None), passes_lucas_test),
        (any().fails(Kind::Lucas, Some(Parameters::Selfridge)), |entry| !passes_lucas_test(entry)),
        (any().primes_in_classes(&[3, 7], 8), |entry| entry.factors.iter().all(|p| p % 4 == 3)),
        (any().primes_in_range(7..=1657), |entry| entry.factors.iter().all(|p| (7..=1657).contains(p))),
        (any().residue(&[1, 5], 12), |entry| [1, 5].contains(&entry.n.mod_u(12))),
    ];
    let folder = tempfile::tempdir().unwrap();
    let mut has_narrowed = [false; 12];
    for (index, (builder, _)) in every_kind().into_iter().enumerate() {
        let whole =
            Search::new(&builder.build().unwrap()).tabulate(folder.path().join(index.to_string())).unwrap();
        let all: Vec<Entry> = whole.iter().unwrap().map(Result::unwrap).collect();
        for ((conditions, keeps), has_narrowed) in cases.iter().zip(&mut has_narrowed) {
            let expected: Vec<Entry> = all.iter().filter(|entry| keeps(entry)).cloned().collect();
            let spec = builder.clone().conditions(conditions.clone()).build().unwrap();
            assert_eq!(entries(&spec), expected, "{spec}");
            assert_eq!(
                whole.filter(conditions.clone()).unwrap().range(0..u64::MAX).unwrap(),
                expected,
                "{spec}"
            );
            *has_narrowed |= (1..all.len()).contains(&expected.len());
        }
    }
    assert_eq!(has_narrowed, [true; 12]);
}

#[test]
fn a_stopped_run_resumes_and_its_table_answers_questions() {
    let folder = tempfile::tempdir().unwrap();
    let search = Search::carmichael(10u128.pow(14)).threads(1);
    let stop = AtomicBool::new(false);
    let stopped = std::thread::scope(|scope| {
        scope.spawn(|| {
            while !folder.path().join("shards").exists() {
                std::thread::sleep(Duration::from_millis(1));
            }
            stop.store(true, Ordering::Relaxed);
        });
        search.tabulate_unless(&folder, &stop)
    });
    assert_eq!(stopped.unwrap_err().kind(), ErrorKind::Stop);

    let table = search.tabulate(&folder).unwrap();
    let mut options = VerifyOptions::default();
    options.audit = Some(1);
    let verification = table.verify(&options).unwrap();
    assert!(verification.is_verified() && verification.faults().is_empty());
    assert_eq!((verification.count(), verification.complete_below()), (44_706, table.spec().bound()));

    let three = table.filter(Conditions::default().factors(3..=3).below(10u64.pow(12))).unwrap();
    assert_eq!(three.to_string(), "Carmichael numbers below 1e12 with 3 prime factors");
    assert_eq!((three.count().unwrap(), three.stats(&Default::default()).unwrap().count), (1000, 1000));
    assert!(three.contains(&561.into()).unwrap() && !three.contains(&41_041.into()).unwrap());
    let saved = three.save(folder.path().join("three.h5")).unwrap();
    assert_eq!(saved.spec(), three.spec());
    assert_eq!(saved.verify(&Default::default()).unwrap().complete_below(), Some(10u64.pow(12).into()));
}

#[test]
fn a_text_is_verified_against_its_description() {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, "2047\n3277\n4035\n").unwrap();
    let spec = Spec::builder(Kind::Strong).bases(&[2]).build().unwrap();
    let verification = Table::open_as(&file, &spec).unwrap().verify(&Default::default()).unwrap();
    assert!(!verification.is_verified() && verification.faults()[0].contains("4035"));
}

#[test]
fn errors_have_a_kind_a_field_and_a_source_and_spell_no_flag() {
    let carmichael = || Spec::builder(Kind::Carmichael).bound(1000);
    let with = |conditions: Conditions| carmichael().conditions(conditions);
    let cases = [
        (Spec::builder(Kind::Carmichael), "bound"),
        (carmichael().bound(-1), "bound"),
        (carmichael().bound(10u128.pow(30)), "bound"),
        (carmichael().bases(&[2]), "bases"),
        (carmichael().even(true), "even"),
        (carmichael().max_d(9), "max-d"),
        (Spec::builder(Kind::Lucas).max_d(0), "max-d"),
        (Spec::builder(Kind::KStrong).bases(&[2]).k(7), "k"),
        (Spec::builder(Kind::SmallPreproduct).crossover(0), "crossover"),
        (with(Conditions::default().from(1000)), "from"),
        (with(Conditions::default().factors(300..)), "factors"),
        (with(Conditions::default().divisible_by(0)), "divisible-by"),
        (with(Conditions::default().strong_to(&[1])), "strong-to"),
        (with(Conditions::default().fails(Kind::Strong, None)), "fails"),
        (with(Conditions::default().primes_in_classes(&[], 4)), "primes"),
        (with(Conditions::default().residue(&[0], 0)), "residue"),
    ];
    for (builder, field) in cases {
        let error = builder.build().and_then(|spec| Search::new(&spec).count()).unwrap_err();
        assert_eq!((error.kind(), error.field()), (ErrorKind::Input, Some(field)), "{error}");
        assert!(!error.to_string().contains("--"), "{error}");
    }
    assert_eq!(Search::carmichael(9).engine(Engine::Sieve).count().unwrap_err().field(), Some("engine"));
    assert_eq!(Parameters::pair(3, 2).unwrap_err().field(), Some("parameters"));

    let missing = Search::with([("config", "absent.toml")]).unwrap_err();
    let cause = missing.source().and_then(|source| source.downcast_ref::<std::io::Error>());
    assert_eq!(cause.map(std::io::Error::kind), Some(std::io::ErrorKind::NotFound));
}
