//! What the operating system says of a child process, and how it ends one.
//!
//! On Unix the child is in a process group of its own, so that one signal ends all that it started.
//! Memory can be watched during a run only where there is a `/proc`.
#![allow(unsafe_code)]

use std::process::{Child, Command, ExitStatus};
use std::time::Duration;
use std::{fs, io};

pub(super) struct Running {
    pub(super) child: Child,
    #[cfg(unix)]
    guard: Guard,
}

pub(super) struct Usage {
    pub(super) status: ExitStatus,
    pub(super) cpu: Duration,
    /// The peak of the largest single process.
    pub(super) megabytes: u64,
}

impl Running {
    /// The resident memory of the child and its descendants, in MiB.
    pub(super) fn megabytes(&self) -> u64 {
        let kilobytes = |process: u32| {
            let status = fs::read_to_string(format!("/proc/{process}/status")).ok()?;
            status.split_once("VmRSS:")?.1.split_whitespace().next()?.parse::<u64>().ok()
        };
        self.family().into_iter().filter_map(kilobytes).sum::<u64>() >> 10
    }

    /// The child and its descendants.
    fn family(&self) -> Vec<u32> {
        let (mut family, mut pending) = (Vec::new(), vec![self.child.id()]);
        while let Some(process) = pending.pop() {
            family.push(process);
            for thread in fs::read_dir(format!("/proc/{process}/task")).into_iter().flatten().flatten() {
                let children = fs::read_to_string(thread.path().join("children")).unwrap_or_default();
                pending.extend(children.split_whitespace().filter_map(|id| id.parse::<u32>().ok()));
            }
        }
        family
    }
}

/// Leads the child's group, and ends it when its standard input closes. The system closes that
/// however this process ends, even by a signal that no handler sees.
pub(super) struct Guard(#[cfg(unix)] Option<Child>);

#[cfg(unix)]
impl Guard {
    /// Where there is no shell, the child leads the group itself.
    pub(super) fn start() -> Self {
        use std::os::unix::process::CommandExt;
        use std::process::Stdio;
        let mut shell = Command::new("/bin/sh");
        shell.args(["-c", "read line; kill -s KILL 0"]).env_clear().process_group(0);
        Self(shell.stdin(Stdio::piped()).stdout(Stdio::null()).stderr(Stdio::null()).spawn().ok())
    }
}

#[cfg(unix)]
impl Drop for Guard {
    fn drop(&mut self) {
        // Waiting closes its standard input first.
        self.0.iter_mut().for_each(|shell| drop(shell.wait()));
    }
}

#[cfg(unix)]
impl Running {
    pub(super) fn start(command: &mut Command, guard: Guard) -> io::Result<Self> {
        use std::os::unix::process::CommandExt;
        #[cfg(target_os = "linux")]
        // SAFETY: `prctl` is a bare system call, so it may run between fork and exec. It ends the
        // child if this process is killed outright.
        unsafe {
            command.pre_exec(|| {
                libc::prctl(libc::PR_SET_PDEATHSIG, libc::SIGKILL);
                Ok(())
            });
        }
        let group = guard.0.as_ref().map_or(0, Child::id);
        Ok(Self { child: command.process_group(group as i32).spawn()?, guard })
    }

    /// Ends the group, and the descendants that have left it.
    pub(super) fn kill(&mut self) {
        let family = self.family();
        self.kill_group();
        // SAFETY: `kill` touches no memory.
        family.into_iter().for_each(|process| _ = unsafe { libc::kill(process as libc::pid_t, libc::SIGKILL) });
    }

    fn kill_group(&self) {
        let leader = self.guard.0.as_ref().unwrap_or(&self.child);
        // SAFETY: `killpg` touches no memory.
        unsafe { libc::killpg(leader.id() as libc::pid_t, libc::SIGKILL) };
    }

    /// Must not be called again once it has given a result.
    pub(super) fn try_finish(&mut self) -> io::Result<Option<Usage>> {
        use std::os::unix::process::ExitStatusExt;
        // SAFETY: `rusage` is plain numbers, and both pointers are to locals that outlive the call.
        let (reaped, status, usage) = unsafe {
            let (mut status, mut usage) = (0, std::mem::zeroed::<libc::rusage>());
            (libc::wait4(self.child.id() as libc::pid_t, &mut status, libc::WNOHANG, &mut usage), status, usage)
        };
        match reaped {
            0 => return Ok(None),
            -1 => return Err(io::Error::last_os_error()),
            _ => self.kill_group(),
        }
        let time = |time: libc::timeval| Duration::new(time.tv_sec as u64, time.tv_usec as u32 * 1000);
        let megabytes = usage.ru_maxrss as u64 >> if cfg!(target_os = "macos") { 20 } else { 10 };
        Ok(Some(Usage {
            status: ExitStatus::from_raw(status),
            cpu: time(usage.ru_utime) + time(usage.ru_stime),
            megabytes,
        }))
    }
}

#[cfg(not(unix))]
impl Guard {
    pub(super) fn start() -> Self {
        Self()
    }
}

#[cfg(not(unix))]
impl Running {
    pub(super) fn start(command: &mut Command, _: Guard) -> io::Result<Self> {
        Ok(Self { child: command.spawn()? })
    }

    pub(super) fn kill(&mut self) {
        _ = self.child.kill();
    }

    pub(super) fn try_finish(&mut self) -> io::Result<Option<Usage>> {
        Ok(self.child.try_wait()?.map(|status| Usage { status, cpu: Duration::ZERO, megabytes: 0 }))
    }
}
