//! IRIs and literals, as Turtle spells them, except that a dot ends the local part of a prefixed name.

use super::scanner::{Scanner, span};
use crate::support::error::{Result, nearest};
use crate::support::escape::{string_escape, unicode_escape};
use oxiri::Iri;
use oxrdf::vocab::{rdf, xsd};
use oxrdf::{Literal, NamedNode, Term};

fn is_name_char(c: char) -> bool {
    c.is_alphanumeric() || matches!(c, '_' | '-' | '\u{b7}' | '\u{300}'..='\u{36f}' | '\u{203f}'..='\u{2040}')
}

impl<'s> Scanner<'s> {
    /// The prefix of the prefixed name that comes next. It has a dot only if it was declared with one,
    /// so that `exists a.ex:S` reads as it looks.
    pub(super) fn prefix(&self) -> Option<&'s str> {
        let rest = self.rest();
        let (head, tail) = rest.split_at(span(rest, is_name_char));
        if tail.starts_with(':') {
            return Some(head);
        }
        let dotted = || self.prefixes.iter().map(|(prefix, _)| prefix).filter(|prefix| prefix.len() > head.len());
        let fits = |prefix: &&str| rest.strip_prefix(prefix).is_some_and(|tail| tail.starts_with(':'));
        tail.starts_with('.').then(|| dotted().find(fits)).flatten().map(|prefix| &rest[..prefix.len()])
    }

    /// The rest of a `prefix` statement.
    pub(super) fn bind_prefix(&mut self) -> Result<()> {
        let rest = self.rest();
        let (prefix, tail) = rest.split_at(span(rest, |c| is_name_char(c) || c == '.'));
        let well_formed = prefix.is_empty() || prefix.starts_with(char::is_alphabetic) && !prefix.ends_with('.');
        if !well_formed || !tail.starts_with(':') {
            return Err(self.expected("a prefix with its colon, such as `ex:`"));
        }
        self.advance(prefix.len() + 1);
        let namespace = self.bracketed_iri()?;
        self.prefixes.insert(prefix, &namespace);
        Ok(())
    }

    pub(super) fn at_iri(&self) -> bool {
        self.rest().starts_with('<') || self.prefix().is_some()
    }

    pub(super) fn iri(&mut self) -> Result<NamedNode> {
        let iri = match self.prefix() {
            Some(prefix) => self.prefixed_name(prefix)?,
            None if self.at_iri() => self.bracketed_iri()?,
            None => return Err(self.expected("an IRI")),
        };
        Ok(NamedNode::new_unchecked(iri.into_inner()))
    }

    /// An IRI, or `a` for `rdf:type`.
    pub(super) fn predicate(&mut self) -> Result<NamedNode> {
        if self.eat_word("a") { Ok(rdf::TYPE.into_owned()) } else { self.iri() }
    }

    pub(super) fn bracketed_iri(&mut self) -> Result<Iri<String>> {
        let rest = self.rest();
        let Some(inside) = rest.strip_prefix('<') else { return Err(self.expected("an IRI in angle brackets")) };
        let length = span(inside, |c| c != '>' && c != '<' && c > ' ');
        if !inside[length..].starts_with('>') {
            return Err(self.error("this IRI has no closing `>`").help("an IRI cannot contain a space"));
        }
        let text = self.unescape(1, &inside[..length], false)?;
        let resolved = match &self.base {
            Some(base) => base.resolve(&text),
            None => Iri::parse(text),
        };
        let iri = resolved.map_err(|cause| self.error(format!("this is not a valid IRI: {cause}")))?;
        self.advance(length + 2);
        Ok(iri)
    }

    fn prefixed_name(&mut self, prefix: &str) -> Result<Iri<String>> {
        let Some(namespace) = self.prefixes.namespace(prefix) else {
            let advice = match nearest(prefix, self.prefixes.iter().map(|(known, _)| known)) {
                Some(near) if !near.is_empty() && !prefix.is_empty() => format!("did you mean `{near}:`?"),
                _ => format!("declare it first: prefix {prefix}: <...>"),
            };
            return Err(self.error(format!("the prefix `{prefix}:` is not declared")).help(advice));
        };
        let (mut iri, mut length) = (namespace.to_owned(), prefix.len() + 1);
        let mut chars = self.rest()[length..].chars();
        while let Some(c) = chars.next().filter(|&c| is_name_char(c) || matches!(c, ':' | '%' | '\\')) {
            let escaped = || chars.next().filter(|&c| "_~.-!$&'()*+,;=/?#@%".contains(c));
            let meant = Some(c).filter(|&c| c != '\\').or_else(escaped);
            iri.push(meant.ok_or_else(|| self.error_ahead(length, "this escape is not allowed in a prefixed name"))?);
            length += c.len_utf8() + usize::from(c == '\\');
        }
        let iri = Iri::parse(iri).map_err(|cause| self.error(format!("this is not a valid IRI: {cause}")))?;
        self.advance(length);
        Ok(iri)
    }

    /// The label of the blank node that comes next, if one does.
    pub(super) fn blank_label(&mut self) -> Option<&'s str> {
        let after = self.rest().strip_prefix("_:")?;
        let label = Some(&after[..span(after, is_name_char)]).filter(|label| !label.is_empty())?;
        self.advance(label.len() + 2);
        Some(label)
    }

    pub(super) fn term(&mut self) -> Result<Term> {
        if self.rest().starts_with("_:") {
            return Err(self.error("a blank node cannot be a constant: its label means nothing outside its own file"));
        }
        if self.at_iri() { self.iri().map(Term::from) } else { self.literal("an IRI or a literal").map(Term::from) }
    }

    pub(super) fn literal(&mut self, wanted: &str) -> Result<Literal> {
        if self.rest().starts_with(['"', '\'']) {
            return self.quoted_literal();
        }
        let boolean = ["true", "false"].into_iter().find(|&word| self.word() == Some(word));
        if let Some(word) = boolean {
            self.skip_word();
            return Ok(Literal::new_typed_literal(word, xsd::BOOLEAN));
        }
        let (length, datatype) = number(self.rest()).ok_or_else(|| self.expected(wanted))?;
        let literal = Literal::new_typed_literal(&self.rest()[..length], datatype);
        self.advance(length);
        Ok(literal)
    }

    fn quoted_literal(&mut self) -> Result<Literal> {
        let value = self.string()?;
        if self.eat("^^") {
            return Ok(Literal::new_typed_literal(value, self.iri()?));
        }
        let Some(after) = self.rest().strip_prefix('@') else { return Ok(Literal::new_simple_literal(value)) };
        let tag = &after[..span(after, |c| c.is_ascii_alphanumeric() || c == '-')];
        if !is_language_tag(tag) {
            return Err(self.error("this is not a language tag"));
        }
        self.advance(tag.len() + 1);
        Ok(Literal::new_language_tagged_literal_unchecked(value, tag.to_ascii_lowercase()))
    }

    pub(super) fn string(&mut self) -> Result<String> {
        let rest = self.rest();
        let Some(quote) = ["\"\"\"", "'''", "\"", "'"].into_iter().find(|quote| rest.starts_with(quote)) else {
            return Err(self.expected("a string in quotes"));
        };
        let (inside, mut length) = (&rest[quote.len()..], 0);
        while !inside.as_bytes()[length..].starts_with(quote.as_bytes()) {
            match inside.as_bytes()[length..] {
                [b'\\', _, ..] => length += 2,
                [b'\n' | b'\r', ..] if quote.len() == 1 => {
                    return Err(self.error("this string is not closed on its line"));
                }
                [] => return Err(self.error("this string is never closed")),
                _ => length += 1,
            }
        }
        let value = self.unescape(quote.len(), &inside[..length], true)?;
        self.advance(length + 2 * quote.len());
        Ok(value)
    }

    /// Undoes the escapes in a piece that lies `distance` bytes into the next token.
    fn unescape(&self, distance: usize, text: &str, in_string: bool) -> Result<String> {
        let (mut plain, mut rest) = (String::with_capacity(text.len()), text);
        while let Some((before, after)) = rest.split_once('\\') {
            plain.push_str(before);
            let found = if in_string { string_escape(after) } else { unicode_escape(after) };
            let place = distance + text.len() - after.len() - 1;
            let (meant, length) = found.ok_or_else(|| self.error_ahead(place, "this is not a valid escape"))?;
            plain.push(meant);
            rest = &after[length..];
        }
        Ok(plain + rest)
    }
}

/// Whether Turtle and ShExC let this text follow an `@`.
pub(crate) fn is_language_tag(tag: &str) -> bool {
    let allowed = |at: usize, b: u8| b.is_ascii_alphabetic() || at > 0 && b.is_ascii_digit();
    tag.split('-').enumerate().all(|(at, subtag)| !subtag.is_empty() && subtag.bytes().all(|b| allowed(at, b)))
}

/// The length and datatype of the number that starts the text.
pub(crate) fn number(text: &str) -> Option<(usize, oxrdf::NamedNodeRef<'static>)> {
    let sign = |at: usize| at + usize::from(text[at..].starts_with(['+', '-']));
    let digits = |at: usize| at + span(&text[at..], |c| c.is_ascii_digit());
    let (start, whole) = (sign(0), digits(sign(0)));
    let mantissa = if text[whole..].starts_with('.') { digits(whole + 1) } else { whole };
    let has_fraction = mantissa > whole + 1;
    if whole == start && !has_fraction {
        return None;
    }
    if text[mantissa..].starts_with(['e', 'E']) && digits(sign(mantissa + 1)) > sign(mantissa + 1) {
        return Some((digits(sign(mantissa + 1)), xsd::DOUBLE));
    }
    Some(if has_fraction { (mantissa, xsd::DECIMAL) } else { (whole, xsd::INTEGER) })
}
