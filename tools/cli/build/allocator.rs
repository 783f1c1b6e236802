//! Keeps the build's peak memory near what it really holds.

/// Makes the allocator return each large array to the system as soon as it is freed.
///
/// By default glibc raises that threshold to 32 MB as arrays are freed, and keeps the smaller ones
/// in each thread's arena, where the next stage's arrays seldom fit.
pub fn return_large_blocks() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    // SAFETY: the call only sets a parameter, and no other thread runs yet.
    unsafe {
        libc::mallopt(libc::M_MMAP_THRESHOLD, 1 << 20);
    }
}
