//! Damaged folders and failing machines give the right table or a named error, and lose no work.

use std::fs;

use crate::support::Sandbox;

const JOB: &str = "korselt tabulate --bound 1e11 --out run --checkpoint-interval 0";

fn with_shards() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.ok(&format!("{JOB} --no-merge"));
    sandbox
}

fn recovers(sandbox: &Sandbox) {
    sandbox.ok(JOB);
    sandbox.prints_table("korselt export run", 11);
}

#[test]
fn a_missing_shard_is_a_gap_whose_work_is_redone() {
    let sandbox = with_shards();
    fs::remove_file(&sandbox.shards("run")[3]).unwrap();
    sandbox.fails("korselt merge run", 1, "it has 1 gap,");
    assert!(!sandbox.path("run/table.h5").exists());
    recovers(&sandbox);
}

#[test]
fn a_truncated_or_flipped_shard_is_named_set_aside_and_redone() {
    let (sandbox, mut rng) = (with_shards(), fastrand::Rng::with_seed(1105));
    for round in 0..60 {
        let shard = rng.choice(sandbox.shards("run")).unwrap();
        let mut bytes = fs::read(&shard).unwrap();
        // Half the flips fall among the headers.
        let place = rng.usize(..if round % 2 == 0 { 2000 } else { bytes.len() });
        match round % 5 {
            0 => bytes.truncate(if round == 0 { 0 } else { place }),
            // The heap that holds the ledger has no checksum, and zeros there make HDF5 loop for ever.
            1 => {
                let heap = bytes.windows(4).position(|word| word == b"GCOL").unwrap();
                bytes[heap + rng.usize(8..200)..heap + 4096].fill(0);
            }
            _ => bytes[place] ^= 1 << rng.u32(..8),
        }
        fs::write(&shard, &bytes).unwrap();
        let name = shard.file_name().unwrap().to_str().unwrap();
        let status = sandbox.ok("korselt status run");
        assert!(round % 5 > 1 || status.contains(&format!("{name} is damaged")), "it shows without the rows");
        sandbox.fails("korselt merge run", 1, &format!("{name} is damaged"));
        assert_eq!(sandbox.read(&format!("run/damaged/{name}")), bytes);
        recovers(&sandbox);
        sandbox.ok("rm run/table.h5");
    }
}

#[test]
fn one_run_finds_damage_among_the_rows_and_redoes_that_work() {
    let sandbox = with_shards();
    for shard in sandbox.shards("run").into_iter().step_by(2) {
        let mut bytes = fs::read(&shard).unwrap();
        *bytes.last_mut().unwrap() ^= 1;
        fs::write(shard, bytes).unwrap();
    }
    recovers(&sandbox);
}

#[test]
fn a_foreign_shard_is_refused_and_left_alone() {
    let sandbox = with_shards();
    sandbox.ok("korselt tabulate --bound 1e9 --out other --checkpoint-interval 1h && cp other/shards/*.h5 run/shards/foreign.h5");
    sandbox.fails("korselt merge run", 2, "foreign.h5 belongs to a different job");
    sandbox.fails(JOB, 2, "foreign.h5 belongs to a different job");
    sandbox.fails("korselt merge other run", 2, "different jobs");
    sandbox.fails(
        "cp other/table.h5 run/shards/foreign.h5 && korselt merge run",
        2,
        "is a korselt table, not a korselt shard",
    );
    sandbox.ok("rm run/shards/foreign.h5");
    recovers(&sandbox);
}

/// Changes a shard as another program could, and seals it again.
fn rewrite(path: &std::path::Path, change: impl FnOnce(&hdf5::File)) {
    change(&hdf5::File::with_options().with_fapl(|access| access.file_locking(false)).open_rw(path).unwrap());
    let mut bytes = fs::read(path).unwrap();
    let seal = format!("korselt xxh3 {:032x}\n", xxhash_rust::xxh3::xxh3_128(&bytes[512..]));
    bytes[..seal.len()].copy_from_slice(seal.as_bytes());
    fs::write(path, bytes).unwrap();
}

#[test]
fn a_newer_format_is_refused_and_left_alone() {
    let sandbox = with_shards();
    let shard = &sandbox.shards("run")[0];
    rewrite(shard, |file| file.attr("format_version").unwrap().write_scalar(&2u32).unwrap());
    sandbox.fails(JOB, 2, "newer format version 2");
    assert!(shard.exists());
    sandbox.fails(
        "sed -i 's/\"format_version\":1/\"format_version\":7/' run/job.json; korselt status run",
        2,
        "newer format version 7",
    );
}

#[test]
fn work_done_twice_must_agree() {
    let sandbox = with_shards();
    let largest =
        sandbox.shards("run").into_iter().max_by_key(|path| path.metadata().unwrap().len()).unwrap();
    let copy = sandbox.path("run/shards/copy.h5");
    fs::copy(largest, &copy).unwrap();
    recovers(&sandbox);
    rewrite(&copy, |file| {
        let counts = file.dataset("factor_count").unwrap();
        counts.resize((counts.size() - 1, 1)).unwrap();
    });
    sandbox.fails("korselt merge run --out new.h5", 1, "the shards disagree");
    assert!(!sandbox.path("new.h5").exists());
}

#[test]
fn a_damaged_table_is_never_read_and_is_rebuilt() {
    let sandbox = with_shards();
    recovers(&sandbox);
    let mut bytes = sandbox.read("run/table.h5");
    bytes[9000] ^= 4;
    sandbox.write("run/table.h5", bytes);
    sandbox.fails("korselt export run", 1, "table.h5 is damaged");
    sandbox.fails("korselt verify run", 1, "table.h5 is damaged");
    recovers(&sandbox);
}

#[test]
fn merge_never_overwrites_another_file() {
    let sandbox = with_shards();
    sandbox.ok("korselt tabulate --bound 1e9 --out other && echo thesis > notes");
    for name in ["other/table.h5", "notes"] {
        let before = sandbox.read(name);
        sandbox.fails(&format!("korselt merge run --out {name}"), 2, "exists and is not this table");
        assert!(sandbox.read(name) == before);
    }
}

#[test]
fn a_write_that_fails_names_the_cause_and_keeps_the_shards() {
    let sandbox = Sandbox::new();
    // The limit is first below a shard's size, and then between that and the table's.
    for kilobytes in [2, 40] {
        sandbox.fails(&format!("trap '' XFSZ; ulimit -f {kilobytes}; {JOB}"), 1, "File too large");
    }
    assert_eq!(sandbox.json("korselt status run")["complete"], true);
    recovers(&sandbox);
}

#[test]
fn a_second_run_in_the_same_folder_is_refused() {
    let sandbox = Sandbox::new();
    let job = "korselt tabulate --bound 1e20 --out run --checkpoint-interval 0 --threads 1";
    let mut first = sandbox.start(job);
    sandbox.await_shard("run");
    let outputs = [job, "korselt merge run", "korselt status run"].map(|line| sandbox.run(line));
    assert_eq!(sandbox.stop(&mut first, "TERM"), Some(75));
    assert_eq!(outputs.each_ref().map(|output| output.status.code().unwrap()), [2, 2, 0]);
    assert!(String::from_utf8_lossy(&outputs[0].stderr).contains("in use by another run"));
}
