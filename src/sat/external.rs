//! Any solver that speaks the SAT competition's format, run once for each request and never through a shell.

use super::Cnf;
use super::solver::{Answer, Engine, Request};
use crate::support::control::Cancel;
use crate::support::draft;
use crate::support::error::{Error, ErrorKind, Result};
use crate::support::process::{self, End, Limits};
use std::ffi::OsString;
use std::io::{BufWriter, Write};
use std::path::Path;
use std::process::Command;

pub(super) struct External {
    words: Vec<String>,
    cancel: Cancel,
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
        Ok(command)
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
        let folder = draft::folder(&std::env::temp_dir())?;
        let formula = folder.path().join("formula.cnf");
        let mut asked = cnf.clone();
        request.any_of.into_iter().for_each(|clause| asked.add(clause.iter().copied()));
        let mut file = BufWriter::new(std::fs::File::create(&formula)?);
        asked.write_dimacs(request.assumptions, &mut file)?;
        file.flush()?;

        let finished =
            process::run_keeping(self.command(&formula)?, Limits::NONE, usize::MAX, &self.cancel).map_err(|error| {
                match error.kind() {
                    ErrorKind::Io => self.failure(format!("could not be started: {error}")),
                    _ => error,
                }
            })?;
        let lines = finished.stdout.lines();
        let mut claims: Vec<&str> = lines.filter_map(|line| line.strip_prefix("s ")).map(str::trim).collect();
        claims.dedup();
        // A refutation cannot be checked, so an answer counts only from a run that ended as such a run should.
        match (&claims[..], finished.end) {
            (["SATISFIABLE"], End::Exited(0 | 10)) => {
                Ok(Answer::Model(self.read_model(&finished.stdout, cnf.variable_count())?))
            }
            (["UNSATISFIABLE"], End::Exited(0 | 20)) => Ok(Answer::Core(request.assumptions.to_vec())),
            (["UNKNOWN"], _) => Err(Error::limit("the solver command answered UNKNOWN")),
            ([claim @ ("SATISFIABLE" | "UNSATISFIABLE")], _) => {
                Err(self.failure(format!("printed {claim}, but did not end accordingly ({})", finished.complaint())))
            }
            _ => Err(self.failure(format!(
                "printed no single `s SATISFIABLE` or `s UNSATISFIABLE` line ({})",
                finished.complaint()
            ))),
        }
    }
}
