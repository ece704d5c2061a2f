//! No answer is wrong in silence, and no long work starts in silence.

use crate::support::Sandbox;

#[test]
fn a_query_beyond_its_table_is_answered_with_a_warning() {
    let sandbox = Sandbox::new();
    sandbox.ok("korselt tabulate 1e8 --out run && korselt tabulate 1e6 1e8 --factors 3 --out late");
    sandbox.ok("korselt export run > run.txt");
    let cases = [
        ("run --below 1e16", "255", "ends at 10^8"),
        ("run --from 1e15", "0", "ends at 10^8"),
        ("run.txt --below 1e16", "255", "may lack numbers beyond"),
        ("late --below 1e5", "0", "starts at 10^6"),
        ("late --factors 4", "0", "holds only"),
    ];
    for (query, count, warning) in cases {
        let command = format!("korselt export {query} --count");
        sandbox.fails(&command, 0, warning);
        assert_eq!(sandbox.ok(&command).trim(), count);
    }
    assert_eq!(sandbox.ok("korselt export run --below 1e8 --count 2>&1"), "255\n");
}

#[test]
fn inspect_says_which_tests_apply() {
    let sandbox = Sandbox::new();
    let cases = [
        ("13 --bases 325", "13 divides the base, so the test does not apply"),
        ("28 --bases 9", "passes the Fermat test"),
        ("1905 --bases 2", "fails the strong test, passes the Euler test"),
    ];
    for (arguments, verdict) in cases {
        assert!(sandbox.ok(&format!("korselt inspect {arguments}")).contains(verdict), "{arguments}");
    }
}

#[test]
fn a_plan_gives_the_published_count() {
    let plan = Sandbox::new().json("korselt plan --kind fermat --bases 2 2^64 --sample-time 0");
    assert_eq!(plan["rows"].as_f64(), Some(118_968_378.0));
}

#[test]
fn psi_says_at_once_what_is_long_or_out_of_reach() {
    let sandbox = Sandbox::new();
    sandbox.write("script", "korselt psi 14 2>log & until [ -s log ]; do sleep 0.1; done; kill $!");
    let log = sandbox.ok("timeout 300 bash script; head -1 log");
    assert!(log.contains("core-hours") && log.contains("configs/psi-14.toml"), "{log}");
    sandbox.fails("timeout 300 korselt psi 15", 2, "limit");
}

#[test]
fn messages_say_what_to_do() {
    let sandbox = Sandbox::new();
    sandbox.fails("korselt list --bases 2 --bound 1e4", 2, "give --kind fermat or --kind strong");
    sandbox.fails(
        "korselt list --kind strong --bases 2,7,61 --bound 2^32",
        0,
        "there are no strong pseudoprimes",
    );
    sandbox.write("twice.toml", "bound = 1e6\nbound = 1e7\n");
    sandbox.fails("korselt list twice.toml", 2, "line 2: duplicate key at 'bound'; each key stands once");
    sandbox.fails("korselt list 1e5 --bound 1e6", 2, "--bound is given twice");
    sandbox.fails("korselt list 1e6 1e5", 2, "--from is not below the bound");

    sandbox.ok("korselt tabulate 1e11 --out run --part 0/2");
    let status = sandbox.ok("korselt status run");
    assert!(status.contains("% of the work"), "{status}");
    sandbox.ok(status.lines().find_map(|line| line.trim().strip_prefix("to finish")).unwrap());
    assert_eq!(sandbox.json("korselt verify run --threads 4096")["count"], 3605);
    sandbox.fails("korselt export run --out .", 2, "is a folder");
}

#[test]
fn a_plot_has_its_whole_title_or_a_reason() {
    let sandbox = Sandbox::new();
    sandbox.fails("korselt list 1e3 | korselt stats - --plot none.svg", 0, "there is no plot, since");
    assert!(sandbox.ok("korselt list 1e3 | korselt stats - --plot none.svg").contains(": 1 number"));
    let bases = "2,3,5,7,11,13,17,19,23,29,31,37,41,43,47,53,59,61,67,71,73,79,83,89,97,101,103,107,109";
    sandbox.ok(&format!("korselt tabulate --kind fermat --bases {bases} 1e11 --out run"));
    sandbox.ok("korselt stats run --plot long.svg");
    let svg = String::from_utf8(sandbox.read("long.svg")).unwrap();
    let texts = || svg.split("</text>").filter_map(|text| Some(text.rsplit_once('>')?.1));
    assert!(
        texts().all(|text| text.chars().count() < 120) && texts().collect::<String>().contains("107,109")
    );
}
