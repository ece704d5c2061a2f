//! A run directory of made-up rows, written from the description in `docs/formats.md`.

use std::error::Error;
use std::fs;
use std::path::Path;

use hdf5::types::VarLenUnicode;
use hdf5::{File, H5Type};
use serde_json::json;

type Outcome = Result<(), Box<dyn Error>>;

/// Shards whose rows interleave, as real ones do.
pub fn write_run(folder: &Path, shards: u64, rows: u64) -> Outcome {
    fs::create_dir_all(folder.join("shards"))?;
    let job = json!({"spec": {"kind": "carmichael", "bound": "10000000000000000000"}, "engine": "descending", "crossover": 1});
    let worker = json!({
        "part": 0, "parts": 1, "rank": 0, "ranks": 1, "threads": 1, "host": "", "processor": "", "simd": "", "version": ""
    });
    let work = json!({"sections": {"all": {"units": 1, "rows": rows, "core_seconds": 1.0}}, "counters": {}});
    for shard in 0..shards {
        let start = if shard == 0 { vec![0] } else { vec![1, shard] };
        let end = if shard + 1 == shards { vec![1000] } else { vec![1, shard + 1] };
        let ledger =
            json!({"worker": worker, "written": 0, "work": work, "spans": [{"start": start, "end": end}]});
        let factors: Vec<[u64; 6]> =
            (0..rows).map(|row| [7, 13, 31, 211, 1801, 2 * (row * shards + shard) + 2001]).collect();

        let path = folder.join(format!("shards/{shard}.h5"));
        let file = File::with_options().with_fcpl(|creation| creation.userblock(512)).create(&path)?;
        column(&file, "n", &factors.iter().map(|primes| primes.iter().product()).collect::<Vec<u64>>())?;
        column(&file, "factor_count", &vec![6u8; factors.len()])?;
        column(&file, "factors", factors.as_flattened())?;
        file.new_attr::<u32>().create("format_version")?.write_scalar(&1)?;
        for (name, text) in
            [("format", "korselt shard".into()), ("job", job.to_string()), ("ledger", ledger.to_string())]
        {
            file.new_attr::<VarLenUnicode>().create(name)?.write_scalar(&text.parse::<VarLenUnicode>()?)?;
        }
        file.close()?;

        let mut bytes = fs::read(&path)?;
        let seal = format!("korselt xxh3 {:032x}\n", xxhash_rust::xxh3::xxh3_128(&bytes[512..]));
        bytes[..seal.len()].copy_from_slice(seal.as_bytes());
        fs::write(&path, bytes)?;
    }
    Ok(())
}

fn column<T: H5Type>(file: &File, name: &str, values: &[T]) -> Outcome {
    let builder = file.new_dataset::<T>().shape((values.len(), 1)).chunk((8192, 1)).shuffle().deflate(1);
    Ok(builder.create(name)?.write_raw(values)?)
}
