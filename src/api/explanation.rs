//! Why a verdict is what it is.

use super::loaded::{Graph, Schema};
use super::options::Options;
use crate::report::explain::{self, Question};
use crate::report::picture::Medium;
use crate::schema::{Instance, Pair};
use crate::support::error::Result;

const EXPLAINED: u64 = 5;

/// Why a graph conforms or not, in words, as JSON or as a picture.
///
/// ```
/// use shapesat::{Graph, Options, Schema, Semantics};
///
/// let schema = Schema::from_file("examples/suppliers/shapes.ttl")?;
/// let graph = Graph::from_file("examples/suppliers/data.ttl")?;
/// let mut options = Options::default();
/// options.semantics = Some(Semantics::Lfp);
/// let explanation = schema.explain_node(&graph, ":Trusted", ":bakery", &options)?;
/// assert!(explanation.text().contains(":mill"));
/// assert!(explanation.svg().contains("<svg"));
/// # Ok::<(), shapesat::Error>(())
/// ```
pub struct Explanation<'a> {
    instance: Instance<'a>,
    account: explain::Explanation,
    options: Options,
}

impl Explanation<'_> {
    /// For people.
    pub fn text(&self) -> String {
        explain::text(&self.instance, &self.account, self.options.listed())
    }

    /// One JSON object, on a line.
    pub fn json(&self) -> String {
        format!("{}\n", explain::json(&self.instance, &self.account))
    }

    /// A picture, for Graphviz to lay out.
    pub fn dot(&self) -> String {
        self.draw(Medium::Dot)
    }

    /// A picture.
    pub fn svg(&self) -> String {
        self.draw(Medium::Svg)
    }

    fn draw(&self, medium: Medium) -> String {
        let brief = self.options.brief;
        medium.render(&explain::picture(&self.instance, &self.account, medium.room(brief), !brief))
    }
}

impl Schema {
    /// Explains the verdict. Near the time limit, a conflict is given as far as it has been minimised.
    pub fn explain<'a>(&'a self, graph: &'a Graph, options: &Options) -> Result<Explanation<'a>> {
        self.account(graph, None, options)
    }

    /// Explains why a shape holds or fails at one node, which need not be a target. Each may be spelt in
    /// N-Triples syntax, as a prefixed name, or by its local name alone.
    pub fn explain_node<'a>(
        &'a self,
        graph: &'a Graph,
        shape: &str,
        node: &str,
        options: &Options,
    ) -> Result<Explanation<'a>> {
        self.account(graph, Some((shape, node)), options)
    }

    fn account<'a>(
        &'a self,
        graph: &'a Graph,
        subject: Option<(&str, &str)>,
        options: &Options,
    ) -> Result<Explanation<'a>> {
        self.run(graph, options, |instance, job| {
            let find =
                |(shape, node)| Result::<_>::Ok(Pair { name: self.0.look_up(shape)?, node: instance.look_up(node)? });
            let question = Question {
                semantics: job.semantics,
                subject: subject.map(find).transpose()?,
                limit: usize::try_from(options.limit.unwrap_or(EXPLAINED).max(1)).unwrap_or(usize::MAX),
                whole: !options.brief,
                settings: &job.settings,
                hurry: &job.settings.hurry,
            };
            let account = explain::explain(&instance, &question, &mut job.stats)?;
            Ok(Explanation { instance, account, options: options.clone() })
        })
    }
}
