//! The correct assignments: each of them, their number, and what they have in common.

use super::loaded::{Graph, Schema};
use super::options::Options;
use crate::engine::solve::{self, Selection, Semantics};
use crate::report::assignment::AssignmentWriter;
use crate::report::listing::ListingWriter;
use crate::schema::{self, Instance, ShapeName};
use crate::support::error::Result;
use num_bigint::BigUint;
use oxrdf::Term;
use std::fmt;
use std::io::Write;
use std::ops::ControlFlow;

pub use crate::report::assignment::Format;

/// A shape name at a node.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Pair {
    /// The name.
    pub shape: ShapeName,
    /// A node of the graph, or a constant of the schema.
    pub node: Term,
}

/// The pairs that hold, sorted by the text of the name and then of the node.
pub type Assignment = Vec<Pair>;

pub(super) fn owned(instance: &Instance<'_>, pairs: &[schema::Pair]) -> Vec<Pair> {
    let owned = |pair: &schema::Pair| Pair {
        shape: instance.schema[pair.name].name.clone(),
        node: instance.domain.view(pair.node).to_term(),
    };
    pairs.iter().map(owned).collect()
}

/// A number of correct assignments, of any size.
///
/// ```
/// use shapesat::{Inputs, Schema};
///
/// // At each of 70 loops the name is free to hold or not.
/// let schema = Schema::from_text("s.ssl", "shape S = exists <urn:p> . S")?;
/// let loops: String = (0..70).map(|node| format!("<urn:{node}> <urn:p> <urn:{node}> .\n")).collect();
/// let count = schema.count(&Inputs::new().data_text("loops.nt", loops).load_graph()?, &Default::default())?;
/// assert_eq!(count.to_u128(), Some(1 << 70));
/// assert_eq!(count.to_string(), "1180591620717411303424");
/// # Ok::<(), shapesat::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Count(BigUint);

impl Count {
    /// The number, if it fits.
    pub fn to_u128(&self) -> Option<u128> {
        u128::try_from(&self.0).ok()
    }

    /// The number in base 256, lowest digit first.
    pub fn to_le_bytes(&self) -> Vec<u8> {
        self.0.to_bytes_le()
    }
}

impl fmt::Display for Count {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

impl Schema {
    /// The `lfp` or `gfp` assignment, the union of all correct assignments (`brave`), or their
    /// intersection (`cautious`), or the same of the stable ones. `None` if there are none.
    /// Under `well-founded`, the pairs that are true.
    pub fn consequences(&self, graph: &Graph, options: &Options) -> Result<Option<Assignment>> {
        self.run(graph, options, |instance, job| {
            let pairs = solve::consequences(&instance, job.semantics, &job.settings, &mut job.stats)?;
            Ok(pairs.map(|pairs| owned(&instance, &pairs.holding)))
        })
    }

    /// The well-founded model: the pairs that are true, and those that are undefined. All others are false.
    ///
    /// ```
    /// use shapesat::{Inputs, Schema};
    ///
    /// // A player who cannot move loses. From c the game never ends.
    /// let schema = Schema::from_text("s.ssl", "shape Win = exists <urn:move> . not Win")?;
    /// let moves = "<urn:a> <urn:move> <urn:b> .\n<urn:c> <urn:move> <urn:c> .";
    /// let graph = Inputs::new().data_text("moves.nt", moves).load_graph()?;
    /// let (won, drawn) = schema.well_founded(&graph, &Default::default())?;
    /// assert_eq!([won[0].node.to_string(), drawn[0].node.to_string()], ["<urn:a>", "<urn:c>"]);
    /// # Ok::<(), shapesat::Error>(())
    /// ```
    pub fn well_founded(&self, graph: &Graph, options: &Options) -> Result<(Assignment, Assignment)> {
        self.run(graph, options, |instance, job| {
            let model = solve::consequences(&instance, Semantics::WellFounded, &job.settings, &mut job.stats)?
                .unwrap_or_default();
            Ok((owned(&instance, &model.holding), owned(&instance, &model.undefined)))
        })
    }

    /// Writes the [`Self::consequences`] as the command would, and says whether a correct assignment exists.
    pub fn write_consequences(
        &self,
        graph: &Graph,
        options: &Options,
        format: Format,
        mut out: impl Write,
    ) -> Result<bool> {
        self.run(graph, options, |instance, job| {
            let pairs = solve::consequences(&instance, job.semantics, &job.settings, &mut job.stats)?;
            AssignmentWriter::new(&instance, format).consequences(job.semantics, pairs.as_ref(), &mut out)?;
            Ok(pairs.is_some())
        })
    }

    /// Hands each correct assignment to `visit` as it is found, until `visit` breaks.
    ///
    /// ```
    /// use shapesat::{Inputs, Schema};
    /// use std::ops::ControlFlow;
    ///
    /// let schema = Schema::from_text("s.ssl", "shape S = exists <urn:p> . S")?;
    /// let graph = Inputs::new().data_text("loop.nt", "<urn:a> <urn:p> <urn:a> .").load_graph()?;
    /// let mut sizes = Vec::new();
    /// schema.models(&graph, &Default::default(), |assignment| {
    ///     sizes.push(assignment.len());
    ///     ControlFlow::Continue(())
    /// })?;
    /// sizes.sort();
    /// assert_eq!(sizes, [0, 1]);
    /// # Ok::<(), shapesat::Error>(())
    /// ```
    pub fn models(
        &self,
        graph: &Graph,
        options: &Options,
        mut visit: impl FnMut(Assignment) -> ControlFlow<()>,
    ) -> Result<()> {
        self.run(graph, options, |instance, job| {
            solve::models(&instance, &self.selection(options)?, &job.settings, &mut job.stats, &mut |model| {
                Ok(visit(owned(&instance, &Vec::from_iter(model.pairs()))))
            })
        })
    }

    /// Writes the [`Self::models`] as the command would. Each call to `out` has only whole lines.
    pub fn write_models(&self, graph: &Graph, options: &Options, format: Format, mut out: impl Write) -> Result<()> {
        self.run(graph, options, |instance, job| {
            let selection = self.selection(options)?;
            let mut writer = ListingWriter::new(&instance, &selection, format);
            solve::models(&instance, &selection, &job.settings, &mut job.stats, &mut |model| {
                out.write_all(writer.line(model))?;
                Ok(ControlFlow::Continue(()))
            })
        })
    }

    /// The number of correct assignments, or [`Options::limit`] if there are more.
    ///
    /// ```
    /// use shapesat::{Inputs, Options, Schema};
    ///
    /// let schema = Schema::from_text("s.ssl", "shape A = A  shape B = B  shape Both = A and B")?;
    /// let graph = Inputs::new().data_text("loop.nt", "<urn:a> <urn:p> <urn:a> .").load_graph()?;
    /// let mut options = Options::default();
    /// assert_eq!(schema.count(&graph, &options)?.to_u128(), Some(4));
    /// options.projection = vec!["Both".into()];
    /// assert_eq!(schema.count(&graph, &options)?.to_u128(), Some(2));
    /// # Ok::<(), shapesat::Error>(())
    /// ```
    pub fn count(&self, graph: &Graph, options: &Options) -> Result<Count> {
        self.run(graph, options, |instance, job| {
            solve::count(&instance, &self.selection(options)?, &job.settings, &mut job.stats).map(Count)
        })
    }

    fn selection(&self, options: &Options) -> Result<Selection> {
        let mut shown = options.projection.iter().map(|word| self.0.look_up(word)).collect::<Result<Vec<_>>>()?;
        shown.sort_unstable();
        Ok(Selection {
            conforming: options.conforming,
            stable: options.stable || options.semantics.is_some_and(Semantics::is_stable),
            shown: Some(shown).filter(|shown| !shown.is_empty()),
            limit: options.limit,
        })
    }
}
