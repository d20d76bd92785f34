//! `models`: every correct assignment, a line each, as they are found.

use super::flags::{Destination, Search};
use super::inputs::Inputs;
use super::output::Output;
use super::session::Session;
use super::status::Status;
use crate::{Format, Options, Result, Semantics, Warning};
use clap::Args;
use std::io::{self, Write};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Mutex, PoisonError};
use std::time::Duration;

/// List every correct assignment of shape names to nodes, one a line
#[derive(Args)]
#[command(after_help = "Example:\n  shapesat models --schema schema.ssl --data data.ttl --conforming --limit 10")]
pub(super) struct Models {
    #[command(flatten)]
    inputs: Inputs,
    /// Print only their number
    #[arg(long)]
    count: bool,
    /// Stop after this many
    #[arg(long, value_name = "N")]
    limit: Option<u64>,
    /// Keep only those in which every target holds
    #[arg(long)]
    conforming: bool,
    /// Keep only the stable ones, in which nothing holds only because of itself
    #[arg(long)]
    stable: bool,
    /// Show only this shape name, and take assignments that agree on the shown names as one; repeatable
    #[arg(long = "shape", value_name = "NAME")]
    projection: Vec<String>,
    /// Accepted as for the other commands; a stable semantics means --stable, and the others change nothing
    #[arg(long, hide = true, ignore_case = true)]
    semantics: Option<Semantics>,
    /// The form of each line
    #[arg(long, default_value = "text", ignore_case = true)]
    format: Format,
    #[command(flatten)]
    destination: Destination,
    #[command(flatten)]
    search: Search,
}

/// The longest that a line waits in the buffer.
const FLUSH_INTERVAL: Duration = Duration::from_millis(25);

impl Models {
    pub(super) fn run(&self, session: &Session) -> Result<Status> {
        if let Some(fixpoint @ (Semantics::Lfp | Semantics::Gfp | Semantics::WellFounded)) = self.semantics {
            let advice = format!("for the {fixpoint} assignment alone, use: consequences --semantics {fixpoint}");
            session
                .warn(&[Warning::new("models lists every correct assignment, whatever the semantics").help(advice)])?;
        }
        let Self { conforming, stable, limit, semantics, .. } = *self;
        let projection = self.projection.clone();
        let options =
            self.search.apply(Options { conforming, stable, projection, limit, semantics, ..session.options() })?;
        let mut output = self.destination.open()?;
        let (schema, graph) = self.inputs.load(session)?;
        if self.count {
            writeln!(output, "{}", schema.count(&graph, &options)?)?;
        } else {
            with_prompt_lines(&mut output, |lines| schema.write_models(&graph, &options, self.format, lines))?;
        }
        output.finish()?;
        Ok(Status::Success)
    }
}

/// An output that a second thread can flush between two writes.
#[derive(Clone, Copy)]
struct Lines<'a, 'o>(&'a Mutex<&'o mut Output>);

impl Write for Lines<'_, '_> {
    fn write(&mut self, lines: &[u8]) -> io::Result<usize> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).write_all(lines).map(|()| lines.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).flush()
    }
}

/// Lets `work` write whole lines. They are buffered while they come fast, and none waits on a long search.
fn with_prompt_lines(output: &mut Output, work: impl FnOnce(Lines<'_, '_>) -> Result<()>) -> Result<()> {
    let output = Mutex::new(output);
    let mut lines = Lines(&output);
    let (working, done) = mpsc::channel::<()>();
    let result = std::thread::scope(|scope| {
        scope.spawn(move || {
            // A failed flush keeps its bytes, so the error comes again where it can be returned.
            while done.recv_timeout(FLUSH_INTERVAL) == Err(RecvTimeoutError::Timeout) && lines.flush().is_ok() {}
        });
        let _working = working;
        work(lines)
    });
    let flushed = lines.flush();
    result.and(flushed.map_err(Into::into))
}
