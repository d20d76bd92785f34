//! `encode`: a question as DIMACS CNF, for any SAT tool.

use super::flags::{Destination, Format, Inputs, Search};
use super::output::Output;
use super::{Session, Status, cubes};
use crate::engine::solve::{self, Encoding, Query};
use crate::schema::Instance;
use crate::support::error::Result;
use clap::{Args, ValueEnum};
use std::borrow::Cow;
use std::io::{self, Write};

/// Write a question as DIMACS CNF, with a line "c atom VARIABLE SHAPE NODE" for each pair that has a variable
#[derive(Args)]
#[command(
    after_help = "Example:\n  shapesat encode --schema schema.ssl --data data.nt --query brave --output brave.cnf"
)]
pub(super) struct Encode {
    #[command(flatten)]
    inputs: Inputs,
    /// What the formula stands for
    #[arg(long, default_value = "models", ignore_case = true)]
    query: QueryName,
    /// text is DIMACS; json has the same atoms and clauses in one object
    #[arg(long, default_value = "text", ignore_case = true)]
    format: Format,
    /// Split the formula into cube-1.cnf to cube-N.cnf in the folder --output; it is satisfiable exactly when one of them is
    #[arg(long, value_name = "N", requires = "output", conflicts_with = "format")]
    #[arg(value_parser = clap::builder::RangedU64ValueParser::<usize>::new().range(1..=1_000_000))]
    cubes: Option<usize>,
    #[command(flatten)]
    destination: Destination,
    #[command(flatten)]
    search: Search,
}

#[derive(ValueEnum, Clone, Copy, Debug)]
enum QueryName {
    /// Projected on the atoms, its models are the correct assignments
    Models,
    /// Satisfiable exactly when the graph conforms under brave
    Brave,
    /// Satisfiable exactly when some correct assignment fails a target
    Cautious,
}

impl Encode {
    pub(super) fn run(&self, session: &mut Session) -> Result<Status> {
        let settings = self.search.settings(session)?;
        let split = self.destination.output.as_deref().zip(self.cubes);
        split.map_or(Ok(()), |(folder, count)| cubes::prepare(folder, count))?;
        let mut output = Output::open(self.destination.output.as_deref().filter(|_| split.is_none()))?;
        let loaded = self.inputs.load(session)?;
        let instance = Instance::new(&loaded.schema, &loaded.graph, &session.cancel)?;
        let query = match self.query {
            QueryName::Models => Query::Models,
            QueryName::Brave => Query::Brave,
            QueryName::Cautious => Query::Cautious,
        };
        let encoding = solve::encode(&instance, query, &settings, &mut session.stats)?;
        match (split, self.format) {
            (Some((folder, count)), _) => {
                let mut atoms = Vec::new();
                write_atoms(&instance, &encoding, &mut atoms)?;
                cubes::write(folder, count, &atoms, &encoding.cnf, &session.cancel)?;
            }
            (None, Format::Text) => {
                write_atoms(&instance, &encoding, &mut output)?;
                encoding.cnf.write_dimacs(&[], &mut output)?;
            }
            (None, Format::Json) => write_json(&instance, &encoding, &mut output)?,
        }
        output.finish()?;
        Ok(Status::Success)
    }
}

fn shape_names(instance: &Instance<'_>) -> Vec<String> {
    instance.schema.names().map(|name| instance.schema[name].name.to_string()).collect()
}

fn write_atoms(instance: &Instance<'_>, encoding: &Encoding, out: &mut impl Write) -> io::Result<()> {
    let names = shape_names(instance);
    for (pair, variable) in &encoding.atoms {
        let (name, node) = (one_line(&names[pair.name.index()]), one_line(instance.domain.text(pair.node)));
        writeln!(out, "c atom {} {name} {node}", variable.to_ipasir())?;
    }
    Ok(())
}

/// The same term in N-Triples syntax, without any character that some reader takes for a line end.
fn one_line(term: &str) -> Cow<'_, str> {
    let breaks = |c: char| c.is_control() || matches!(c, '\u{2028}' | '\u{2029}');
    if !term.contains(breaks) {
        return term.into();
    }
    term.chars().map(|c| if breaks(c) { format!("\\u{:04X}", u32::from(c)) } else { c.to_string() }).collect()
}

fn write_json(instance: &Instance<'_>, encoding: &Encoding, out: &mut impl Write) -> io::Result<()> {
    let names = shape_names(instance);
    write!(out, "{{\"variables\": {}, \"atoms\": [", encoding.cnf.variable_count())?;
    for (index, (pair, variable)) in encoding.atoms.iter().enumerate() {
        let (shape, node) = (&names[pair.name.index()], instance.domain.text(pair.node));
        let atom = serde_json::json!({"variable": variable.to_ipasir(), "shape": shape, "node": node});
        write!(out, "{}{atom}", if index == 0 { "" } else { ", " })?;
    }
    out.write_all(b"], \"clauses\": [")?;
    for (index, clause) in encoding.cnf.clauses().enumerate() {
        let literals: Vec<i32> = clause.iter().map(|literal| literal.to_ipasir()).collect();
        write!(out, "{}{literals:?}", if index == 0 { "" } else { ", " })?;
    }
    out.write_all(b"]}\n")
}
