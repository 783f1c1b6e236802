//! Amounts of memory: the one that the user names, and the one that the system has to give.

use std::fs;
use std::path::Path;

/// Reads a size such as `512M` or `1.5GiB`. Every unit is a power of 1024.
pub fn parse(text: &str) -> Result<u64, &'static str> {
    const FORM: &str = "give a number and a unit, such as 512M or 1.5G";
    let number = text.trim_end_matches(|c: char| c.is_ascii_alphabetic());
    let power = match &*text[number.len()..].to_ascii_lowercase() {
        "" | "b" => 0,
        "k" | "kb" | "kib" => 1,
        "m" | "mb" | "mib" => 2,
        "g" | "gb" | "gib" => 3,
        "t" | "tb" | "tib" => 4,
        _ => return Err(FORM),
    };
    let bytes = number.trim_end().parse::<f64>().map_err(|_| FORM)? * 1024f64.powi(power);
    if bytes >= f64::from(32 << 20) { Ok(bytes as u64) } else { Err("a build needs at least 32M") }
}

/// The least of the machine's free memory, the container's limit and the process's.
pub fn available() -> Option<u64> {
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
    use super::parse;

    #[test]
    fn sizes_are_in_powers_of_1024() {
        let sizes = ["33554432", "32768k", "32 MB", "1.5G", "2TiB"].map(parse);
        assert_eq!(sizes, [32 << 20, 32 << 20, 32 << 20, 3 << 29, 2 << 40].map(Ok));
        for bad in ["", "G", "1Q", "-1G", "31M", "1000", "inf", "nanG", "1,5G"] {
            assert!(parse(bad).is_err(), "{bad}");
        }
    }
}
