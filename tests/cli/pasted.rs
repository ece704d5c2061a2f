//! Lists as they are pasted from source code, notebooks and web pages.

use crate::support::Sandbox;

const LISTS: &str = "$ROOT/tests/data/lists";

#[test]
fn each_form_gives_its_numbers() {
    let base_5 = "--kind strong --bases 5";
    let forms = [
        ("tab_comment.txt", base_5, "781 1541 5461"),
        ("c_comments.txt", base_5, "781 1541 5461 5611 7813"),
        ("apostrophes.txt", base_5, "781 1541 15751 25351"),
        ("wrapped_literals.txt", "--kind strong --bases 3,5", "112141 432821 1024651"),
        ("python_rows.txt", "", "561 1105 1729"),
        ("numpy_array.txt", "", "561 1105 1729 2465"),
        ("ellipsis.txt", "", "561 1105 1729 2465"),
        ("pandas_series.csv", "", "561 1105 1729"),
        ("extra_column.csv", "", "561 1105 1729"),
        ("oeis_web.txt", "--kind strong-lucas --parameters 5,2", "21 95 143 5901 9017 13881 16279 16483"),
        ("trailing_newline.txt.gz", "", "561 1105 1729"),
        (
            "zero_slots.txt",
            "--kind strong --bases 5 --sort",
            "781 1541 5461 5611 7813 13021 14981 15751 24211",
        ),
    ];
    for (file, flags, numbers) in forms {
        let printed = Sandbox::new().ok(&format!("korselt export {LISTS}/{file} {flags} --format numbers"));
        assert_eq!(printed.trim().replace('\n', " "), numbers, "{file}");
    }
}

#[test]
fn what_is_skipped_gets_a_warning() {
    let sandbox = Sandbox::new();
    let padded =
        format!("korselt export {LISTS}/zero_slots.txt --kind strong --bases 5 --sort --layout numbers");
    sandbox.fails(&padded, 0, "skipping zeros");
    assert_eq!(sandbox.ok(&padded).lines().count(), 9);
    sandbox.fails(&format!("korselt export {LISTS}/trailing_newline.txt.gz"), 0, "after the compressed data");
}

#[test]
fn factors_in_a_string_of_json_are_checked() {
    Sandbox::new().fails(&format!("korselt verify {LISTS}/wrong_factors.jsonl"), 1, "not the product");
}

#[test]
fn inspect_reads_digits_with_apostrophes() {
    let reports = Sandbox::new().ok(&format!("korselt inspect --json <{LISTS}/apostrophes.txt"));
    let number = |line: &str| serde_json::from_str::<serde_json::Value>(line).unwrap()["n"].clone();
    assert_eq!(reports.lines().map(number).collect::<Vec<_>>(), ["781", "1541", "15751", "25351"]);
}

#[test]
fn a_very_long_line_costs_a_few_times_its_length_and_is_not_quoted() {
    let sandbox = Sandbox::new();
    sandbox.write("long", "3 ".repeat(8_000_000));
    for command in ["export long", "verify long", "export long --layout numbers"] {
        let output = sandbox.run(&format!("/usr/bin/time -f %M -o peak korselt {command}"));
        assert!(output.status.code() == Some(2) && output.stderr.len() < 1000, "{command}");
        let report = String::from_utf8(sandbox.read("peak")).unwrap();
        let kilobytes: u64 = report.lines().last().unwrap().parse().unwrap();
        assert!(kilobytes < 150_000, "{command} took {kilobytes} kB");
    }
}
