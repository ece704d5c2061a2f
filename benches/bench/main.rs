//! Times fixed jobs of the executable, as ratios within one run: `make bench ONLY="main merge"`.
//!
//! `YARDSTICK` may name another program that takes a bound and tabulates Carmichael numbers. The unit
//! of the ratios is its time at 10^15, or without it our own.

mod synthetic;

use std::process::Command;
use std::time::Instant;

use serde_json::Value;

type Group = fn(&Bench);

const GROUPS: [(&str, Group); 12] = [
    ("main", main_job),
    ("restricted", restricted),
    ("narrow", narrow),
    ("scaling", scaling),
    ("simd", simd),
    ("paper", paper),
    ("crossover", crossover),
    ("pseudoprimes", pseudoprimes),
    ("lucas", lucas),
    ("authors", authors),
    ("tables", tables),
    ("merge", merge),
];

struct Bench {
    folder: tempfile::TempDir,
    unit: f64,
}

struct Timing {
    seconds: f64,
    megabytes: f64,
    output: String,
}

impl Bench {
    /// Runs a shell command in which `$K` is the executable.
    fn run(&self, line: &str) -> Timing {
        let mut command = Command::new("/usr/bin/time");
        command.args(["-f", "%M", "-o", "peak", "bash", "-c", line]).current_dir(&self.folder);
        command
            .env("K", env!("CARGO_BIN_EXE_korselt"))
            .env("CONFIGS", concat!(env!("CARGO_MANIFEST_DIR"), "/configs"));
        let start = Instant::now();
        let output = command.output().expect("GNU time is installed");
        let seconds = start.elapsed().as_secs_f64();
        assert!(output.status.success(), "{line}: {}", String::from_utf8_lossy(&output.stderr));
        let peak = std::fs::read_to_string(self.folder.path().join("peak")).unwrap_or_default();
        let megabytes = peak.trim().parse().unwrap_or(f64::NAN) * 1024.0 / 1e6;
        Timing { seconds, megabytes, output: String::from_utf8_lossy(&output.stdout).into_owned() }
    }

    fn report(&self, name: &str, line: &str) -> Timing {
        let timing = self.run(line);
        let Timing { seconds, megabytes, .. } = timing;
        println!("  {name:74} {seconds:8.2} s {:8.2} units {megabytes:6.0} MB", seconds / self.unit);
        timing
    }

    /// Times a job on one thread.
    fn list(&self, job: &str) -> f64 {
        self.report(job, &format!("$K list {job} --threads 1 >/dev/null")).seconds
    }

    /// The yardstick's seconds at a bound: those that it prints after "search", or else all of them.
    fn yardstick(&self, bound: &str) -> Option<f64> {
        std::env::var_os("YARDSTICK")?;
        let timing = self.run(&format!("$YARDSTICK {bound} 2>&1"));
        let printed =
            timing.output.rsplit_once("search ").and_then(|(_, rest)| rest.split(' ').next()?.parse().ok());
        Some(printed.unwrap_or(timing.seconds))
    }
}

fn main() {
    let wanted: Vec<String> =
        std::env::args().skip(1).filter(|argument| !argument.starts_with('-')).collect();
    let names = GROUPS.map(|(name, _)| name);
    assert!(wanted.iter().all(|name| names.contains(&name.as_str())), "the groups are {names:?}");
    let mut bench = Bench { folder: tempfile::tempdir().expect("a temporary folder can be made"), unit: 1.0 };
    bench.unit =
        bench.yardstick("1e15").unwrap_or_else(|| bench.run("$K list --bound 1e15 --threads 1").seconds);
    println!("one unit is {:.2} s", bench.unit);
    for (name, group) in
        GROUPS.iter().filter(|(name, _)| wanted.is_empty() || wanted.iter().any(|wanted| wanted == name))
    {
        println!("{name}");
        group(&bench);
    }
}

fn json(timing: &Timing) -> Value {
    serde_json::from_str(&timing.output).expect("the report is JSON")
}

fn main_job(bench: &Bench) {
    for bound in ["1e16", "1e17"] {
        let seconds = bench.list(&format!("--bound {bound}"));
        if let Some(theirs) = bench.yardstick(bound) {
            println!("    {:.2} of the yardstick's {theirs:.1} s at this bound", seconds / theirs);
        }
    }
    let summary = json(&bench.report("tabulate --bound 1e16", "$K tabulate --bound 1e16 --threads 1 --json"));
    for (name, count) in summary["counters"].as_object().into_iter().flatten() {
        println!("    {name}: {count}");
    }
}

/// Lucas–Carmichael numbers, multiples, and many factors.
fn restricted(bench: &Bench) {
    for job in [
        "--kind lucas-carmichael --bound 1e16",
        "--bound 1e22 --divisible-by 41041",
        "--kind lucas-carmichael --bound 1e22 --divisible-by 20705",
        "--bound 1e27 --divisible-by 594527214101821",
        "--bound 1e22 --factors 13.. --engine descending",
    ] {
        bench.list(job);
    }
}

/// The searches of `docs/narrow.md`. Chosen primes are set beside the whole table, by samples of both.
fn narrow(bench: &Bench) {
    for job in ["--factors 3..32", "--kind strong --bases 2 --factors 2..18"] {
        bench.report(&format!("least {job}"), &format!("$K least {job} --threads 1"));
    }
    for job in ["1e24 --factors 13..", "1e24 --factors 3", "--kind strong --bases 2 2^64-1e8 2^64"] {
        bench.list(job);
    }
    let core_hours = |conditions: &str| {
        let plan =
            json(&bench.run(&format!("$K plan 1e20 {conditions} --threads 1 --sample-time 20 --json")));
        plan["core_hours"].as_f64().expect("a plan has its core-hours")
    };
    let whole = core_hours("");
    for conditions in ["--primes '3 mod 4'", "--strong-to 2", "--no-factor-below 1000"] {
        println!(
            "  1e20 {conditions}: {:.2} of the whole table's {whole:.2} core-hours",
            core_hours(conditions) / whole
        );
    }
}

fn scaling(bench: &Bench) {
    let job = "$K list --bound 3e17 >/dev/null --threads";
    let one = bench.report("3e17 on one thread", &format!("{job} 1")).seconds;
    let ranks = format!("mpirun --allow-run-as-root --oversubscribe --bind-to none -n 2 {job} 1");
    let layouts = [("two threads", format!("{job} 2")), ("two ranks", ranks)];
    for (name, line) in &layouts[..if cfg!(feature = "mpi") { 2 } else { 1 }] {
        println!("    {:.2} times as fast", one / bench.report(&format!("3e17 on {name}"), line).seconds);
    }
}

fn simd(bench: &Bench) {
    let best = bench.list("--bound 1e15");
    for level in if cfg!(target_arch = "x86_64") { &["avx2", "portable"][..] } else { &[] } {
        println!(
            "    {:.2} times the best level",
            bench.list(&format!("--bound 1e15 --simd {level}")) / best
        );
    }
}

/// The comparisons of Shallue and Webster (2024), section 8.
fn paper(bench: &Bench) {
    bench.list("--bound 1e14 --engine ascending");
    bench.list("--kind small-preproduct --crossover 30000");
    for method in ["hybrid", "cd", "d-delta"] {
        bench.list(&format!("--kind small-preproduct --crossover 5000 --method {method}"));
    }
    for completion in ["auto", "progression", "pinch", "residue-class", "lenstra", "factoring"] {
        bench.list(&format!("--bound 1e13 --engine ascending --completion {completion}"));
    }
}

fn crossover(bench: &Bench) {
    for (engine, bound, root) in [("descending", "1e15", 100_000), ("ascending", "1e14", 46_415)] {
        for divisor in [1000, 100, 30, 10, 4, 2, 1] {
            bench.list(&format!("--bound {bound} --engine {engine} --crossover {}", root / divisor));
        }
    }
}

fn pseudoprimes(bench: &Bench) {
    bench.list("--kind fermat --bases 2 --bound 1e9 --engine sieve");
    for name in [
        "zhang-2001-k2",
        "zhang-2001-k3",
        "zhang-2001-k4",
        "zhang-2006-fermat",
        "zhang-2006-strong",
        "jiang-deng-2014",
    ] {
        bench.list(&format!("--config $CONFIGS/{name}.toml"));
    }
    for job in
        ["2 --bound 1e13 --engine descending", "2 --bound 1e14", "2 --bound 1e15", "3 --bound 1e13 --even"]
    {
        bench.list(&format!("--kind fermat --bases {job}"));
    }
    bench.list("--kind strong --prime-bases 8 --bound 2^64");
    bench.list("--kind fermat --bases 2,3,5,7 --bound 1e16");
}

/// Math::Prime::Util has no search, so it tests each odd composite, in time that is linear in the bound.
fn lucas(bench: &Bench) {
    let script = "foroddcomposites { $count++ if is_lucas_pseudoprime($_) } 1e8; print qq($count\\n)";
    let theirs =
        bench.report("Math::Prime::Util to 1e8", &format!("perl -MMath::Prime::Util=:all -e '{script}'"));
    let ours = bench.report("--kind lucas --bound 1e8", "$K list --kind lucas 1e8 --count --threads 1");
    assert_eq!(ours.output, theirs.output);
    let seconds = bench.list("--kind lucas --bound 1e13");
    println!("    {:.0} times as fast as Math::Prime::Util would be", 1e5 * theirs.seconds / seconds);
    bench.list("--kind bpsw --max-d 400 --bound 2^64");
    bench.list("--kind bpsw --bound 2^64");
}

/// `KORSELT_PLAIN_BASES` gives the same table by the plain twin of the kernel, which is too slow for the larger one.
fn authors(bench: &Bench) {
    let on_one_thread = |job: &str| bench.report(job, &format!("$K {job} --threads 1"));
    on_one_thread("bases 1e10 --count 3");
    on_one_thread("bases 2e12 --count 4");
    on_one_thread("bases 1e14 --hashed 512");
    bench.run("$K tabulate --kind strong --bases 2 1e11 --out strong");
    let job = "bases 1e11 --hashed 32 --table strong";
    let fast = on_one_thread(job);
    let plain =
        bench.report("the same by the plain twin", &format!("KORSELT_PLAIN_BASES=1 $K {job} --threads 1"));
    assert_eq!(fast.output, plain.output);
    on_one_thread("construct 2^64-2^48 2^64 --kind strong --bases 2 --rows 10 --seed 1");
    on_one_thread("construct --bits 2048 --kind strong --prime-bases 64 --seed 1");
    on_one_thread("construct --bits 4096 --seed 1");
}

fn tables(bench: &Bench) {
    for bound in ["1e17", "1e18"] {
        let planned =
            json(&bench.run(&format!("$K plan --bound {bound} --sample-time 3s --json")))["core_hours"]
                .as_f64();
        let run = bench.report(
            &format!("tabulate --bound {bound} on all cores"),
            &format!("$K tabulate --bound {bound} --out {bound} --json"),
        );
        let ratio = planned
            .zip(json(&run)["core_seconds"].as_f64())
            .map_or(f64::NAN, |(hours, seconds)| 3600.0 * hours / seconds);
        println!("    plan gave {ratio:.2} of its core-seconds");
        for command in ["stats", "verify"] {
            bench.report(&format!("{command} {bound}"), &format!("$K {command} {bound} --threads 1"));
        }
        bench.report(&format!("verify {bound} on two threads"), &format!("$K verify {bound} --threads 2"));
        let lookups = [
            "--from 60977817398996785 --below 60977817398996786",
            "--from 9e16 --below 9.001e16",
            "--nth 500000",
        ];
        for filters in [""].into_iter().chain(lookups) {
            bench.report(
                &format!("export {bound} {filters}"),
                &format!("$K export {bound} {filters} >/dev/null"),
            );
        }
    }
}

fn merge(bench: &Bench) {
    const ROWS: u64 = 12_500;
    let [small, large] = [800, 8000].map(|shards: u64| {
        synthetic::write_run(&bench.folder.path().join("run"), shards, ROWS)
            .expect("the shards can be written");
        bench.report(&format!("status of {shards} shards of {ROWS} rows"), "$K status run");
        bench.report("a start", "$K tabulate --bound 1e19 --out run --no-merge");
        let [one, two] = [1, 2].map(|threads| {
            let line = format!("rm -f run/table.h5; ulimit -n 32; $K merge run --threads {threads} --json");
            let timing = bench.report(&format!("merge --threads {threads}"), &line);
            assert_eq!(json(&timing)["count"], shards * ROWS);
            timing.seconds
        });
        println!("    {:.2} times as fast", one / two);
        bench.run("rm -r run");
        one
    });
    println!("    {:.1} times as long for ten times the rows", large / small);
}
