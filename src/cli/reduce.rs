//! `reduce`: a classic hard problem as a graph and a schema, and a witness as its solution.

use super::flags::Search;
use super::folder::{self, Notation};
use super::output;
use super::session::Session;
use super::status::Status;
use super::watchdog::Unknown;
use crate::research::reduce::{
    Argumentation, Assignment, Colouring, ExistsForall, FixedPoints, Lexmax, Reduction, Satisfiability, Solution,
};
use crate::support::error::{Error, Result, Warning, printable};
use crate::syntax::load::Request;
use crate::syntax::{argumentation, bnet, dimacs, text};
use crate::{Format, Inputs, Options, Semantics, Verdict};
use clap::{Args, Subcommand, ValueHint};
use serde_json::json;
use std::collections::BTreeMap;
use std::io::Write;
use std::path::{Path, PathBuf};

/// Turn a colouring, SAT or QBF problem, a Boolean network or an argumentation framework into data and a schema
#[derive(Args)]
#[command(after_help = "Example:\n  shapesat reduce colouring graph.col --colours 4 --output instance")]
pub(super) struct Reduce {
    #[command(subcommand)]
    source: SourceProblem,
}

#[derive(Subcommand)]
enum SourceProblem {
    /// Can a DIMACS graph be coloured with K colours?
    #[command(alias = "coloring", after_help = "Example:\n  shapesat reduce colouring graph.col --colours 4 --solve")]
    Colouring {
        /// The number of colours
        #[arg(short = 'k', long, alias = "colors", value_name = "K")]
        colours: usize,
        #[command(flatten)]
        task: Task,
    },
    /// Is a DIMACS CNF formula satisfiable?
    #[command(after_help = "Example:\n  shapesat reduce sat formula.cnf --to shacl --output instance")]
    Sat(Task),
    /// Is a QDIMACS formula, with one a block and then one e block, false?
    #[command(after_help = "Example:\n  shapesat reduce exists-forall formula.qdimacs --to shex --output instance")]
    ExistsForall(Task),
    /// Is the last variable true in the lexicographically greatest model of a DIMACS CNF formula?
    #[command(after_help = "Example:\n  shapesat reduce lexmax formula.cnf --solve")]
    Lexmax(Task),
    /// Does a Boolean network (.bnet) have a fixed point? `models` lists and counts them
    #[command(after_help = "Example:\n  shapesat reduce network cell.bnet --output instance")]
    Network(Task),
    /// Does an argumentation framework (p af, .apx, .tgf) have a stable extension? `models` lists and counts them
    #[command(after_help = "Example:\n  shapesat reduce argumentation debate.apx --output instance")]
    Argumentation(Task),
}

#[derive(Args)]
struct Task {
    /// The problem; - is standard input
    #[arg(value_hint = ValueHint::FilePath)]
    file: PathBuf,
    /// Write data.nt and the schema into this folder
    #[arg(short, long, value_name = "DIR", value_hint = ValueHint::DirPath)]
    #[arg(required_unless_present_any = ["solve", "witness"])]
    output: Option<PathBuf>,
    /// The language of the schema
    #[arg(long, default_value = "ssl", value_name = "LANGUAGE", ignore_case = true)]
    to: Notation,
    /// Decide the instance, and print a solution; exit status 1 means no
    #[arg(long)]
    solve: bool,
    /// Print the solution in a line of `models --conforming --format json`; exit status 1 if it has none
    #[arg(long, value_name = "FILE", conflicts_with_all = ["solve", "output"], value_hint = ValueHint::FilePath)]
    witness: Option<PathBuf>,
    /// The form of what is printed
    #[arg(long, default_value = "text", ignore_case = true)]
    format: Format,
    #[command(flatten)]
    search: Search,
}

impl Reduce {
    pub(super) fn run(&self, session: &Session) -> Result<Status> {
        let mut warnings = Vec::new();
        let (task, reduction) = self.source.read(&mut warnings)?;
        session.warn(&warnings)?;
        match (&task.witness, &task.output) {
            (Some(witness), _) => task.read_back(&*reduction, witness),
            (None, Some(folder)) => task.write(&*reduction, folder, session),
            (None, None) => task.write(&*reduction, output::scratch_folder()?.path(), session),
        }
    }
}

impl SourceProblem {
    fn read(&self, warnings: &mut Vec<Warning>) -> Result<(&Task, Box<dyn Reduction>)> {
        let (Self::Colouring { task, .. }
        | Self::Sat(task)
        | Self::ExistsForall(task)
        | Self::Lexmax(task)
        | Self::Network(task)
        | Self::Argumentation(task)) = self;
        let is_dimacs = !matches!(self, Self::Network(_) | Self::Argumentation(_));
        let source = if is_dimacs { dimacs::open(&task.file) } else { text::read(&task.file) }?;
        let reduction: Box<dyn Reduction> = match self {
            Self::Colouring { colours, .. } => {
                Box::new(Colouring::new(dimacs::read_graph(&source, warnings)?, *colours)?)
            }
            Self::Sat(_) => Box::new(Satisfiability(dimacs::read_cnf(&source, warnings)?)),
            Self::ExistsForall(_) => Box::new(ExistsForall(dimacs::read_qdimacs(&source, warnings)?)),
            Self::Lexmax(_) => Box::new(Lexmax::new(dimacs::read_cnf(&source, warnings)?)?),
            Self::Network(_) => Box::new(FixedPoints(bnet::read(&source)?)),
            Self::Argumentation(_) => {
                Box::new(Argumentation(argumentation::read(&source, text::extension(&task.file).as_deref())?))
            }
        };
        Ok((task, reduction))
    }
}

impl Task {
    fn write(&self, reduction: &dyn Reduction, folder: &Path, session: &Session) -> Result<Status> {
        let request = folder::write(folder, reduction, self.to.into(), None)?;
        if self.solve {
            return self.decide(reduction, request, session);
        }
        match reduction.listed() {
            Some(solutions) => folder::announce_with(&request, Semantics::Brave, self.format, |files| {
                format!("To list its {solutions}:\n  shapesat models{files}")
            }),
            None => folder::announce(&request, Semantics::Brave, self.format),
        }
    }

    fn decide(&self, reduction: &dyn Reduction, request: Request, session: &Session) -> Result<Status> {
        if self.format == Format::Json {
            let render = Box::new(|reason: &str| format!("{}\n", json!({"verdict": "unknown", "reason": reason})));
            session.if_unknown(Unknown { path: None, render });
        }
        let options = self.search.apply(Options { semantics: Some(Semantics::Brave), ..session.options() })?;
        let (schema, graph) = Inputs::from_request(request).cancel(session.cancel.clone()).load()?;
        let (verdict, witness) = schema.validate_with(&graph, &options, |it| {
            // With no targets, the answer no means that there is no correct assignment to show.
            let has_witness = it.verdict() == Verdict::Conforms || reduction.listed().is_none();
            Ok((it.verdict(), if has_witness { it.witness()? } else { Vec::new() }))
        })?;
        let mut assignment = Assignment::default();
        witness.iter().for_each(|pair| assignment.insert(&pair.shape.to_string(), &pair.node.to_string()));
        let solution = reduction.solution(&assignment);
        if verdict == Verdict::Conforms && solution.is_none() {
            return Err(Error::refused("the witness does not solve the source problem, which is a bug in shapesat"));
        }
        let answer = reduction.answer(verdict == Verdict::Conforms);
        self.print(json!({"verdict": verdict.to_string(), "answer": answer}), solution)?;
        Ok(verdict.into())
    }

    fn read_back(&self, reduction: &dyn Reduction, witness: &Path) -> Result<Status> {
        #[derive(serde::Deserialize)]
        struct Line {
            assignment: BTreeMap<String, Vec<String>>,
        }
        let source = text::read(witness)?;
        let first = serde_json::Deserializer::from_str(&source.text).into_iter::<Line>().next();
        let line = first.map_or(Err("it is empty".into()), |line| line.map_err(|error| error.to_string())).map_err(
            |cause| {
                Error::input(format!("{} has no assignment: {cause}", source.name))
                    .help("write one with: models --conforming --limit 1 --format json")
            },
        )?;
        let mut assignment = Assignment::default();
        for (name, nodes) in &line.assignment {
            nodes.iter().for_each(|node| assignment.insert(name, node));
        }
        let solution = reduction.solution(&assignment);
        let (status, answer) = match solution {
            Some(_) => (Status::Success, "read from the assignment"),
            None => (Status::Failure, "the assignment gives no solution"),
        };
        self.print(json!({ "answer": answer }), solution)?;
        Ok(status)
    }

    /// As text, the answer is a DIMACS comment, followed by the lines of the solution.
    fn print(&self, mut fields: serde_json::Value, solution: Option<Solution>) -> Result<()> {
        let mut lines = format!("c {}\n", fields["answer"].as_str().unwrap_or_default());
        match solution {
            Some(Solution::Colouring(colours)) => {
                lines.extend((1..).zip(&colours).map(|(vertex, colour)| format!("l {vertex} {colour}\n")));
                fields["colouring"] = colours.into();
            }
            Some(Solution::Valuation(literals)) => {
                let numbers: Vec<i32> = literals.iter().map(|lit| lit.to_ipasir()).collect();
                lines += &format!("v {}0\n", numbers.iter().map(|number| format!("{number} ")).collect::<String>());
                fields["valuation"] = numbers.into();
            }
            Some(Solution::State(state)) => {
                lines.extend(state.iter().map(|(name, value)| format!("v {name} {}\n", u8::from(*value))));
                fields["state"] = state.into_iter().collect();
            }
            Some(Solution::Extension(names)) => {
                lines +=
                    &format!("w{}\n", names.iter().map(|name| format!(" {}", printable(name))).collect::<String>());
                fields["extension"] = names.into();
            }
            None => {}
        }
        let text = if self.format == Format::Json { format!("{fields}\n") } else { lines };
        output::tolerate_closed_pipe(output::write(None, |out| Ok(out.write_all(text.as_bytes())?)))
    }
}
