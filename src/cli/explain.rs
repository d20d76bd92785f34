//! `explain`: why the verdict is what it is, or why one shape holds or fails at one node.

use super::flags::{Inputs, Search, SemanticsChoice};
use super::presentation::Presentation;
use super::{Session, Status};
use crate::graph::NodeId;
use crate::report::explain::{self, Question};
use crate::schema::{Instance, NameId, Pair, Prefixes};
use crate::support::control::Cancel;
use crate::support::error::{Error, Result, nearest};
use clap::Args;
use std::num::NonZeroUsize;
use std::time::Duration;

/// Of the time that is left, this share, but at least the margin, is kept for writing the answer.
const RESERVE: f64 = 0.1;
const MARGIN: Duration = Duration::from_millis(150);

/// Say why a graph conforms or not, in words or as a picture
#[derive(Args)]
#[command(after_help = "Exits 0 when it has an explanation, whatever the verdict.\n\n\
    Example:\n  shapesat explain --schema shapes.ttl --data data.ttl --shape ex:Person --node ex:alice")]
pub(super) struct Explain {
    #[command(flatten)]
    inputs: Inputs,
    #[command(flatten)]
    semantics: SemanticsChoice,
    /// Explain this node alone, which need not be a target: an IRI, a prefixed name, a blank node or a literal
    #[arg(long, value_name = "TERM", requires = "shape", allow_negative_numbers = true)]
    node: Option<String>,
    /// The shape to explain at --node
    #[arg(long, value_name = "NAME", requires = "node")]
    shape: Option<String>,
    /// Explain at most this many violations
    #[arg(long, value_name = "N", default_value = "5")]
    limit: NonZeroUsize,
    #[command(flatten)]
    presentation: Presentation,
    #[command(flatten)]
    search: Search,
}

impl Explain {
    pub(super) fn run(&self, session: &mut Session) -> Result<Status> {
        let (settings, output) = (self.search.settings(session)?, self.presentation.open(session)?);
        let loaded = self.inputs.load(session)?;
        let instance = Instance::new(&loaded.schema, &loaded.graph, &session.cancel)?;
        let subject = match (&self.shape, &self.node) {
            (Some(shape), Some(node)) => {
                Some(Pair { name: find_name(&instance, shape)?, node: find_node(&instance, node)? })
            }
            _ => None,
        };
        let (semantics, whole) = (self.semantics.for_schema(&loaded.schema), self.presentation.show_all);
        let hurry = &before_the_limit(session);
        let question = Question { semantics, subject, limit: self.limit.get(), whole, settings: &settings, hurry };
        let explanation = explain::explain(&instance, &question, &mut session.stats)?;
        self.presentation.write(
            output,
            |shown| explain::text(&instance, &explanation, shown),
            || explain::json(&instance, &explanation),
            |room| explain::picture(&instance, &explanation, room, whole),
        )
    }
}

fn before_the_limit(session: &Session) -> Cancel {
    let hurry = session.cancel.child();
    if let Some(left) = session.time_left() {
        let alarm = hurry.clone();
        std::thread::spawn(move || {
            std::thread::sleep(left.saturating_sub(left.mul_f64(RESERVE).max(MARGIN)));
            alarm.cancel();
        });
    }
    hurry
}

fn find_name(instance: &Instance<'_>, word: &str) -> Result<NameId> {
    let schema = instance.schema;
    let texts = Vec::from_iter(schema.names().map(|name| schema[name].name.to_string()));
    let names = schema.names().zip(texts.iter().map(String::as_str));
    find(word, names, &schema.prefixes, "the schema has no shape")
}

fn find_node(instance: &Instance<'_>, word: &str) -> Result<NodeId> {
    let nodes = instance.domain.nodes().map(|node| (node, instance.domain.text(node)));
    find(word, nodes, &instance.schema.prefixes, "neither the graph nor the schema has the node")
}

/// The candidate that a word spells: in full, as a prefixed name, as output shortens it, or by its local name alone.
fn find<'t, T>(
    word: &str,
    candidates: impl Iterator<Item = (T, &'t str)> + Clone,
    prefixes: &Prefixes,
    absent: &str,
) -> Result<T> {
    let expanded =
        word.split_once(':').and_then(|(prefix, local)| Some(format!("<{}{local}>", prefixes.namespace(prefix)?)));
    let (bracketed, local) = (format!("<{word}>"), word.trim_start_matches('<').trim_end_matches('>'));
    let short = |text: &str| if text.starts_with(['<', '"']) { prefixes.brief(text) } else { text.to_owned() };
    let spellings: [&dyn Fn(&str) -> bool; 4] = [
        &|text| text == word,
        &|text| expanded.as_deref() == Some(text) || text == bracketed,
        &|text| text.starts_with('"') && (prefixes.term(text) == word || short(text) == word),
        &|text| {
            text.starts_with('<')
                && text[..text.len() - 1].strip_suffix(local).is_some_and(|it| it.ends_with(['/', '#']))
        },
    ];
    for spells in spellings {
        let mut found = candidates.clone().filter(|(_, text)| spells(text));
        match (found.next(), found.next()) {
            (Some((only, _)), None) => return Ok(only),
            (Some((_, one)), Some((_, other))) => {
                return Err(Error::input(format!("{word} could be {one} or {other}")));
            }
            (None, _) => {}
        }
    }
    let texts =
        Vec::from_iter(candidates.map(|(_, text)| if word.starts_with('<') { text.to_owned() } else { short(text) }));
    let error = Error::input(format!("{absent} {word}"));
    Err(error.or_help(
        nearest(word, texts.iter().map(String::as_str)).map(|near| format!("did you mean {near}?")).as_deref(),
    ))
}
