//! Bad input gets one line that names the cause, and exit code 2.

use crate::support::{ROOT, Sandbox};

#[test]
fn bad_arguments_are_refused_in_one_line_and_write_nothing() {
    let sandbox = Sandbox::new();
    let cases = [
        ("tabulate", "needs a bound"),
        ("tabulate --bound ten", "not a whole number"),
        ("tabulate --bound 1.5", "not a whole number"),
        ("tabulate --bound -1e5", "negative"),
        ("tabulate --bound 0", "below 1"),
        ("tabulate --bound 1e27+1", "limit of 10^27"),
        ("tabulate --bound 1e400", "above the limit"),
        ("tabulate --bound 1e9 --crossover 2^31+1", "limit of 2^31"),
        ("tabulate --bound 1e9 --part 3/3", "0 <= I < N"),
        ("tabulate --bound 1e9 --threads 0", "below 1"),
        ("tabulate --bound 1e9 --factors 5..3", "empty"),
        ("tabulate --bound 1e9 --max-time soon", "not a time"),
        ("tabulate --bound 1e9 --out /dev/null/run", "cannot create /dev/null/run"),
        ("tabulate --bound 1e9 --bases 2", "takes no bases"),
        ("tabulate --bound 1e9 --engine sieve", "has no --engine sieve"),
        ("tabulate --bond 1e9", "'--bound'"),
        ("tabulate --config absent.toml", "cannot read absent.toml"),
        ("list --kind small-preproduct", "needs --crossover"),
        ("list --kind strong --bound 1e9", "needs bases"),
        ("list --kind strong --bound 1e9 --bases 2,1", "'1' is below 2"),
        ("list --kind strong --bound 1e9 --bases ,", "from 1 to 64 bases"),
        ("list --kind strong --bound 7e27+1 --bases 2", "limit of 7*10^27"),
        ("list --kind strong --bound 1e9 --bases 2 --k 2", "takes no --k"),
        ("list --kind strong --bound 1e9 --bases 2 --method cd", "--method does not apply"),
        ("list --kind fermat --bound 1e9 --bases 2,3 --engine sieve", "one base"),
        ("list --kind k-strong --bound 1e9 --bases 2", "needs --k"),
        ("list --kind k-strong --bound 1e9 --bases 2 --k 5", "2, 3 or 4"),
        ("list --kind k-strong --bound 1e9 --bases 3 --k 2", "first primes"),
        ("verify absent.txt", "cannot read absent.txt"),
        ("export $ROOT/tests/data/format-1 --kind fermat --bases 2", "can only describe text"),
        ("status .", "not a run directory"),
        ("merge absent", "not a run directory"),
        ("inspect 1", "start at 2"),
        ("liars 10", "odd numbers"),
        ("liars 9746347772161 --kind fermat", "5733089280000 liars are too many"),
        ("psi 0", "below 1"),
    ];
    for (arguments, cause) in cases {
        assert_eq!(
            sandbox.fails(&format!("korselt {arguments}"), 2, cause).lines().count(),
            1,
            "{arguments}"
        );
    }
    assert_eq!(sandbox.ok("ls -A"), "");
}

#[test]
fn a_folder_with_a_different_job_is_left_as_it_is() {
    let sandbox = Sandbox::new();
    sandbox.ok("korselt tabulate --bound 1e6 --out run && cp -r run before");
    sandbox.fails(
        "korselt tabulate --bound 1e7 --out run",
        2,
        "holds a different job, Carmichael numbers below 1e6",
    );
    sandbox.ok("diff -r run before");
}

#[test]
fn configs_are_read_as_editors_save_them_and_flags_win() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "job.toml",
        "# Erdős\nbound = 1e7\nengine = \"ascending\"\nmax_time = \"1h\"\nno-merge = false\n",
    );
    for saving in ["cat", "sed 's/$/\\r/'", "iconv -f UTF-8 -t UTF-16", "sed '1s/^/\\xef\\xbb\\xbf/'"] {
        sandbox.prints_table(
            &format!("{saving} < job.toml > saved.toml && korselt list --config saved.toml"),
            7,
        );
    }
    sandbox.prints_table("korselt list --config job.toml --bound 10^6", 6);

    let faults = [
        ("bound = 1e6\nbuond = 5\n", "line 2: unknown key 'buond'; did you mean 'bound'?"),
        ("bound = 10^6\n", "needs quotes"),
        ("bound = 1.5\n", "not a whole number"),
        ("[job]\nbound = 5\n", "top level"),
        (&"#".repeat(70_000), "the limit of a config"),
    ];
    for (text, cause) in faults {
        sandbox.write("bad.toml", text);
        sandbox.fails("korselt list --config bad.toml", 2, cause);
    }
}

#[test]
fn a_bound_is_not_computed_in_floating_point() {
    let sandbox = Sandbox::new();
    for k in [23, 24] {
        sandbox.write("job.toml", format!("kind = \"k-strong\"\nk = 2\nprime-bases = 12\nbound = 1e{k}"));
        let summary = sandbox.json("korselt tabulate --config job.toml");
        assert_eq!(summary["job"]["spec"]["bound"], 10u128.pow(k).to_string());
    }
}

#[test]
fn every_shipped_config_is_a_valid_job() {
    let configs: Vec<_> =
        std::fs::read_dir(format!("{ROOT}/configs")).unwrap().map(|entry| entry.unwrap().path()).collect();
    assert!(configs.len() > 10);
    for config in configs {
        Sandbox::new().ok(&format!("korselt list --config '{}' --bound 1e4", config.display()));
    }
}

#[test]
fn a_job_of_years_says_so_at_its_start() {
    let sandbox = Sandbox::new();
    sandbox.write("script", "korselt list --count --kind fermat --bases 2 --bound 1e25 2>log & until [ -s log ]; do sleep 0.1; done; kill $!");
    assert!(sandbox.ok("timeout 300 bash script; cat log").contains(" years on "));
}
