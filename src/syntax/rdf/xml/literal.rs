//! The text of an XML literal: Exclusive XML Canonicalization 1.0, with comments.

use super::element::{Element, Namespaces};

#[derive(Default)]
pub(super) struct XmlLiteral {
    pub(super) text: String,
    open: Vec<String>,
    /// The namespaces that the text declares for the open elements.
    declared: Namespaces,
}

impl XmlLiteral {
    /// A tag declares just those namespaces that it uses and that no tag around it in the literal has declared.
    pub(super) fn start(&mut self, element: &Element<'_>) {
        self.open.push(element.name.written.to_owned());
        self.text.extend(["<", element.name.written]);
        let prefixed = element.attributes.iter().map(|attribute| attribute.name).filter(|name| !name.prefix.is_empty());
        let mut used: Vec<_> = prefixed.chain([element.name]).collect();
        used.sort_by_key(|name| name.prefix);
        for name in used {
            if self.declared.get(name.prefix) != name.namespace {
                self.declared.bind(name.prefix, name.namespace, self.open.len());
                self.attribute(format!("xmlns:{}", name.prefix).trim_end_matches(':'), name.namespace);
            }
        }
        let mut attributes: Vec<_> = element.attributes.iter().collect();
        attributes.sort_by_key(|attribute| (attribute.name.namespace, attribute.name.local));
        attributes.iter().for_each(|attribute| self.attribute(attribute.name.written, attribute.value));
        self.text.push('>');
    }

    fn attribute(&mut self, name: &str, value: &str) {
        self.text.extend([" ", name, "=\""]);
        self.push_escaped(value, "&<\"\t\n\r");
        self.text.push('"');
    }

    /// Returns whether an element of the literal was open.
    pub(super) fn end(&mut self) -> bool {
        self.declared.leave(self.open.len());
        self.open.pop().map(|name| self.text.extend(["</", &name, ">"])).is_some()
    }

    pub(super) fn characters(&mut self, text: &str) {
        self.push_escaped(text, "&<>\r");
    }

    fn push_escaped(&mut self, text: &str, special: &str) {
        for character in text.chars() {
            match character {
                _ if !special.contains(character) => self.text.push(character),
                '&' => self.text.push_str("&amp;"),
                '<' => self.text.push_str("&lt;"),
                '>' => self.text.push_str("&gt;"),
                '"' => self.text.push_str("&quot;"),
                _ => self.text.push_str(&format!("&#x{:X};", u32::from(character))),
            }
        }
    }
}
