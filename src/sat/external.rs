//! Any solver that speaks the SAT competition's format, run once for each request and never through a shell.

use super::Cnf;
use super::solver::{Answer, Engine, Request};
use crate::support::control::Cancel;
use crate::support::error::{Error, ErrorKind, Result};
use std::ffi::OsString;
use std::io::{BufWriter, Write};
use std::path::Path;
use std::process::{Child, Command, ExitStatus, Stdio};
use std::time::Duration;

pub(super) struct External {
    words: Vec<String>,
    cancel: Cancel,
}

/// A process that does not outlive this value, and neither do the processes that it starts.
struct Running(Child);

impl Drop for Running {
    fn drop(&mut self) {
        #[cfg(unix)]
        #[allow(unsafe_code)]
        // SAFETY: `kill` takes no pointers. The child leads a process group of its own.
        unsafe {
            libc::kill(-(self.0.id() as libc::pid_t), libc::SIGKILL);
        }
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

impl External {
    pub(super) fn new(words: &[String], cancel: &Cancel) -> Self {
        Self { words: words.to_vec(), cancel: cancel.clone() }
    }

    fn failure(&self, cause: impl std::fmt::Display) -> Error {
        Error::new(ErrorKind::Io, format!("the solver command `{}` {cause}", self.words.join(" ")))
    }

    fn command(&self, formula: &Path) -> Result<Command> {
        let (program, arguments) = self.words.split_first().ok_or_else(|| self.failure("is empty"))?;
        let mut command = Command::new(program);
        for argument in arguments {
            let pieces: Vec<OsString> = argument.split("{}").map(OsString::from).collect();
            command.arg(pieces.join(formula.as_os_str()));
        }
        if !arguments.iter().any(|argument| argument.contains("{}")) {
            command.arg(formula);
        }
        #[cfg(unix)]
        std::os::unix::process::CommandExt::process_group(&mut command, 0);
        Ok(command)
    }

    fn wait(&self, mut running: Running) -> Result<ExitStatus> {
        let mut pause = Duration::from_micros(200);
        loop {
            if let Some(status) = running.0.try_wait()? {
                return Ok(status);
            }
            self.cancel.check()?;
            std::thread::sleep(pause);
            pause = (pause * 2).min(Duration::from_millis(10));
        }
    }

    fn read_model(&self, output: &str, variables: usize) -> Result<Vec<bool>> {
        let mut model = vec![false; variables];
        for word in output.lines().filter_map(|line| line.strip_prefix("v ")).flat_map(str::split_whitespace) {
            let lit: i64 = word.parse().map_err(|_| self.failure(format!("printed `{word}` in its model")))?;
            if let Some(value) = (lit.unsigned_abs() as usize).checked_sub(1).and_then(|var| model.get_mut(var)) {
                *value = lit > 0;
            }
        }
        Ok(model)
    }
}

impl Engine for External {
    fn solve(&mut self, cnf: &Cnf, request: &Request<'_>) -> Result<Answer> {
        let folder = tempfile::Builder::new().prefix("shapesat-").tempdir()?;
        let [formula, output, errors] = ["formula.cnf", "output", "errors"].map(|name| folder.path().join(name));
        let mut asked = cnf.clone();
        request.any_of.into_iter().for_each(|clause| asked.add(clause.iter().copied()));
        let mut file = BufWriter::new(std::fs::File::create(&formula)?);
        asked.write_dimacs(request.assumptions, &mut file)?;
        file.flush()?;

        let mut command = self.command(&formula)?;
        command.stdin(Stdio::null()).stdout(std::fs::File::create(&output)?).stderr(std::fs::File::create(&errors)?);
        let child = command.spawn().map_err(|cause| self.failure(format!("could not be started: {cause}")))?;
        let status = self.wait(Running(child))?;

        let text = |path: &Path| std::fs::read(path).map(|bytes| String::from_utf8_lossy(&bytes).into_owned());
        let output = text(&output)?;
        let mut claims: Vec<&str> = output.lines().filter_map(|line| line.strip_prefix("s ")).map(str::trim).collect();
        claims.dedup();
        match claims[..] {
            ["SATISFIABLE"] => Ok(Answer::Model(self.read_model(&output, cnf.variable_count())?)),
            ["UNSATISFIABLE"] => Ok(Answer::Core(request.assumptions.to_vec())),
            ["UNKNOWN"] => Err(Error::limit("the solver command answered UNKNOWN")),
            _ => {
                let said = text(&errors)?.lines().last().map(|line| format!(": {line}")).unwrap_or_default();
                Err(self
                    .failure(format!("printed no single `s SATISFIABLE` or `s UNSATISFIABLE` line ({status}){said}")))
            }
        }
    }
}
