//! How much memory is left, so that oversized work is refused before it aborts the process.

use crate::error::{Error, MB, Result};
use bytemuck::Zeroable;
use std::fs::read_to_string;
use std::path::Path;
use std::sync::Mutex;
use std::time::{Duration, Instant};

/// Smaller requests pass unchecked: filling this much takes far longer than the check does.
const SMALL: u64 = 16 * MB;
/// Address space left for threads yet to start: three of glibc's allocator arenas of 64 MiB.
const THREAD_RESERVE: u64 = 192 << 20;

/// The bytes that this process can still allocate and use.
///
/// On Linux it is the least of what the machine has available, what its container allows and
/// what `ulimit -v` and `ulimit -d` allow. Elsewhere it is `u64::MAX`, and only an allocation
/// that fails is refused.
pub fn available_memory() -> u64 {
    let read = |path| read_to_string(path).unwrap_or_default();
    let (limits, status) = (read("/proc/self/limits"), read("/proc/self/status"));
    let under_ulimit = |limit, used| {
        let used = number_after(&status, used)? * 1024 + THREAD_RESERVE;
        Some(number_after(&limits, limit)?.saturating_sub(used))
    };
    let bounds = [
        number_after(&read("/proc/meminfo"), "MemAvailable:").map(|kilobytes| kilobytes * 1024),
        under_ulimit("Max address space", "VmSize:"),
        under_ulimit("Max data size", "VmData:"),
        under_cgroups(&read("/proc/self/cgroup"), Path::new("/sys/fs/cgroup")),
    ];
    bounds.into_iter().flatten().min().unwrap_or(u64::MAX)
}

/// The least room in the process's control groups and their ancestors, of version 1 or 2.
fn under_cgroups(memberships: &str, root: &Path) -> Option<u64> {
    let room = |line: &str| {
        let (controllers, group) = line.split_once(':')?.1.split_once(':')?;
        let (mount, limit, usage, cache) = match controllers {
            "" => ("", "memory.max", "memory.current", "inactive_file "),
            list if list.split(',').any(|name| name == "memory") => {
                ("memory", "memory.limit_in_bytes", "memory.usage_in_bytes", "total_inactive_file ")
            }
            _ => return None,
        };
        let room_in = |group: &Path| {
            let folder = root.join(mount).join(group);
            let number = |file, key| number_after(&read_to_string(folder.join(file)).ok()?, key);
            let reclaimable = number("memory.stat", cache).unwrap_or(0);
            let used = number(usage, "").unwrap_or(0).saturating_sub(reclaimable);
            Some(number(limit, "")?.saturating_sub(used))
        };
        Path::new(group.trim_start_matches('/')).ancestors().filter_map(room_in).min()
    };
    memberships.lines().filter_map(room).min()
}

/// The number after `key` on the first line that starts with it. "unlimited" and "max" are none.
fn number_after(text: &str, key: &str) -> Option<u64> {
    text.lines().find_map(|line| line.strip_prefix(key))?.split_whitespace().next()?.parse().ok()
}

/// Refuses work that is about to allocate `bytes`, with an [`Error::Memory`] that names `what`.
///
/// `bytes` may be of any integer type, so a size that could overflow can be computed in `u128` or
/// with saturating arithmetic. Nothing is reserved. Requests of up to 16 MB always pass, and the
/// check is cheap enough to make before every large allocation.
///
/// ```
/// favest::require_memory("a small table", 1000 * size_of::<f64>())?;
/// let error = favest::require_memory("a huge table", u128::MAX).unwrap_err();
/// assert!(error.to_string().starts_with("a huge table needs"));
/// # Ok::<(), favest::Error>(())
/// ```
pub fn require_memory(what: &'static str, bytes: impl TryInto<usize>) -> Result<()> {
    require(what, bytes.try_into().unwrap_or(usize::MAX))
}

/// [`require_memory`] for a `usize`.
pub(crate) fn require(what: &'static str, bytes: usize) -> Result<()> {
    static ALLOWANCE: Mutex<Option<Allowance>> = Mutex::new(None);
    let needed = bytes as u64;
    if needed <= SMALL {
        return Ok(());
    }
    // Never waiting for the lock keeps this safe in the child of a fork.
    let (mut last, now) = (ALLOWANCE.try_lock().ok(), Instant::now());
    if last.as_mut().and_then(|last| last.as_mut()).is_some_and(|last| last.spend(needed, now)) {
        return Ok(());
    }
    match available_memory() {
        u64::MAX if Vec::<u8>::new().try_reserve_exact(bytes).is_err() => Err(refusal(what, bytes)),
        u64::MAX => Ok(()),
        available if needed > available => Err(Error::Memory { what, needed, available }),
        available => {
            last.iter_mut().for_each(|last| **last = Some(Allowance::new(available - needed, now)));
            Ok(())
        }
    }
}

/// What may be granted without reading the system's files again. A refusal always reads them.
struct Allowance {
    bytes: u64,
    expires: Instant,
}

impl Allowance {
    /// Long enough for the several checks of one transform, and too short to fill much memory.
    const LIFETIME: Duration = Duration::from_millis(50);

    /// Half of what is available, which leaves the rest for allocations that nobody checks.
    fn new(available: u64, now: Instant) -> Self {
        Allowance { bytes: available / 2, expires: now + Self::LIFETIME }
    }

    fn spend(&mut self, bytes: u64, now: Instant) -> bool {
        let granted = now < self.expires && bytes <= self.bytes;
        self.bytes = if granted { self.bytes - bytes } else { 0 };
        granted
    }
}

/// The error for an allocation that failed.
pub(crate) fn refusal(what: &'static str, bytes: usize) -> Error {
    let available = Some(available_memory()).filter(|&known| known != u64::MAX).unwrap_or(0);
    Error::Memory { what, needed: bytes as u64, available }
}

pub(crate) fn zeroed<T: Zeroable>(what: &'static str, len: usize) -> Result<Vec<T>> {
    let bytes = len.saturating_mul(size_of::<T>());
    require(what, bytes)?;
    let values = bytemuck::allocation::try_zeroed_vec(len).map_err(|()| refusal(what, bytes))?;
    crate::process::prefer_huge_pages(&values);
    Ok(values)
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::fs;

    fn write(root: &Path, files: &[(&str, &str)]) {
        for (name, text) in files {
            fs::create_dir_all(root.join(name).parent().unwrap()).unwrap();
            fs::write(root.join(name), text).unwrap();
        }
    }

    #[test]
    fn an_allowance_runs_out_and_expires() {
        let now = Instant::now();
        let mut allowance = Allowance::new(1000, now);
        assert_eq!([300, 200, 1].map(|bytes| allowance.spend(bytes, now)), [true, true, false]);
        assert!(!Allowance::new(1000, now).spend(1, now + Allowance::LIFETIME));
    }

    #[test]
    fn a_megabyte_is_a_million_bytes_and_a_need_is_rounded_up() {
        let error = Error::Memory { what: "it", needed: 2_000_000_001, available: 2_000_000_000 };
        assert_eq!(error.to_string(), "it needs 2001 MB of memory, and 2000 MB are available");
    }

    #[test]
    fn a_parent_group_limits_its_child_and_cache_is_reclaimable() {
        let root = tempfile::tempdir().unwrap();
        let stat = "active_file 7\ninactive_file 100\n";
        write(root.path(), &[("a/b/memory.max", "max\n"), ("a/b/memory.current", "10\n")]);
        write(root.path(), &[("a/memory.max", "1000\n"), ("a/memory.current", "400\n")]);
        write(root.path(), &[("a/memory.stat", stat)]);
        assert_eq!(under_cgroups("0::/a/b\n", root.path()), Some(700));
        assert_eq!(under_cgroups("0::/c\n", root.path()), None);
    }

    #[test]
    fn a_container_of_version_one_has_its_limit_at_the_mount() {
        let root = tempfile::tempdir().unwrap();
        write(root.path(), &[("memory/memory.limit_in_bytes", "5000\n")]);
        write(root.path(), &[("memory/memory.usage_in_bytes", "1000\n")]);
        assert_eq!(under_cgroups("5:cpu:/x\n4:memory:/docker/x\n0::/\n", root.path()), Some(4000));
    }
}
