//! Command lines that are easy to misread.

use crate::submit::{MOCKED, with_mocks};
use crate::support::Sandbox;

#[test]
fn a_list_that_the_shell_has_split_is_put_together_or_gets_a_warning() {
    let sandbox = Sandbox::new();
    for bases in ["3, 5", "3 ,5", "3 , 5", "[3, 5]", "3,5,"] {
        assert_eq!(
            sandbox.ok(&format!("korselt list --kind strong --bases {bases} 1e7 --count")),
            "10\n",
            "{bases}"
        );
    }
    assert_eq!(
        sandbox.ok("korselt list 1e9 --strong-to 2, 3"),
        sandbox.ok("korselt list 1e9 --strong-to 2,3")
    );
    let found = sandbox.json("korselt inspect 91 --bases 2, 3");
    assert_eq!((found["n"].as_str(), found["tests"].as_array().unwrap().len()), (Some("91"), 2));
    for words in ["--kind strong --bases 3 5", "--factors 3 5", "--divisible-by 3 5"] {
        sandbox.fails(&format!("korselt list {words} 1e7"), 0, "is read as 3 alone, and 5 as a number");
    }
    sandbox.fails("korselt inspect 91 --bases 2 3", 0, "is read as 2 alone");
    for line in ["list --kind strong --bases 2 10000", "list --factors 3 1e3 1e4", "inspect --bases 2 91"] {
        assert_eq!(sandbox.ok(&format!("korselt {line} 2>&1 >/dev/null")), "", "{line}");
    }
    sandbox.fails("korselt export $ROOT/tests/data/format-1 --strong-to 2, 3", 2, "'3'");
}

#[test]
fn bases_may_be_a_range() {
    let found = Sandbox::new().json("korselt inspect 91 --bases 2..10");
    assert_eq!(found["tests"].as_array().unwrap().len(), 9);
}

#[test]
fn submit_takes_a_job_as_the_other_commands_do() {
    let sandbox = with_mocks();
    sandbox.write("j.toml", "bound = 1e10\n");
    let search =
        |words: &str| sandbox.ok(&format!("{MOCKED} korselt submit --dry-run --out run {words} | head -1"));
    let plain = search("--bound 1e10");
    for words in ["1e10", "j.toml", "--config j.toml", "-q 1e10", "1e10 -q", "-q j.toml"] {
        assert_eq!(search(words), plain, "{words}");
    }
    for words in ["--config j.toml -q high", "-q high j.toml", "1e10 -q high", "-q high 1e10"] {
        assert_eq!(search(words).replace(" -q high", ""), plain, "{words}");
        assert!(search(words).contains(" -q high "), "{words}");
    }
    assert_eq!(search("-N 1 --nice=5 1e6 1e10"), search("--from 1e6 --bound 1e10 -N 1 --nice=5"));
    assert_eq!(search("1e10 --max-time 1h30"), search("1e10 --max-time 90m"));
}

#[test]
fn a_run_keeps_its_engine_when_it_resumes() {
    for kind in ["carmichael", "lucas-carmichael"] {
        let sandbox = Sandbox::new();
        let job = format!("korselt tabulate --kind {kind} 1e10 --out run");
        sandbox.ok(&format!("{job} --engine ascending --part 0/2"));
        sandbox.fails(&format!("{job} --engine descending"), 2, "a different job");
        assert_eq!(sandbox.json(&job)["job"]["engine"], "ascending");
        assert_eq!(sandbox.json("korselt verify run")["complete_below"], "10000000000");
    }
}

#[test]
fn a_run_that_does_not_merge_reports_its_part() {
    let sandbox = Sandbox::new();
    let parts = [0, 1].map(|part| sandbox.json(&format!("korselt tabulate 1e10 --out run --part {part}/2")));
    assert_eq!(parts.each_ref().map(|part| part["complete"].as_bool()), [Some(false), Some(true)]);
    assert_eq!((&parts[1]["part"], &parts[1]["parts"]), (&1.into(), &2.into()));
    assert_eq!(parts.iter().map(|part| part["count"].as_u64().unwrap()).sum::<u64>(), 1547);
    assert_eq!(sandbox.json("korselt tabulate 1e10 --out run --no-merge")["count"], 1547);
}

#[test]
fn a_lucas_test_that_does_not_apply_says_why() {
    let sandbox = Sandbox::new();
    let tests = &sandbox.json("korselt inspect 13 --parameters 3,-1")["lucas_tests"];
    assert_eq!((&tests[0]["applies"], &tests[2]["applies"]), (&false.into(), &true.into()));
    let cases = [
        ("13 --parameters 3,-1", "n shares the prime 13 with D = 13"),
        ("35 --parameters 1,-7", "n shares the prime 7 with Q = -7"),
        ("21", "n shares the prime 7 with D = -7"),
        ("49", "n is a square"),
    ];
    for (words, reason) in cases {
        assert!(sandbox.ok(&format!("korselt inspect {words}")).contains(reason), "{words}");
    }
}
