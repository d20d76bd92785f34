//! What kind of schema this is, and whether the semantics differ on a graph.

use super::loaded::{Graph, Schema};
use super::options::Options;
use super::validation::nothing_targeted;
use crate::report::inspect::{self, Comparison, Profile};
use crate::report::picture::Medium;
use crate::support::error::{Result, Warning};

/// A schema's recursion and, with a graph, what each semantics says of it.
///
/// ```
/// use shapesat::{Graph, Options, Schema};
///
/// let schema = Schema::from_file("examples/suppliers/shapes.ttl")?;
/// assert!(schema.inspect(None, &Options::default())?.text().contains("recursive"));
///
/// let graph = Graph::from_file("examples/suppliers/data.ttl")?;
/// assert!(schema.inspect(Some(&graph), &Options::default())?.json().contains("violates"));
/// # Ok::<(), shapesat::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Inspection {
    schema: Schema,
    brief: bool,
    text: String,
    json: String,
    warnings: Vec<Warning>,
}

impl Inspection {
    /// For people.
    pub fn text(&self) -> String {
        self.text.clone()
    }

    /// One JSON object, on a line.
    pub fn json(&self) -> String {
        self.json.clone()
    }

    /// A picture of which name uses which, for Graphviz to lay out.
    pub fn dot(&self) -> String {
        self.draw(Medium::Dot)
    }

    /// A picture of which name uses which.
    pub fn svg(&self) -> String {
        self.draw(Medium::Svg)
    }

    /// What looks like a mistake on the graph, such as targets that select nothing.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    fn draw(&self, medium: Medium) -> String {
        medium.render(&Profile::new(&self.schema.0).picture(medium.room(self.brief)))
    }
}

impl Schema {
    /// Describes the schema and, if there is a graph, compares the semantics on it.
    pub fn inspect(&self, graph: Option<&Graph>, options: &Options) -> Result<Inspection> {
        let profile = Profile::new(&self.0);
        let describe = |comparison: Option<&Comparison<'_>>, warnings| Inspection {
            schema: self.clone(),
            brief: options.brief,
            text: inspect::text(&profile, comparison, options.listed()),
            json: format!("{}\n", inspect::json(&profile, comparison)),
            warnings,
        };
        let Some(graph) = graph else { return Ok(describe(None, Vec::new())) };
        self.run(graph, options, |instance, job| {
            let comparison = Comparison::new(&instance, &job.settings, &mut job.stats)?;
            let idle = (comparison.target_count == 0).then(|| nothing_targeted(&instance));
            Ok(describe(Some(&comparison), Vec::from_iter(idle)))
        })
    }
}
