//! Lists in forms that invite a wrong guess. Each is read rightly, or refused with its cause.

use crate::support::Sandbox;

fn with_lists() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.ok("cp $ROOT/tests/data/lists/* .");
    sandbox
}

/// The numbers that a command prints, on one line.
fn numbers(sandbox: &Sandbox, command: &str) -> String {
    sandbox.ok(&format!("{command} | xargs")).trim().to_owned()
}

#[test]
fn the_terms_of_an_oeis_entry_are_no_comments() {
    let sandbox = with_lists();
    sandbox.fails("korselt verify oeis_internal.seq", 1, "line 3: 29343");
    assert_eq!(
        sandbox.ok("korselt verify oeis_internal.seq --json | grep '\"count\"' || true").trim(),
        "\"count\": 11,"
    );
    sandbox.fails("echo '% 561 1105' | korselt verify -", 2, "seems to hold rows");
}

#[test]
fn a_value_after_its_factors_is_not_multiplied_in() {
    let inspected = numbers(&with_lists(), "korselt inspect < product_first.txt | grep '^[0-9]'");
    assert_eq!(inspected, "101101 115921 126217 162401 172081 188461");
}

#[test]
fn a_count_is_neither_a_factor_nor_a_row() {
    let sandbox = with_lists();
    let counted = numbers(&sandbox, "korselt export count_then_factors.txt --format numbers");
    assert_eq!(counted, "1105 1729 2465 2821 6601 8911");
    sandbox.fails("korselt export count_title.txt", 2, "line 1: '33 values were kept' may be a title");
    sandbox.fails("sed '1s/ .*//' count_title.txt | korselt export -", 0, "may be the count of the others");
}

#[test]
fn files_read_numbers_as_the_command_line_does() {
    let sandbox = with_lists();
    let cases = [
        ("hexadecimal.txt", "561 1105 1729"),
        ("source_literals.txt", "6601 8911 10585 15841 29341 41041 46657"),
        ("labelled_n.txt", "15841 29341 41041 46657"),
        ("padded.txt.gz", "561 1105 1729"),
        ("list.txt.zst", "561 1105 1729"),
        ("large_dictionary.txt.xz", "561 1105 1729"),
    ];
    for (file, rows) in cases {
        assert_eq!(numbers(&sandbox, &format!("korselt export {file} --format numbers")), rows, "{file}");
    }
}

#[test]
fn arguments_may_be_pasted_lists_and_expressions() {
    let sandbox = Sandbox::new();
    assert_eq!(numbers(&sandbox, "korselt inspect 2821, 6601, 8911 | grep '^[0-9]'"), "2821 6601 8911");
    let found = sandbox.json("korselt inspect '(2^61-1)*(2^31-1)' --bases '[2, 7, 61]'");
    assert_eq!(found["factors"]["primes"], serde_json::json!(["2147483647", "2305843009213693951"]));
    assert_eq!([0, 1, 2].map(|index| found["tests"][index]["base"].as_u64()), [2, 7, 61].map(Some));
}

#[test]
fn a_list_that_starts_late_is_verified_from_there() {
    let sandbox = with_lists();
    sandbox.fails("korselt verify window.txt", 1, "give --from");
    assert_eq!(sandbox.json("korselt verify window.txt --from 1e6")["verified"], true);
    sandbox.ok("korselt list 1e6 1e8 > late.txt");
    assert_eq!(sandbox.json("korselt verify late.txt --from 1e6 --bound 1e8")["complete_below"], "100000000");
    sandbox.fails(
        "sed 7d late.txt | korselt verify - --from 1e6 --bound 1e8",
        1,
        "count from 10^6 below 10^7",
    );
    sandbox.fails("korselt verify late.txt --from 2e6", 1, "not among the rows");
}

#[test]
fn the_euler_test_without_a_symbol_has_a_kind() {
    let sandbox = with_lists();
    let report = sandbox.json("korselt verify euler_plus_minus.txt --kind weak-euler --bases 2 --audit 100");
    assert_eq!((&report["count"], &report["complete_below"]), (&16.into(), &"10586".into()));
    sandbox.fails("echo 645 | korselt verify - --kind weak-euler --bases 2", 1, "fails the weak Euler test");
    let expected = sandbox.ok("korselt list --kind fermat --bases 2 1e10 --format numbers | gp -qf <(echo \
        'v = readvec(\"/dev/stdin\"); foreach(v, n, if(abs(centerlift(Mod(2, n)^(n \\ 2))) == 1, print(n))); quit')");
    assert_eq!(sandbox.ok("korselt list --kind weak-euler --bases 2 1e10 --format numbers"), expected);
}
