//! `bench`: a manifest of instances under several contenders, with checked answers and scores.

use super::console::say;
use super::flags::seconds;
use super::output;
use super::session::Session;
use super::status::Status;
use crate::Format;
use crate::Semantics;
use crate::research::bench::{
    self, Contender, Encoding, Entry, Log, Manifest, PLACEHOLDERS, Plan, Progress, Record, Summary,
};
use crate::research::reading::Reading;
use crate::support::error::{Error, Result, printable};
use crate::support::process::{Limits, Template, split_name};
use crate::syntax::text;
use clap::{Args, ValueHint};
use indicatif::{ProgressBar, ProgressStyle};
use regex::Regex;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::time::Duration;

/// Time a manifest of instances under back ends, flags and outside commands, and check the answers
#[derive(Args)]
#[command(after_help = AFTER_HELP)]
pub(super) struct Bench {
    /// The manifest
    #[arg(default_value = "bench-instances/manifest.json", value_hint = ValueHint::FilePath)]
    manifest: PathBuf,
    /// Run these sets of the manifest, or all [default: quick if there is one, else all]
    #[arg(long, value_name = "SET,...", value_delimiter = ',')]
    set: Vec<String>,
    /// Run only the instances whose name matches
    #[arg(long, value_name = "REGEX")]
    only: Option<Regex>,
    /// Run only these of the semantics that each instance lists
    #[arg(long, value_name = "SEMANTICS,...", value_delimiter = ',', ignore_case = true)]
    semantics: Vec<Semantics>,
    /// Run every N-th instance, starting from the I-th; I is from 1 to N
    #[arg(long, value_name = "I/N", default_value = "1/1", value_parser = shard)]
    shard: (usize, usize),
    /// The limit for one run; --timeout limits the whole command
    #[arg(long, value_name = "SECONDS", default_value = "60", value_parser = seconds)]
    time_limit: Duration,
    /// The limit on the resident memory of one run
    #[arg(long, value_name = "MB", default_value = "4096")]
    memory_limit: u64,
    /// Add each result to this .csv or .jsonl file, and do not repeat the runs that it has
    #[arg(short, long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    output: Option<PathBuf>,
    /// Draw a cactus plot as SVG
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    plot: Option<PathBuf>,
    /// The form of the summary
    #[arg(long, default_value = "text", ignore_case = true)]
    format: Format,
    /// Run nothing, but score these results files together; --output then receives them all
    #[arg(long, value_name = "FILE", num_args = 1.., value_hint = ValueHint::FilePath)]
    #[arg(conflicts_with_all = ["manifest", "set", "only", "semantics", "shard", "solver", "config", "command"])]
    merge: Vec<PathBuf>,
    /// The folder that the manifest's paths start from [default: its own]
    #[arg(long, value_name = "DIR", value_hint = ValueHint::DirPath)]
    root: Option<PathBuf>,
    /// Keep the generated instances in this folder
    #[arg(long, value_name = "DIR", value_hint = ValueHint::DirPath)]
    keep: Option<PathBuf>,
    /// Run shapesat with each of these back ends
    #[arg(long, value_name = "SOLVER,...", value_delimiter = ',', help_heading = "Contenders")]
    #[arg(value_parser = ["auto", "cadical", "kissat", "varisat"])]
    solver: Vec<String>,
    /// Run shapesat with more flags; repeatable [default, without --solver: shapesat=]
    #[arg(long, value_name = "NAME=FLAGS", help_heading = "Contenders")]
    config: Vec<String>,
    /// Also run an outside command, with no shell; repeatable
    #[arg(long, value_name = "[NAME=]COMMAND", help_heading = "Contenders")]
    command: Vec<String>,
    /// Have shapesat write its full JSON report, and not just find the verdict
    #[arg(long, help_heading = "Contenders")]
    report: bool,
    #[command(flatten)]
    reading: Reading,
}

const AFTER_HELP: &str = "\
An outside command names its input by placeholders, and skips the instances that lack it:
  {data} {schema} {map} {semantics}   the instance as it is
  {shacl} {shex}                      the schema, if it is in that language
  {asp} {cnf}                         the question from export or encode, for an ASP or SAT solver
  {qdimacs}                           the source of a generated QBF, for a QBF solver

The exit status is 1 if an answer is wrong, or two answers contradict each other.

Example:
  shapesat bench --set quick --solver cadical,varisat --command 'clingo -q {asp}' -o results.csv --plot cactus.svg";

fn shard(text: &str) -> Result<(usize, usize), &'static str> {
    let parts = text.split_once('/').and_then(|(index, count)| Some((index.parse().ok()?, count.parse().ok()?)));
    parts.filter(|&(index, count)| (1..=count).contains(&index)).ok_or("expected I/N with I from 1 to N, such as 2/8")
}

impl Bench {
    pub(super) fn run(&self, session: &Session) -> Result<Status> {
        let plot = self.plot.as_deref().map(|path| output::Output::open(Some(path))).transpose()?;
        let records = if self.merge.is_empty() { self.measure(session)? } else { self.merged()? };
        let summary = Summary::new(&records);
        if let Some(mut plot) = plot {
            plot.write_all(bench::cactus(&summary).as_bytes())?;
            plot.finish()?;
        }
        let text = match self.format {
            Format::Text => summary.text(),
            Format::Json => format!("{}\n", serde_json::json!(summary)),
        };
        output::tolerate_closed_pipe(output::write(None, |out| Ok(out.write_all(text.as_bytes())?)))?;
        Ok(if summary.has_faults() { Status::Failure } else { Status::Success })
    }

    fn merged(&self) -> Result<Vec<Record>> {
        let records = bench::merge(&self.merge)?;
        if let Some(path) = &self.output {
            let encoding = Encoding::of(path)?;
            output::write(Some(path), |out| Ok(encoding.write(&records, out)?))?;
        }
        Ok(records)
    }

    fn measure(&self, session: &Session) -> Result<Vec<Record>> {
        let manifest = Manifest::read(&*text::read(&self.manifest)?)?;
        let beside = self.manifest.parent().filter(|parent| !parent.as_os_str().is_empty());
        let semantics: Vec<_> = Semantics::ALL
            .into_iter()
            .filter(|one| self.semantics.is_empty() || self.semantics.contains(one))
            .collect();
        let mut plan = Plan {
            entries: self.select(&manifest)?,
            semantics: &semantics,
            contenders: &self.contenders(session)?,
            limits: Limits { time: self.time_limit, megabytes: self.memory_limit },
            root: self.root.as_deref().or(beside).unwrap_or(Path::new(".")),
            keep: self.keep.as_deref(),
        };
        if plan.jobs().is_empty() {
            return Err(Error::input("no instance of the manifest fits --set, --only and --semantics"));
        }
        plan.entries = plan.entries.into_iter().skip(self.shard.0 - 1).step_by(self.shard.1).collect();
        let mut log = self.output.as_deref().map(Log::open).transpose()?.unwrap_or_default();
        plan.run(&mut log, &mut Display::new(plan.jobs().len()), &session.cancel)
    }

    fn select<'a>(&self, manifest: &'a Manifest) -> Result<Vec<&'a Entry>> {
        let known = manifest.sets();
        let default = if known.contains("quick") && self.only.is_none() { "quick" } else { "all" };
        let sets: Vec<&str> =
            if self.set.is_empty() { vec![default] } else { self.set.iter().map(String::as_str).collect() };
        if let Some(unknown) = sets.iter().find(|&&set| set != "all" && !known.contains(set)) {
            let known: Vec<&str> = known.into_iter().chain(["all"]).collect();
            return Err(Error::input(format!("the manifest has no set {unknown:?}"))
                .help(format!("it has {}", known.join(", "))));
        }
        let in_sets = |entry: &&Entry| sets.iter().any(|&set| set == "all" || entry.sets.iter().any(|own| own == set));
        let named = |entry: &&Entry| self.only.as_ref().is_none_or(|pattern| pattern.is_match(&entry.name));
        Ok(manifest.instances.iter().filter(in_sets).filter(named).collect())
    }

    fn contenders(&self, session: &Session) -> Result<Vec<Contender>> {
        let mut configs: Vec<String> = self.solver.iter().map(|solver| format!("{solver}=--solver {solver}")).collect();
        configs.extend_from_slice(&self.config);
        if configs.is_empty() {
            configs.push("shapesat=".into());
        }
        let mut contenders = configs.iter().map(|config| self.own(config, session)).collect::<Result<Vec<_>>>()?;
        for command in &self.command {
            contenders.push(Contender::Outside {
                template: Template::parse(command, &PLACEHOLDERS)?,
                reading: self.reading.clone(),
            });
        }
        super::flags::require_distinct(contenders.iter().map(Contender::name))?;
        Ok(contenders)
    }

    /// The shared flags apply where the configuration does not set them itself.
    fn own(&self, config: &str, session: &Session) -> Result<Contender> {
        let parts = split_name(config).and_then(|(name, flags)| Some((name.to_owned(), shlex::split(flags)?)));
        let (name, mut flags) = parts.ok_or_else(|| {
            Error::input(format!("{config:?} is not NAME=FLAGS"))
                .help("for example: --config 'plain=--disable symmetry'")
        })?;
        let sets = |flags: &[String], flag: &str| flags.iter().any(|word| word.split('=').next() == Some(flag));
        let threads = session.common.threads.map(|threads| threads.to_string());
        let seed = session.common.seed.map(|seed| seed.to_string());
        for (flag, value) in
            [("--threads", threads), ("--seed", seed), ("--format", self.report.then(|| "json".into()))]
        {
            flags.extend(value.filter(|_| !sets(&flags, flag)).map(|value| format!("{flag}={value}")));
        }
        if !sets(&flags, "--format") && !sets(&flags, "--quiet") {
            flags.push("--quiet".into());
        }
        let words = ["shapesat", "validate", "--schema", "-"].into_iter().chain(flags.iter().map(String::as_str));
        <super::Arguments as clap::Parser>::try_parse_from(words).map_err(|error| {
            let cause = error.to_string();
            Error::input(format!(
                "--config {name}: {}",
                cause.lines().next().unwrap_or_default().trim_start_matches("error: ")
            ))
        })?;
        Ok(Contender::Own { name, flags })
    }
}

/// A line for each finished run and, on a terminal, a bar below them.
struct Display {
    bar: ProgressBar,
    total: usize,
}

impl Display {
    fn new(total: usize) -> Self {
        let style = ProgressStyle::with_template("{bar:30} {pos}/{len} {elapsed} {wide_msg}");
        let bar = ProgressBar::new(total as u64).with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()));
        bar.enable_steady_tick(Duration::from_millis(500));
        Self { bar, total }
    }
}

impl Progress for Display {
    fn working_on(&mut self, what: String) {
        self.bar.set_message(printable(&what));
    }

    fn finished(&mut self, record: &Record, resumed: bool) {
        self.bar.inc(1);
        let (done, note) = (self.bar.position(), if resumed { " (from the results file)" } else { "" });
        self.bar.suspend(|| say(format_args!("[{done}/{}] {}{note}", self.total, printable(&record.to_string()))));
    }
}
