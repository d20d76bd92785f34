//! Runs another program under a time and a memory limit.
//!
//! No shell reads the command. However a run ends, the processes that it started are ended with it, and
//! the output that is kept is bounded.

mod system;
mod template;

pub(crate) use template::{Template, split_name, words};

use crate::support::control::Cancel;
use crate::support::error::{Error, ErrorKind, Result, printable};
use std::io::Read;
use std::process::{Command, Stdio};
use std::sync::mpsc::{self, Receiver};
use std::thread;
use std::time::{Duration, Instant};
use system::{Guard, Running};

/// How much is kept of the start of each output stream, and at least as much of its end.
const KEPT_BYTES: usize = 1 << 20;
const MEMORY_INTERVAL: Duration = Duration::from_millis(50);

#[derive(Clone, Copy, Debug)]
pub(crate) struct Limits {
    /// By the wall clock.
    pub(crate) time: Duration,
    /// Resident memory, in MiB.
    pub(crate) megabytes: u64,
}

impl Limits {
    pub(crate) const NONE: Self = Self { time: Duration::MAX, megabytes: u64::MAX };
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum End {
    Exited(i32),
    Crashed,
    Timeout,
    Memout,
}

#[derive(Debug)]
pub(crate) struct Finished {
    pub(crate) end: End,
    pub(crate) wall: Duration,
    pub(crate) cpu: Duration,
    pub(crate) megabytes: u64,
    pub(crate) stdout: String,
    pub(crate) stderr: String,
}

impl Finished {
    /// One line on why the run gave no answer.
    pub(crate) fn complaint(&self) -> String {
        let mut lines = self.stdout.lines().chain(self.stderr.lines()).map(str::trim).filter(|line| !line.is_empty());
        let telling = lines.clone().rfind(|line| line.to_lowercase().contains("error")).or(lines.next_back());
        let said = telling.map(|line| format!(": {}", printable(&line.chars().take(200).collect::<String>())));
        match self.end {
            End::Exited(status) => format!("exit status {status}{}", said.unwrap_or_default()),
            End::Crashed => format!("ended by a signal{}", said.unwrap_or_default()),
            End::Timeout => "the time limit was reached".into(),
            End::Memout => "the memory limit was reached".into(),
        }
    }
}

/// Fails only if the program cannot be started, or on cancellation.
pub(crate) fn run(command: Command, limits: Limits, cancel: &Cancel) -> Result<Finished> {
    run_keeping(command, limits, KEPT_BYTES, cancel)
}

/// As [`run`], keeping at least so many bytes of each end of the standard output.
pub(crate) fn run_keeping(mut command: Command, limits: Limits, kept: usize, cancel: &Cancel) -> Result<Finished> {
    cancel.check()?;
    command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped());
    let (guard, start) = (Guard::start(), Instant::now());
    let mut running = Running::start(&mut command, guard).map_err(|error| {
        Error::new(ErrorKind::Io, format!("cannot run {}: {error}", command.get_program().to_string_lossy()))
    })?;
    let outputs = [
        running.child.stdout.take().map(|stream| collect(stream, kept)),
        running.child.stderr.take().map(|stream| collect(stream, KEPT_BYTES)),
    ];
    let (mut peak, mut sampled, mut breach) = (0, start, None);
    let usage = loop {
        if let Some(usage) = running.try_finish()? {
            break usage;
        }
        if sampled.elapsed() >= MEMORY_INTERVAL {
            (peak, sampled) = (running.megabytes().max(peak), Instant::now());
        }
        breach = breach.or(limit_reached(start.elapsed(), peak, limits));
        if breach.is_some() || cancel.is_cancelled() {
            running.kill();
        }
        // This keeps the error in a time to about one part in a hundred.
        thread::sleep((start.elapsed() / 100).clamp(Duration::from_micros(100), Duration::from_millis(10)));
    };
    let (wall, megabytes) = (start.elapsed(), peak.max(usage.megabytes));
    cancel.check()?;
    let end = breach
        .or(limit_reached(wall, megabytes, limits))
        .unwrap_or(usage.status.code().map_or(End::Crashed, End::Exited));
    // A process that escaped the kill could hold a pipe open for ever.
    let [stdout, stderr] =
        outputs.map(|text| text?.recv_timeout(Duration::from_secs(2)).ok()).map(Option::unwrap_or_default);
    Ok(Finished { end, wall, cpu: usage.cpu, megabytes, stdout, stderr })
}

fn limit_reached(time: Duration, megabytes: u64, limits: Limits) -> Option<End> {
    (megabytes > limits.megabytes).then_some(End::Memout).or((time > limits.time).then_some(End::Timeout))
}

/// Reads a stream to its end on another thread, dropping the middle of a long one.
fn collect(mut stream: impl Read + Send + 'static, each_end: usize) -> Receiver<String> {
    let (sender, receiver) = mpsc::channel();
    thread::spawn(move || {
        let mut kept = Vec::new();
        while (&mut stream).take(each_end as u64).read_to_end(&mut kept).is_ok_and(|read| read > 0) {
            if kept.len() > each_end.saturating_mul(2) {
                kept.drain(each_end..kept.len() - each_end);
            }
        }
        sender.send(String::from_utf8_lossy(&kept).into_owned())
    });
    receiver
}

#[cfg(all(test, unix))]
mod tests {
    use super::*;

    fn shell(script: &str, limits: Limits) -> Finished {
        let mut command = Command::new("sh");
        command.args(["-c", script]);
        run(command, limits, &Cancel::new()).unwrap()
    }

    #[test]
    fn keeps_the_status_and_both_ends_of_long_output() {
        let finished = shell("echo first; head -c 9000000 /dev/zero; echo last; echo oops >&2; exit 7", Limits::NONE);
        assert_eq!((finished.end, finished.complaint().as_str()), (End::Exited(7), "exit status 7: oops"));
        assert!(finished.stdout.starts_with("first\n") && finished.stdout.ends_with("last\n"));
        assert_eq!(finished.stdout.len(), 2 * KEPT_BYTES);
        assert_eq!(shell("kill -9 $$", Limits::NONE).end, End::Crashed);
    }

    #[test]
    fn a_time_limit_ends_the_children_too() {
        // The output arrives only once every process that holds the pipe has gone.
        let finished =
            shell("echo begun; sleep 60 & sleep 60", Limits { time: Duration::from_secs(1), ..Limits::NONE });
        assert_eq!((finished.end, finished.stdout.as_str()), (End::Timeout, "begun\n"));
    }

    #[test]
    #[cfg(target_os = "linux")]
    fn the_memory_of_children_counts() {
        let limits = Limits { time: Duration::from_secs(60), megabytes: 20 };
        let finished = shell("(head -c 50000000 /dev/zero; sleep 60) | tail -n 1", limits);
        assert_eq!(finished.end, End::Memout);
    }
}
