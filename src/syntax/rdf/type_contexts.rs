//! JSON-LD applies the scoped context of each type of a node, but the parser applies only the last,
//! and so drops the keys that the others define. Such a node is given one more type here, which sorts
//! last, names the same class as another, and carries all the contexts.

use foldhash::{HashMap, HashSet};
use serde::Deserialize;
use serde_json::{Map, Value, json};
use std::borrow::Cow;
use std::rc::Rc;

const MERGED: &str = "\u{10FFFD}merged";

/// The document rewritten, if any node needs it. Its nesting must already have been checked.
pub(super) fn merged(text: &str) -> Option<String> {
    // One context for the document and two for types.
    text.matches("\"@context\"").nth(2)?;
    let mut reader = serde_json::Deserializer::from_str(text);
    reader.disable_recursion_limit();
    let mut document = Value::deserialize(&mut reader).ok()?;
    rewrite(&mut document, &Scope::default()).then(|| document.to_string())
}

/// What is needed of the active context.
#[derive(Clone, Default)]
struct Scope {
    contexts: HashMap<String, Rc<Value>>,
    type_aliases: HashSet<String>,
    /// The terms whose values are JSON literals.
    literals: HashSet<String>,
}

fn members(value: &Value) -> &[Value] {
    value.as_array().map_or(std::slice::from_ref(value), Vec::as_slice)
}

impl Scope {
    fn within(&self, context: Option<&Value>) -> Cow<'_, Self> {
        let Some(context) = context else { return Cow::Borrowed(self) };
        let mut scope = self.clone();
        for part in members(context) {
            match part {
                Value::Object(terms) => terms.iter().for_each(|(term, definition)| scope.define(term, definition)),
                _ => scope = Self::default(),
            }
        }
        Cow::Owned(scope)
    }

    fn define(&mut self, term: &str, definition: &Value) {
        self.contexts.remove(term);
        self.type_aliases.remove(term);
        self.literals.remove(term);
        self.contexts.extend(definition.get("@context").map(|context| (term.to_owned(), Rc::new(context.clone()))));
        self.type_aliases.extend((definition == "@type" || definition["@id"] == "@type").then(|| term.to_owned()));
        self.literals.extend((definition["@type"] == "@json").then(|| term.to_owned()));
    }
}

/// Returns whether anything changed.
fn rewrite(value: &mut Value, scope: &Scope) -> bool {
    let node = match value {
        Value::Object(node) => node,
        Value::Array(items) => return items.iter_mut().fold(false, |changed, item| changed | rewrite(item, scope)),
        _ => return false,
    };
    let scope = scope.within(node.get("@context"));
    let mut changed = false;
    for (key, child) in node.iter_mut() {
        if key != "@context" && key != "@value" && !scope.literals.contains(key) {
            changed |= rewrite(child, &scope.within(scope.contexts.get(key).map(Rc::as_ref)));
        }
    }
    changed | add_merged_type(node, &scope).is_some()
}

fn add_merged_type(node: &mut Map<String, Value>, scope: &Scope) -> Option<()> {
    let (_, types) = node.iter_mut().find(|(key, _)| *key == "@type" || scope.type_aliases.contains(*key))?;
    let types = types.as_array_mut()?;
    let mut scoped: Vec<&str> = types.iter().filter_map(Value::as_str).collect();
    scoped.retain(|term| scope.contexts.contains_key(*term));
    scoped.sort_unstable();
    let class = scoped.get(1)?;
    let contexts: Vec<&Value> = scoped.iter().flat_map(|term| members(&scope.contexts[*term])).collect();
    let definition = json!({MERGED: {"@id": class, "@context": contexts}});
    types.push(MERGED.into());
    let own = node.get("@context").map_or(&[][..], members);
    node.insert("@context".to_owned(), own.iter().cloned().chain([definition]).collect());
    Some(())
}
