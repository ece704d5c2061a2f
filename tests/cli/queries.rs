//! Counts, positions, derived tables and comparisons.

use serde_json::json;

use crate::support::Sandbox;

fn with_table(bound: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.ok(&format!("korselt tabulate --bound {bound} --out run && korselt export run > text"));
    sandbox
}

#[test]
fn lookups_in_a_stored_table_equal_those_in_its_text() {
    let (sandbox, mut rng) = (with_table("1e13"), fastrand::Rng::with_seed(2465));
    let lines: Vec<String> = sandbox.ok("cat text").lines().map(|line| format!("{line}\n")).collect();
    let n = |position: usize| lines[position].split(' ').next().unwrap();
    for start in [0, 8190, 8192, 16_383, lines.len() - 3]
        .into_iter()
        .chain([(); 4].map(|()| rng.usize(..lines.len() - 3)))
    {
        for table in ["run", "text"] {
            let export = |filters: String| sandbox.ok(&format!("korselt export {table} {filters}"));
            assert_eq!(
                export(format!("--nth {}..{}", start + 1, start + 3)),
                lines[start..start + 3].concat()
            );
            assert_eq!(
                export(format!("--from {} --below {}", n(start), n(start + 2))),
                lines[start..start + 2].concat()
            );
            assert_eq!(export(format!("--from {}+1 --nth 2", n(start))), lines[start + 2]);
            assert_eq!(export(format!("--below {} --count", n(start))), format!("{start}\n"));
        }
    }
    assert_eq!(sandbox.ok("korselt export run --factors 4 --nth 2 --format bfile"), "2 62745\n");
    assert_eq!(sandbox.ok("korselt export run --factors 3 --count; korselt export run --nth 1e6"), "1858\n");
    assert_eq!(sandbox.ok("korselt list --bound 1e10 --count"), "1547\n");
    // A table of the first release has no index of its factors.
    sandbox.ok("korselt export $ROOT/tests/data/format-1-chunks.h5 --nth 8200..8202 > old");
    assert_eq!(sandbox.ok("cat old"), lines[8199..8202].concat());
}

#[test]
fn a_lookup_in_a_large_table_never_gives_a_damaged_row() {
    let (sandbox, mut rng) = (Sandbox::new(), fastrand::Rng::with_seed(2821));
    sandbox.ok("korselt tabulate --kind fermat --bases 4096 --bound 3.3e11 --out run");
    let (bytes, lookup) =
        (sandbox.read("run/table.h5"), "korselt export damaged.h5 --nth 100000..300000 | sha256sum");
    sandbox.write("damaged.h5", &bytes);
    let (expected, mut refusals) = (sandbox.ok(lookup), 0);
    for _ in 0..20 {
        let mut damaged = bytes.clone();
        damaged[rng.usize(512..bytes.len())] ^= 1 << rng.u8(..8);
        sandbox.write("damaged.h5", damaged);
        let output = sandbox.run(lookup);
        assert!(
            output.stdout == expected.as_bytes()
                || String::from_utf8_lossy(&output.stderr).contains("is damaged")
        );
        refusals += u32::from(!output.status.success());
    }
    assert!((1..20).contains(&refusals), "{refusals} of {} bytes", bytes.len());
}

#[test]
fn an_exported_table_says_what_it_holds() {
    let sandbox = with_table("1e9");
    let cases = [
        (
            "--below 1e8 --factors 3..4",
            json!({"kind": "carmichael", "bound": "100000000", "factors": {"least": 3, "most": 4}}),
        ),
        (
            "--preproduct-below 100",
            json!({"kind": "small-preproduct", "bound": "1000000000", "preproducts_below": 100}),
        ),
        ("--nth 2..3", json!({"kind": "carmichael", "bound": "1730", "selection": {"from": "1105"}})),
        (
            "--divisible-by 7 --strong-to 2",
            json!({"kind": "carmichael", "bound": "1000000000", "selection": {"divisible_by": ["7"], "strong_to": [2]}}),
        ),
    ];
    for (filters, spec) in cases {
        sandbox.ok(&format!("rm -f part.h5; korselt export run {filters} --out part.h5"));
        let report = sandbox.json("korselt verify part.h5 --audit 1000");
        assert_eq!((&report["spec"], &report["complete_below"]), (&spec, &spec["bound"]));
        assert_eq!(
            sandbox.ok("korselt export part.h5"),
            sandbox.ok(&format!("korselt export run {filters}"))
        );
        sandbox.ok("korselt compare part.h5 run");
    }
    sandbox.fails("korselt export run --out part.h5", 2, "exists and is not this table");
    sandbox.ok("korselt export text --bound 1e9 --out again.h5 && cmp again.h5 run/table.h5");
    sandbox.fails("echo 341 | korselt export - --out wrong.h5", 2, "not among the Carmichael numbers");
}

#[test]
fn compare_prints_what_only_one_table_has_within_what_both_cover() {
    let sandbox = with_table("1e8");
    sandbox
        .ok("korselt tabulate --kind fermat --bases 2 --bound 1e7 --out base2 && korselt compare run base2");
    sandbox.ok("head -n 100 text | korselt compare - run && korselt export run --factors 3 | korselt compare run - --factors 3");
    sandbox.fails("head -n 254 text | korselt compare - run --bound 1e8", 1, "> 99861985 ");
    let output = sandbox.run("(echo 341; sed 2d text) | korselt compare run -");
    assert_eq!((output.status.code(), &output.stdout[..]), (Some(1), &b"> 341 11 31\n< 1105 5 13 17\n"[..]));
    assert_eq!(sandbox.json("korselt compare text run")["in_both"], 255);
}

#[test]
fn pari_gp_reads_its_format() {
    let sandbox = with_table("1e6");
    sandbox.ok("korselt export run --format gp > table.gp");
    let script = r#"v = readvec("table.gp"); print(#v, " ", vecsum([factor(r[1])[, 1]~ == r[2] | r <- v]), " ", v[1])"#;
    assert_eq!(sandbox.ok(&format!("echo '{script}' | gp -q")), "43 43 [561, [3, 11, 17]]\n");
}

#[test]
fn every_report_has_json() {
    let sandbox = Sandbox::new();
    assert_eq!(sandbox.json("korselt psi 1"), json!({"m": 1, "n": "2047", "factors": ["23", "89"]}));
    assert_eq!(
        sandbox.json("korselt liars 25"),
        json!({"n": "25", "kind": "strong", "count": "4", "liars": ["1", "7", "18", "24"]})
    );
    assert_eq!(sandbox.json("korselt liars 25 --count")["count"], "4");
}
