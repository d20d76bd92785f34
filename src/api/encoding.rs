//! A question in the language of another solver.

use super::loaded::{Graph, Schema};
use super::options::Options;
use crate::engine::solve::{self, Query};
use crate::report::dimacs;
use crate::research::export::write_asp;
use crate::sat::cubes;
use crate::schema::Instance;
use crate::support::control::Cancel;
use crate::support::error::Result;
use std::io::Write;

/// A question as clauses, for any SAT tool.
///
/// ```
/// use shapesat::{Inputs, Query, Schema};
///
/// let schema = Schema::from_text("s.ssl", "shape S = exists <urn:p> . S")?;
/// let graph = Inputs::new().data_text("loop.nt", "<urn:a> <urn:p> <urn:a> .").load_graph()?;
/// let mut dimacs = Vec::new();
/// schema.encode(&graph, Query::Models, &Default::default())?.write_dimacs(&mut dimacs)?;
/// assert!(dimacs.starts_with(b"c atom 1 S <urn:a>\np cnf"));
/// # Ok::<(), shapesat::Error>(())
/// ```
pub struct Encoding<'a> {
    instance: Instance<'a>,
    formula: solve::Encoding,
    cancel: Cancel,
}

impl Encoding<'_> {
    /// Writes DIMACS CNF, with a line `c atom VARIABLE SHAPE NODE` for each pair that has a variable.
    pub fn write_dimacs(&self, mut out: impl Write) -> Result<()> {
        dimacs::write_atoms(&self.instance, &self.formula, &mut out)?;
        Ok(self.formula.cnf.write_dimacs(&[], &mut out)?)
    }

    /// Writes the same atoms and clauses as one JSON object.
    pub fn write_json(&self, mut out: impl Write) -> Result<()> {
        Ok(dimacs::write_json(&self.instance, &self.formula, &mut out)?)
    }

    /// Splits the formula into this many DIMACS texts. It is satisfiable exactly when one of them is.
    pub fn cubes(&self, count: usize) -> Result<impl Iterator<Item = Result<Vec<u8>>>> {
        let (cubes, mut atoms) = (cubes::split(&self.formula.cnf, count.max(1), &self.cancel)?, Vec::new());
        dimacs::write_atoms(&self.instance, &self.formula, &mut atoms)?;
        Ok((0..count.max(1)).map(move |index| {
            self.cancel.check()?;
            Ok(dimacs::cube(&self.formula.cnf, &atoms, cubes.get(index).map(Vec::as_slice), index + 1, count)?)
        }))
    }
}

impl Schema {
    /// A question as one exact formula.
    pub fn encode<'a>(&'a self, graph: &'a Graph, query: Query, options: &Options) -> Result<Encoding<'a>> {
        self.run(graph, options, |instance, job| {
            let formula = solve::encode(&instance, query, &job.settings, &mut job.stats)?;
            Ok(Encoding { instance, formula, cancel: options.cancel.clone() })
        })
    }

    pub(crate) fn write_asp(&self, graph: &Graph, query: Query, options: &Options, mut out: impl Write) -> Result<()> {
        self.run(graph, options, |instance, job| write_asp(&instance, query, &job.settings.cancel, &mut out))
    }
}
