//! Amounts of memory: the one that the user names, and the one that the system has to give.

use std::fs;
use std::path::Path;

use super::error::{Error, Result};

/// Reads a limit on a build's memory, such as `512M` or `1.5GiB`, as a number of bytes. Every
/// unit is a power of 1024.
///
/// ```
/// assert_eq!(ambitrie::input::parse_memory("1.5G")?, 3 << 29);
/// # Ok::<(), ambitrie::input::Error>(())
/// ```
///
/// # Errors
///
/// [`ErrorKind::Settings`](super::ErrorKind::Settings) if it is malformed, or less than `32M`.
pub fn parse_memory(text: &str) -> Result<u64> {
    let malformed = || Error::settings("give a number and a unit, such as 512M or 1.5G");
    let number = text.trim_end_matches(|c: char| c.is_ascii_alphabetic());
    let power = match &*text[number.len()..].to_ascii_lowercase() {
        "" | "b" => 0,
        "k" | "kb" | "kib" => 1,
        "m" | "mb" | "mib" => 2,
        "g" | "gb" | "gib" => 3,
        "t" | "tb" | "tib" => 4,
        _ => return Err(malformed()),
    };
    let number = number.trim_end().parse::<f64>().ok().filter(|number| number.is_finite());
    let bytes = number.ok_or_else(malformed)? * 1024f64.powi(power);
    if bytes < f64::from(32 << 20) {
        return Err(Error::settings("a build needs at least 32M"));
    }
    Ok(bytes as u64)
}

/// The least of the machine's free memory, the container's limit and the process's.
pub(crate) fn available_memory() -> Option<u64> {
    free().into_iter().chain(of_control_groups()).chain(of_process()).min()
}

fn free() -> Option<u64> {
    let info = fs::read_to_string("/proc/meminfo").ok()?;
    let line = info.lines().find_map(|line| line.strip_prefix("MemAvailable:"))?;
    line.trim_end_matches("kB").trim().parse::<u64>().ok()?.checked_mul(1024)
}

/// The limit of any group above the process binds it too.
fn of_control_groups() -> Option<u64> {
    let groups = fs::read_to_string("/proc/self/cgroup").ok()?;
    let places =
        groups.lines().filter_map(|line| match line.split_once(':')?.1.split_once(":/")? {
            ("", group) => Some(("/sys/fs/cgroup", group, "memory.max")),
            ("memory", group) => Some(("/sys/fs/cgroup/memory", group, "memory.limit_in_bytes")),
            _ => None,
        });
    let files = places.flat_map(|(root, group, name)| {
        Path::new(group).ancestors().map(move |group| Path::new(root).join(group).join(name))
    });
    files.filter_map(|file| fs::read_to_string(file).ok()?.trim().parse().ok()).min()
}

#[cfg(unix)]
fn of_process() -> Option<u64> {
    let limits = [libc::RLIMIT_AS, libc::RLIMIT_DATA].into_iter().filter_map(|resource| {
        let mut limit = libc::rlimit { rlim_cur: 0, rlim_max: 0 };
        // SAFETY: the pointer is to a valid `rlimit`.
        let is_known = unsafe { libc::getrlimit(resource, &mut limit) } == 0;
        (is_known && limit.rlim_cur != libc::RLIM_INFINITY).then_some(limit.rlim_cur as _)
    });
    limits.min()
}

#[cfg(not(unix))]
fn of_process() -> Option<u64> {
    None
}

#[cfg(test)]
mod tests {
    use super::parse_memory;

    #[test]
    fn sizes_are_in_powers_of_1024() {
        let sizes =
            ["33554432", "32768k", "32 MB", "1.5G", "2TiB"].map(|size| parse_memory(size).unwrap());
        assert_eq!(sizes, [32 << 20, 32 << 20, 32 << 20, 3 << 29, 2 << 40]);
        for bad in ["", "G", "1Q", "-1G", "31M", "1000", "inf", "nanG", "inf G", "nan G", "1,5G"] {
            assert!(parse_memory(bad).is_err(), "{bad}");
        }
    }
}
