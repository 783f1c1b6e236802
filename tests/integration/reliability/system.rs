//! Runs the command under the conditions that a system can impose.

use std::fs::{self, Permissions};
use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::os::unix::process::CommandExt;
use std::process::{Child, Command};

use crate::command::{Ran, Sandbox};

impl Sandbox {
    pub fn bytes(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    /// The folder's entries, hidden ones too, in order.
    pub fn names(&self) -> Vec<String> {
        let entries = fs::read_dir(self.path("")).unwrap();
        let mut names: Vec<_> =
            entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }

    pub fn mode(&self, name: &str) -> u32 {
        fs::metadata(self.path(name)).unwrap().mode() & 0o7777
    }

    pub fn set_mode(&self, name: &str, mode: u32) {
        fs::set_permissions(self.path(name), Permissions::from_mode(mode)).unwrap();
    }

    /// Runs a shell script in which `$0` is the command.
    pub fn shell(&self, script: &str) -> Ran {
        let mut shell = Command::new("sh");
        shell.args(["-c", script, env!("CARGO_BIN_EXE_ambitrie")]).current_dir(self.path(""));
        shell.output().unwrap().into()
    }

    /// The command, bound by the modes of files even if the tests run as root.
    pub fn unprivileged(&self, args: &[&str]) -> Command {
        const CAP_DAC_OVERRIDE: libc::c_ulong = 1;
        const CAP_DAC_READ_SEARCH: libc::c_ulong = 2;
        let mut command = self.command(args);
        // SAFETY: `prctl` is a bare system call. It fails for users who have nothing to drop.
        unsafe {
            command.pre_exec(|| {
                libc::prctl(libc::PR_CAPBSET_DROP, CAP_DAC_OVERRIDE);
                libc::prctl(libc::PR_CAPBSET_DROP, CAP_DAC_READ_SEARCH);
                Ok(())
            })
        };
        command
    }
}

/// Waits for a command while its stdin stays open, so it must end without reading to the end.
pub fn finish_unfed(mut child: Child) -> Ran {
    let _stdin = child.stdin.take();
    child.wait_with_output().unwrap().into()
}

pub fn send(process: u32, signal: i32) {
    // SAFETY: `kill` takes no pointer.
    assert_eq!(unsafe { libc::kill(process as i32, signal) }, 0);
}
