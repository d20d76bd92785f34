//! `models`: every correct assignment, a line each, as they are found.

use super::assignment::AssignmentWriter;
use super::flags::{Destination, Format, Inputs, Search};
use super::output::Output;
use super::{Session, Status};
use crate::engine::solve::{self, Semantics, Settings, Stats};
use crate::schema::{Instance, Pair};
use crate::support::error::{Result, Warning};
use clap::Args;
use std::io::Write;
use std::ops::ControlFlow;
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
    /// Accepted as for the other commands; the correct assignments are the same under each semantics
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
    pub(super) fn run(&self, session: &mut Session) -> Result<Status> {
        if let Some(fixpoint @ (Semantics::Lfp | Semantics::Gfp)) = self.semantics {
            let advice = format!("for the {fixpoint} assignment alone, use: consequences --semantics {fixpoint}");
            session
                .warn(&[Warning::new("models lists every correct assignment, whatever the semantics").help(advice)])?;
        }
        let settings = self.search.settings(session)?;
        let mut output = self.destination.open()?;
        let loaded = self.inputs.load(session)?;
        let instance = Instance::new(&loaded.schema, &loaded.graph, &session.cancel)?;
        if self.count {
            writeln!(
                output,
                "{}",
                solve::count(&instance, self.conforming, self.limit, &settings, &mut session.stats)?
            )?;
        } else if self.limit != Some(0) {
            with_prompt_lines(&mut output, |emit| self.list(&instance, &settings, &mut session.stats, emit))?;
        }
        output.finish()?;
        Ok(Status::Success)
    }

    fn list(&self, instance: &Instance<'_>, settings: &Settings, stats: &mut Stats, emit: Emit<'_>) -> Result<()> {
        let writer = AssignmentWriter::new(instance);
        let (mut line, mut listed) = (Vec::new(), 0);
        solve::models(instance, self.conforming, settings, stats, &mut |pairs: &[Pair]| {
            line.clear();
            listed += 1;
            if self.format == Format::Json {
                line.extend(b"{\"assignment\": ");
                writer.json(pairs, &mut line)?;
                line.push(b'}');
            } else {
                write!(line, "model {listed}: ")?;
                writer.text(pairs, "; ", &mut line)?;
            }
            line.push(b'\n');
            emit(&line)?;
            Ok(if Some(listed) == self.limit { ControlFlow::Break(()) } else { ControlFlow::Continue(()) })
        })
    }
}

type Emit<'a> = &'a dyn Fn(&[u8]) -> Result<()>;

/// Lets `work` emit whole lines. They are buffered while they come fast, and none waits on a long search.
fn with_prompt_lines(output: &mut Output, work: impl FnOnce(Emit<'_>) -> Result<()>) -> Result<()> {
    let output = Mutex::new(output);
    let lock = || output.lock().unwrap_or_else(PoisonError::into_inner);
    let (working, done) = mpsc::channel::<()>();
    let result = std::thread::scope(|scope| {
        scope.spawn(move || {
            // A failed flush keeps its bytes, so the error comes again where it can be returned.
            while done.recv_timeout(FLUSH_INTERVAL) == Err(RecvTimeoutError::Timeout) && lock().flush().is_ok() {}
        });
        let _working = working;
        work(&|line| Ok(lock().write_all(line)?))
    });
    let flushed = lock().flush();
    result.and(flushed.map_err(Into::into))
}
