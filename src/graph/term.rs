//! Terms are stored as canonical N-Triples text, so equal terms have equal text and output needs no work.

use oxrdf::vocab::{rdf, xsd};
use oxrdf::{BlankNode, Literal, NamedNode, Term, TermRef};
use std::borrow::Cow;

/// The canonical N-Triples text of a term.
pub(crate) fn term_text(term: TermRef<'_>) -> String {
    match term {
        TermRef::NamedNode(iri) => ["<", iri.as_str(), ">"].concat(),
        TermRef::BlankNode(node) => ["_:", node.as_str()].concat(),
        TermRef::Literal(literal) => {
            let mut text = String::with_capacity(literal.value().len() + 64);
            text.push('"');
            literal.value().chars().for_each(|c| push_escaped(&mut text, c));
            match literal.language() {
                Some(language) => text.extend(["\"@", &language.to_ascii_lowercase()]),
                None if literal.datatype() == xsd::STRING => text.push('"'),
                None => text.extend(["\"^^<", literal.datatype().as_str(), ">"]),
            }
            text
        }
    }
}

/// Whether this byte may start a character that [`push_escaped`] escapes.
#[inline]
pub(crate) fn needs_escape(byte: u8) -> bool {
    matches!(byte, ..0x20 | b'"' | b'\\' | 0x7F | 0xEF)
}

/// Appends one character of a string in its canonical spelling.
#[inline]
pub(crate) fn push_escaped(text: &mut String, c: char) {
    match c {
        '\u{8}' => text.push_str("\\b"),
        '\t' => text.push_str("\\t"),
        '\n' => text.push_str("\\n"),
        '\u{c}' => text.push_str("\\f"),
        '\r' => text.push_str("\\r"),
        '"' | '\\' => text.extend(['\\', c]),
        ..'\u{20}' | '\u{7F}' | '\u{FFFE}' | '\u{FFFF}' => text.push_str(&format!("\\u{:04X}", u32::from(c))),
        _ => text.push(c),
    }
}

/// The parts of a stored term.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum TermView<'a> {
    Iri(&'a str),
    /// The label, without `_:`.
    Blank(&'a str),
    Literal(LiteralView<'a>),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct LiteralView<'a> {
    pub(crate) lexical: Cow<'a, str>,
    pub(crate) datatype: &'a str,
    pub(crate) language: Option<&'a str>,
}

impl<'a> TermView<'a> {
    /// Takes apart what [`term_text`] wrote.
    #[inline]
    pub(crate) fn of(text: &'a str) -> Self {
        match text.as_bytes()[0] {
            b'<' => Self::Iri(&text[1..text.len() - 1]),
            b'_' => Self::Blank(&text[2..]),
            _ => Self::Literal(LiteralView::of(text)),
        }
    }

    pub(crate) fn to_term(&self) -> Term {
        match self {
            Self::Iri(iri) => NamedNode::new_unchecked(*iri).into(),
            Self::Blank(label) => BlankNode::new_unchecked(*label).into(),
            Self::Literal(LiteralView { lexical, language: Some(language), .. }) => {
                Literal::new_language_tagged_literal_unchecked(lexical.as_ref(), *language).into()
            }
            Self::Literal(LiteralView { lexical, datatype, .. }) => {
                Literal::new_typed_literal(lexical.as_ref(), NamedNode::new_unchecked(*datatype)).into()
            }
        }
    }
}

impl<'a> LiteralView<'a> {
    #[inline]
    fn of(text: &'a str) -> Self {
        let bytes = text.as_bytes();
        let (mut close, mut escaped) = (1, false);
        loop {
            close += bytes[close..].iter().take_while(|&&byte| byte != b'"' && byte != b'\\').count();
            if bytes[close] == b'"' {
                break;
            }
            (close, escaped) = (close + 2, true);
        }
        let (quoted, suffix) = (&text[1..close], &text[close + 1..]);
        let lexical = if escaped { Cow::Owned(unescape(quoted)) } else { Cow::Borrowed(quoted) };
        let (datatype, language) = match suffix.as_bytes().first() {
            None => (xsd::STRING.as_str(), None),
            Some(b'@') => (rdf::LANG_STRING.as_str(), Some(&suffix[1..])),
            Some(_) => (&suffix[3..suffix.len() - 1], None),
        };
        Self { lexical, datatype, language }
    }
}

fn unescape(quoted: &str) -> String {
    let mut plain = String::with_capacity(quoted.len());
    let mut chars = quoted.chars();
    while let Some(c) = chars.next() {
        plain.extend(match c {
            '\\' => match chars.next() {
                Some('b') => Some('\u{8}'),
                Some('t') => Some('\t'),
                Some('n') => Some('\n'),
                Some('f') => Some('\u{c}'),
                Some('r') => Some('\r'),
                Some('u') => {
                    let digits: String = chars.by_ref().take(4).collect();
                    u32::from_str_radix(&digits, 16).ok().and_then(char::from_u32)
                }
                other => other,
            },
            _ => Some(c),
        });
    }
    plain
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_kind_of_term_survives_storage() {
        let awkward: String = ('\0'..='\u{a0}').chain(['\u{fffe}', '\u{ffff}', '😀', '\\']).collect();
        let terms: [Term; 5] = [
            NamedNode::new_unchecked("http://example.org/é").into(),
            BlankNode::new_unchecked("b1").into(),
            Literal::new_simple_literal(&awkward).into(),
            Literal::new_language_tagged_literal_unchecked(&awkward, "en-gb").into(),
            Literal::new_typed_literal(&awkward, xsd::INTEGER).into(),
        ];
        for term in terms {
            assert_eq!(term_text(term.as_ref()), term.to_string());
            assert_eq!(TermView::of(&term_text(term.as_ref())).to_term(), term);
        }
    }
}
