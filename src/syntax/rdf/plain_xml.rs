//! Rewrites XML to the plain form that the RDF/XML parser reads correctly.
//!
//! The parser keeps just one piece of a text that comments or CDATA sections divide, takes entities
//! from comments, leaves line ends and tabs in attributes, refuses `xml:lang=""`, and drops a
//! statement whose `rdf:parseType` it does not know.

use super::odd_tags;
use crate::support::error::{Error, Result};

/// What the text so far ends within.
#[derive(Clone, Copy, Default)]
pub(super) enum PlainXml {
    #[default]
    Text,
    Comment,
    CData,
    Instruction,
    Tag,
    Attribute(char),
    Declaration,
    DeclaredValue(char),
}

impl PlainXml {
    /// Appends one whole line to `out`.
    pub(super) fn rewrite(&mut self, line: &str, out: &mut String) -> Result<()> {
        if line.contains('\r') {
            return self.rewrite(&line.replace("\r\n", "\n").replace('\r', "\n"), out);
        }
        let mut rest = line;
        while !rest.is_empty() {
            rest = self.step(rest, out)?;
        }
        Ok(())
    }

    /// Takes the text up to the next change of state, and returns what follows.
    fn step<'a>(&mut self, text: &'a str, out: &mut String) -> Result<&'a str> {
        let end = match *self {
            Self::Text => text.find('<').map(|at| (at, 0)),
            Self::Comment => text.find("-->").map(|at| (at, 3)),
            Self::CData => text.find("]]>").map(|at| (at, 3)),
            Self::Instruction => text.find("?>").map(|at| (at, 2)),
            Self::Tag => text.find(['"', '\'', '>']).map(|at| (at, 1)),
            Self::Declaration => text.find(['"', '\'', '>', '[']).map(|at| (at, 1)),
            Self::Attribute(quote) | Self::DeclaredValue(quote) => text.find(quote).map(|at| (at, 1)),
        };
        let (at, length) = end.unwrap_or((text.len(), 0));
        let (content, mark, rest) = (&text[..at], &text[at..at + length], &text[at + length..]);
        match self {
            Self::Comment | Self::Instruction => {}
            Self::CData => out.push_str(&content.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")),
            Self::Attribute(_) => {
                push_value(content, out)?;
                out.push_str(mark);
            }
            _ => out.extend([content, mark]),
        }
        *self = match (*self, mark.chars().next()) {
            _ if end.is_none() => *self,
            (Self::Text, _) => return self.open(content, rest),
            (Self::Tag, Some(quote @ ('"' | '\''))) => Self::Attribute(quote),
            (Self::Declaration, Some(quote @ ('"' | '\''))) => Self::DeclaredValue(quote),
            (Self::Attribute(_), _) => Self::Tag,
            (Self::DeclaredValue(_), _) => Self::Declaration,
            _ => Self::Text,
        };
        Ok(rest)
    }

    /// Enters the markup that follows a text.
    fn open<'a>(&mut self, before: &str, markup: &'a str) -> Result<&'a str> {
        // The pieces must not join into a reference, which the limit on entities would not have counted.
        if before.rsplit_once('&').is_some_and(|(_, reference)| !reference.contains(';')) {
            return Err(
                Error::input("syntax error in RDF/XML: a reference lacks its semicolon").help("write & as &amp;")
            );
        }
        let dropped = [("<!--", Self::Comment), ("<![CDATA[", Self::CData), ("<?", Self::Instruction)];
        let entered = dropped.into_iter().find_map(|(opening, state)| Some((state, markup.strip_prefix(opening)?)));
        let rest;
        (*self, rest) =
            entered.unwrap_or((if markup.starts_with("<!") { Self::Declaration } else { Self::Tag }, markup));
        Ok(rest)
    }
}

/// Appends the value of the attribute whose name and opening quote `out` ends with.
fn push_value(value: &str, out: &mut String) -> Result<()> {
    let name = out.trim_end_matches(['"', '\'']).trim_end().strip_suffix('=').unwrap_or_default().trim_end();
    if name.ends_with(":parseType") && !matches!(value, "Literal" | "Resource" | "Collection") {
        return Err(Error::refused(format!("the parseType {value:?} is not known"))
            .help("RDF/XML has Literal, Resource and Collection"));
    }
    // Read leniently, a relative base would not be resolved.
    if name.ends_with("xml:base") && !value.contains([':', '&']) {
        return Err(Error::refused(format!("the xml:base {value:?} is relative")).help("write it as an absolute IRI"));
    }
    if name.ends_with("xml:lang") && (value.is_empty() || odd_tags::is_odd(value)) {
        out.push_str(&odd_tags::stand_in(value));
    } else if value.contains(['\n', '\t']) {
        out.push_str(&value.replace(['\n', '\t'], " "));
    } else {
        out.push_str(value);
    }
    Ok(())
}
