//! Start tags with their names resolved (Namespaces in XML 1.0).

use super::text::malformed;
use crate::support::error::Result;
use foldhash::HashMap;
use std::borrow::Cow;

pub(super) const XML: &str = "http://www.w3.org/XML/1998/namespace";

#[derive(Clone, Copy)]
pub(super) struct Name<'a> {
    pub(super) written: &'a str,
    pub(super) prefix: &'a str,
    pub(super) local: &'a str,
    /// Empty if there is none.
    pub(super) namespace: &'a str,
}

pub(super) struct Attribute<'a> {
    pub(super) name: Name<'a>,
    pub(super) value: &'a str,
}

pub(super) struct Element<'a> {
    pub(super) name: Name<'a>,
    /// Without those that declare namespaces.
    pub(super) attributes: &'a [Attribute<'a>],
    /// The prefixes that the tag declares, with their namespaces.
    pub(super) declared: &'a [(&'a str, Cow<'a, str>)],
}

/// The namespace of each prefix, within the elements that are open.
#[derive(Default)]
pub(super) struct Namespaces {
    /// The innermost is last.
    by_prefix: HashMap<String, Vec<String>>,
    /// Each prefix that is bound, with the depth of the element that bound it.
    bindings: Vec<(usize, String)>,
}

impl Namespaces {
    pub(super) fn bind(&mut self, prefix: &str, namespace: &str, depth: usize) {
        self.by_prefix.entry(prefix.to_owned()).or_default().push(namespace.to_owned());
        self.bindings.push((depth, prefix.to_owned()));
    }

    /// Ends the element at this depth.
    pub(super) fn leave(&mut self, depth: usize) {
        while let Some((_, prefix)) = self.bindings.pop_if(|(bound_at, _)| *bound_at >= depth) {
            self.by_prefix.get_mut(&prefix).and_then(Vec::pop);
        }
    }

    /// Empty if the prefix is not bound.
    pub(super) fn get(&self, prefix: &str) -> &str {
        if prefix == "xml" {
            XML
        } else {
            self.by_prefix.get(prefix).and_then(|all| all.last()).map_or("", String::as_str)
        }
    }

    /// The default namespace does not apply to attributes.
    pub(super) fn resolve<'a>(&'a self, written: &'a str, is_attribute: bool) -> Result<Name<'a>> {
        let Some(colon) = written.bytes().position(|byte| byte == b':') else {
            return Ok(Name {
                written,
                prefix: "",
                local: written,
                namespace: if is_attribute { "" } else { self.get("") },
            });
        };
        let (prefix, local) = (&written[..colon], &written[colon + 1..]);
        match self.get(prefix) {
            namespace if namespace.is_empty() || prefix.is_empty() => {
                Err(malformed(format!("the prefix of {written} is not declared")))
            }
            namespace => Ok(Name { written, prefix, local, namespace }),
        }
    }
}
