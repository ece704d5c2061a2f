//! The cores and the memory that this process may use.

use std::fs;
use std::num::NonZero;
use std::path::Path;

use rustix::process::{Resource, getrlimit};

/// The cores that this process may use.
pub fn cores() -> u64 {
    std::thread::available_parallelism().map_or(1, NonZero::get) as u64
}

pub fn processor() -> String {
    let info = fs::read_to_string("/proc/cpuinfo").unwrap_or_default();
    let field = |name: &str| {
        let mut fields = info.lines().filter_map(|line| line.split_once(':'));
        fields.find(|(key, _)| key.trim() == name).map(|(_, value)| value.trim())
    };
    match (field("model name"), field("cpu family")) {
        (Some(name), Some(family)) => format!("{name}, family {family}"),
        (name, _) => name.unwrap_or(std::env::consts::ARCH).to_owned(),
    }
}

/// Unknown without `/proc`, as on macOS.
pub fn machine_memory() -> Option<u64> {
    let info = fs::read_to_string("/proc/meminfo").ok()?;
    let total = info.lines().find_map(|line| line.strip_prefix("MemTotal:"))?;
    total.trim().strip_suffix(" kB")?.parse::<u64>().ok()?.checked_mul(1024)
}

/// The least of the machine's memory, the limits of this process, and those of its control groups, as SLURM sets them.
pub fn usable_memory() -> Option<u64> {
    let read = |path: &Path| fs::read_to_string(path).unwrap_or_default();
    let mut limits = vec![machine_memory()];
    limits.extend([Resource::As, Resource::Data].map(|resource| getrlimit(resource).current));
    for line in read("/proc/self/cgroup".as_ref()).lines() {
        let (root, file, group) = match line.splitn(3, ':').collect::<Vec<_>>()[..] {
            [_, "", group] => ("/sys/fs/cgroup", "memory.max", group),
            [_, "memory", group] => ("/sys/fs/cgroup/memory", "memory.limit_in_bytes", group),
            _ => continue,
        };
        let groups = Path::new(group).ancestors().map(|group| format!("{root}{}/{file}", group.display()));
        limits.extend(groups.map(|path| read(path.as_ref()).trim().parse().ok()));
    }
    limits.into_iter().flatten().min()
}
