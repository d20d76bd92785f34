//! The shape or the node that a user's word spells.

use super::{Instance, NameId, Prefixes, Schema};
use crate::graph::NodeId;
use crate::support::error::{Error, Result, nearest};

impl Schema {
    pub(crate) fn look_up(&self, word: &str) -> Result<NameId> {
        let texts = Vec::from_iter(self.names().map(|name| self[name].name.to_string()));
        find(word, self.names().zip(texts.iter().map(String::as_str)), &self.prefixes, "the schema has no shape")
    }
}

impl Instance<'_> {
    pub(crate) fn look_up(&self, word: &str) -> Result<NodeId> {
        let nodes = self.domain.nodes().map(|node| (node, self.domain.text(node)));
        find(word, nodes, &self.schema.prefixes, "neither the graph nor the schema has the node")
    }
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
