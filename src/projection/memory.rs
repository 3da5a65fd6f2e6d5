//! How much memory the process holds, and how much more the system would give it.

use std::fs::read_to_string;

/// What the program's code and its threads' stacks take of a limited address space.
const OVERHEAD: usize = 256 << 20;

/// The bytes that are in use.
pub fn held() -> usize {
    memory_stats::memory_stats().map_or(0, |memory| memory.physical_mem)
}

/// The bytes that are left, under the tightest of the machine's, the container's and the shell's limits.
/// Only Linux tells them.
pub fn room() -> Option<usize> {
    let under_limit = process_limit().map(|limit| limit.saturating_sub(held() + OVERHEAD));
    [machine_room(), container_room(), under_limit].into_iter().flatten().min()
}

/// What `ulimit -v` or `ulimit -d` allows.
pub fn process_limit() -> Option<usize> {
    let limits = read_to_string("/proc/self/limits").ok()?;
    ["Max address space", "Max data size"].into_iter().filter_map(|name| number_after(&limits, name)).min()
}

fn machine_room() -> Option<usize> {
    let kilobytes = read_to_string("/proc/meminfo").ok()?;
    let swap = number_after(&kilobytes, "SwapFree:").unwrap_or(0);
    Some((number_after(&kilobytes, "MemAvailable:")? + swap) << 10)
}

fn container_room() -> Option<usize> {
    let groups = read_to_string("/proc/self/cgroup").ok()?;
    let own = groups.lines().find_map(|line| line.strip_prefix("0::/")).unwrap_or_default();
    let root = std::path::Path::new("/sys/fs/cgroup");
    let files = std::path::Path::new(own).ancestors().map(|group| root.join(group).join("memory.max"));
    let files = files.chain([root.join("memory/memory.limit_in_bytes")]);
    let limit: usize = files.filter_map(|file| read_to_string(file).ok()?.trim().parse().ok()).min()?;
    Some(limit.saturating_sub(held()))
}

fn number_after(text: &str, name: &str) -> Option<usize> {
    text.lines().find_map(|line| line.strip_prefix(name))?.split_whitespace().next()?.parse().ok()
}
