//! The promises of `docs/reliability.md` about opening, writing, many processes and odd keys.

#[cfg(all(feature = "cli", target_os = "linux"))]
mod faults;
#[cfg(all(feature = "cli", target_os = "linux"))]
mod locks;
mod odd_keys;
mod opening;
#[cfg(all(feature = "cli", target_os = "linux"))]
mod processes;
#[cfg(all(feature = "cli", target_os = "linux"))]
mod shards;
#[cfg(all(feature = "cli", target_os = "linux"))]
mod system;
#[cfg(all(feature = "cli", target_os = "linux"))]
mod updates;
#[cfg(all(feature = "cli", target_os = "linux"))]
mod writing;
