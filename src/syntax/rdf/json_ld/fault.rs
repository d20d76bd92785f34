//! What is wrong with a document, and what JSON-LD drops from it without a word.

use crate::support::error::{Error, Result, Warning};
use crate::support::source::Origin;
use crate::syntax::json::Json;
use std::borrow::Cow;
use std::collections::BTreeMap;

/// `code` is the name that the specification gives to the error.
pub(super) fn invalid(json: Json<'_>, code: &str, cause: impl AsRef<str>) -> Error {
    json.error(format!("JSON-LD error \"{code}\": {}", cause.as_ref()))
}

/// A string, or else the error with this code.
pub(super) fn string<'a>(json: Json<'a>, code: &str) -> Result<Cow<'a, str>> {
    if json.is_string() { json.string() } else { Err(invalid(json, code, "expected a string")) }
}

pub(super) fn string_or_null<'a>(json: Json<'a>, code: &str) -> Result<Option<Cow<'a, str>>> {
    (!json.is_null()).then(|| string(json, code)).transpose()
}

pub(super) fn boolean(json: Json<'_>, code: &str) -> Result<bool> {
    json.boolean().map_err(|_| invalid(json, code, "expected true or false"))
}

/// A base direction, which may be `null`.
pub(super) fn check_direction(json: Json<'_>) -> Result<()> {
    const CODE: &str = "invalid base direction";
    match string_or_null(json, CODE)?.as_deref() {
        None | Some("ltr" | "rtl") => Ok(()),
        Some(_) => Err(invalid(json, CODE, "expected \"ltr\" or \"rtl\"")),
    }
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Loss {
    InvalidKey,
    BlankKey,
    UndefinedKey,
    MisplacedKeyword,
    RepeatedKey,
    NullIri,
    FreeValue,
    Direction,
}

/// For each kind of loss, its first place and a few examples.
#[derive(Default)]
pub(super) struct Losses(BTreeMap<Loss, (Origin, Vec<String>)>);

const EXAMPLES: usize = 5;

impl Losses {
    pub(super) fn add(&mut self, loss: Loss, json: Json<'_>) {
        let (_, examples) = self.0.entry(loss).or_insert_with(|| (json.origin(), Vec::new()));
        let token = json.token();
        let example = token.char_indices().nth(100).map_or(token, |(end, _)| &token[..end]);
        if examples.len() <= EXAMPLES && examples.iter().all(|known| known != example) {
            examples.push(example.to_owned());
        }
    }

    pub(super) fn into_warnings(self) -> impl Iterator<Item = Warning> {
        self.0.into_iter().map(|(loss, (origin, mut examples))| {
            examples.iter_mut().skip(EXAMPLES).for_each(|more| *more = "and more".to_owned());
            let examples = examples.join(", ");
            let note = |what: &str| Warning::note(format!("{what}: {examples}"));
            let warning = match loss {
                Loss::InvalidKey => Warning::new(format!("JSON-LD drops a key that is no valid IRI: {examples}"))
                    .help("define the key in the context, or keep it with --lenient"),
                Loss::BlankKey => note("JSON-LD drops a key that stands for a blank node"),
                Loss::UndefinedKey => note("JSON-LD drops a key that the context does not define, with its values")
                    .help("define the key, or map it to null if it is meant to be dropped"),
                Loss::MisplacedKeyword => note("a keyword has no effect where it stands"),
                Loss::RepeatedKey => note("a key is repeated in one object, and all its values are kept"),
                Loss::NullIri => note("JSON-LD drops a node or type whose name stands for no IRI"),
                Loss::FreeValue => Warning::note("JSON-LD drops a value or list that belongs to no property"),
                Loss::Direction => Warning::note("@direction is dropped, since an RDF 1.1 literal has none"),
            };
            warning.at(&origin)
        })
    }
}
