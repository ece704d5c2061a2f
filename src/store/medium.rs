//! On what a path is stored, as far as that says whether other hosts can see it.

use std::path::Path;

#[derive(Clone, Copy, PartialEq, Eq)]
#[cfg_attr(not(target_os = "linux"), allow(dead_code))]
pub enum Medium {
    Memory,
    /// A disk of this host, by its device. The host may export it.
    Disk(u64),
    /// A network file system, as far as can be told.
    Other,
}

/// The medium of a path, which need not exist yet.
#[cfg(target_os = "linux")]
pub fn medium(path: &Path) -> Medium {
    use std::os::unix::fs::MetadataExt;
    // The numbers of statfs(2): tmpfs; and ext4, XFS, Btrfs, ZFS and overlayfs.
    const MEMORY: u32 = 0x0102_1994;
    const DISKS: [u32; 5] = [0xef53, 0x5846_5342, 0x9123_683e, 0x2fc1_2fc1, 0x794c_7630];
    let facts =
        |path: &Path| Some((rustix::fs::statfs(path).ok()?.f_type as u32, path.metadata().ok()?.dev()));
    match path.ancestors().find_map(facts) {
        Some((MEMORY, _)) => Medium::Memory,
        Some((kind, device)) if DISKS.contains(&kind) => Medium::Disk(device),
        _ => Medium::Other,
    }
}

#[cfg(not(target_os = "linux"))]
pub fn medium(_path: &Path) -> Medium {
    Medium::Other
}
