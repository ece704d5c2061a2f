//! Stored formats, exports, and the forms in which tables come back.

use crate::support::{ROOT, Sandbox};

#[test]
fn files_of_format_1_open_whole() {
    let sandbox = Sandbox::new();
    sandbox.prints_table("korselt export $ROOT/tests/data/format-1", 6);
    // The fixture's shards cover half the job.
    sandbox.ok("mkdir run && cp -r $ROOT/tests/data/format-1/{job.json,shards} run");
    assert_eq!(sandbox.json("korselt status run")["complete"], false);
    sandbox.ok("korselt tabulate --bound 1e6 --out run");
    sandbox.prints_table("korselt export run", 6);
    assert_eq!(sandbox.json("korselt status run")["rows"], 43);
}

#[test]
fn half_done_runs_of_the_release_that_brought_each_search_resume_and_keep_their_shards() {
    let runs = [
        ("fermat-b2_3", "fermat --bases 2,3 --bound 3e10", "descending"),
        ("strong-b2", "strong --bases 2 --bound 1e10", "descending"),
        ("fermat-b3-even", "fermat --bases 3 --even --bound 1e8", "cyclotomic"),
        ("lucas-carmichael", "lucas-carmichael --bound 1e10", "descending"),
        ("lucas", "lucas --bound 1e7", "descending"),
        ("bpsw", "bpsw --bases 312007146876 --bound 1e9", "descending"),
        ("ascending", "carmichael --bound 1e12 --factors 6..", "ascending"),
        ("three-factors", "carmichael --bound 1e13 --factors 3", "descending"),
        ("ten-factors", "carmichael --bound 1e17 --factors 10..", "descending"),
    ];
    for (name, job, engine) in runs {
        let sandbox = Sandbox::new();
        sandbox.ok(&format!("cp -r $ROOT/tests/data/half-done-1/{name} run"));
        let old = sandbox.shards("run");
        let before = sandbox.json("korselt status run");
        assert!(before["rows"] != 0 && before["complete"] == false, "{name}");
        let summary = sandbox.json(&format!("korselt tabulate --kind {job} --out run"));
        assert_eq!(summary["job"]["engine"], engine);
        assert!(old.iter().all(|shard| shard.exists()));
        assert_eq!(sandbox.json("korselt status run")["rows"], summary["count"], "no work was done twice");
        assert_eq!(sandbox.ok("korselt export run"), sandbox.ok(&format!("korselt list --kind {job}")));
    }
}

#[test]
fn the_version_each_shard_and_the_summary_name_the_commit() {
    let sandbox = Sandbox::new();
    let version = sandbox.ok("korselt --version");
    let commit = version
        .strip_prefix(concat!("korselt ", env!("CARGO_PKG_VERSION"), " (commit "))
        .unwrap()
        .strip_suffix(")\n")
        .unwrap();
    if sandbox.run("test -e $ROOT/.git").status.success() {
        let changes = sandbox.ok("git -C $ROOT status --porcelain Cargo.lock Cargo.toml build slurm src");
        let head = sandbox.ok("git -C $ROOT rev-parse HEAD");
        assert_eq!(commit, head[..12].to_owned() + if changes.is_empty() { "" } else { "-modified" });
    }
    assert_eq!(
        sandbox.json("korselt tabulate --bound 1e9 --out run")["commits"],
        serde_json::json!([commit])
    );
    sandbox.ok(&format!("h5dump -a ledger run/shards/*.h5 | grep 'commit.*{commit}'"));
}

#[test]
fn h5dump_and_the_documented_h5py_example_read_tables_of_one_and_more_words() {
    let sandbox = Sandbox::new();
    let page = std::fs::read_to_string(format!("{ROOT}/docs/formats.md")).unwrap();
    sandbox.write("read.py", page.split("```python\n").nth(1).unwrap().split("```").next().unwrap());
    let python =
        if sandbox.run("python3 -c 'import h5py'").status.success() { "python3" } else { "/usr/bin/python3" };
    for (out, job) in [("narrow", "--bound 1e9"), ("wide", "--kind small-preproduct --crossover 3000")] {
        sandbox.ok(&format!("korselt tabulate {job} --out {out}"));
        assert_eq!(
            sandbox.ok(&format!("{python} read.py {out}/table.h5")),
            sandbox.ok(&format!("korselt export {out}"))
        );
        assert!(sandbox.ok(&format!("h5dump -d n {out}/table.h5")).contains("(0,0): 561"));
    }
}

#[test]
fn every_export_reads_back_however_it_was_saved() {
    let sandbox = Sandbox::new();
    sandbox.ok("korselt tabulate --bound 1e8 --out run");
    let starts = [
        ("text", "561 3 11 17\n1105 5 13 17\n"),
        ("numbers", "561\n1105\n"),
        ("csv", "n,factors\n561,3 11 17\n"),
        ("jsonl", "{\"n\":\"561\",\"factors\":[\"3\",\"11\",\"17\"]}\n"),
        ("bfile", "1 561\n2 1105\n"),
    ];
    for (format, start) in starts {
        assert!(
            sandbox
                .ok(&format!("korselt export run/table.h5 --format {format} | tee saved"))
                .starts_with(start)
        );
        for saving in [
            "cat",
            "gzip",
            "sed 's/$/\\r/'",
            "iconv -t UTF-16",
            "sed '1s/^/\\xef\\xbb\\xbf/'",
            "tr ' ' '\\t'",
        ] {
            sandbox.prints_table(&format!("{saving} < saved > file && korselt export file"), 8);
        }
        assert_eq!(sandbox.json("korselt verify - < saved")["count"], 255);
    }
}

#[test]
fn text_that_would_be_misread_is_refused_with_its_line() {
    let sandbox = Sandbox::new();
    let cases = [
        ("561\n1.23457E+17\n", "export", "line 2: '1.23457E+17' may have been rounded"),
        ("561\n60977817398996700\n", "export", "line 2: 60977817398996700 is even"),
        ("561 3 11 17\n1105 5 13 1", "export", "line 2: 1105 is not the product"),
        ("561 17 33\n", "export", "not prime"),
        ("1105\n561\n", "stats", "line 2: 561 is not above"),
        ("341\n", "stats", "line 1: 341 is not among the Carmichael numbers"),
    ];
    for (text, command, cause) in cases {
        sandbox.write("file", text);
        sandbox.fails(&format!("korselt {command} file"), 2, cause);
    }
    sandbox.write("feitsma", "   341\nC  561\n   645\nC  1105\n   1387\nC  1729\n   1905\n S 2047\n");
    assert_eq!(sandbox.json("korselt verify feitsma --kind fermat --bases 2")["compared_up_to"], "2^10");
    sandbox.fails(
        "korselt verify feitsma --kind strong --bases 2",
        1,
        "341: it fails the strong test to base 2",
    );
}

#[test]
fn export_filters_select_rows() {
    let sandbox = Sandbox::new();
    let numbers = |filter: &str| {
        sandbox
            .ok(&format!("korselt export $ROOT/tests/data/format-1 --format numbers {filter}"))
            .replace('\n', " ")
    };
    assert_eq!(numbers("--from 1105 --below 2821"), "1105 1729 2465 ");
    assert_eq!(numbers("--factors 5"), "825265 ");
    assert_eq!(numbers("--factors 4..5 --below 1e5"), "41041 62745 63973 75361 ");
    assert_eq!(numbers("--divisible-by 3 --divisible-by 5"), "62745 ");
    assert_eq!(numbers("--strong-to 2 --below 1e5"), "15841 29341 52633 ");
}

#[test]
fn a_closed_pipe_is_a_quiet_success() {
    for command in ["list --bound 1e12", "liars 9746347772161 --kind fermat --unsorted"] {
        let output = Sandbox::new().run(&format!("korselt {command} | head -n 1"));
        assert!(output.status.success() && output.stderr.is_empty(), "{command}");
    }
}

#[test]
fn the_man_page_and_completions_know_the_flags() {
    for target in ["man", "bash", "zsh", "fish"] {
        assert!(
            Sandbox::new()
                .ok(&format!("korselt generate {target}"))
                .replace('\\', "")
                .contains("checkpoint-interval")
        );
    }
}
