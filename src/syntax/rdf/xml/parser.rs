//! A streaming parser for XML 1.0 with namespaces and an internal DTD.
//!
//! Blocks end at line ends, so only markup can be cut short. It is then tried again with more text.

use super::dtd::{Dtd, declaration_length};
use super::element::{Attribute, Element, Namespaces};
use super::text::{Reference, is_blank, malformed, reference, split_name};
use crate::support::error::{Error, Result};
use crate::syntax::rdf::Options;
use crate::syntax::text::{Block, Stream, count_line_ends};
use smallvec::SmallVec;
use std::borrow::Cow;

/// Takes the content of the root element. A text may come in several pieces.
pub(super) trait Handler {
    fn start(&mut self, element: &Element<'_>) -> Result<()>;
    fn end(&mut self) -> Result<()>;
    fn text(&mut self, text: &str) -> Result<()>;
    /// A comment or a processing instruction, in canonical form.
    fn aside(&mut self, markup: &[&str]);
}

struct Parser<'h, H> {
    handler: &'h mut H,
    dtd: Dtd,
    namespaces: Namespaces,
    /// The names of the open elements, end to end, and where each starts.
    open_names: String,
    open: Vec<usize>,
    has_root: bool,
}

/// How the text that is being read came about.
#[derive(Clone, Copy, Default)]
struct Nesting {
    entities: usize,
    /// How many elements were open when the innermost entity began. It cannot close them.
    floor: usize,
}

/// Returns whether the document refers to declarations that were not read.
pub(super) fn parse(stream: &mut Stream, handler: &mut impl Handler, options: &Options) -> Result<bool> {
    let (dtd, namespaces, open_names, open) = Default::default();
    let mut parser = Parser { handler, dtd, namespaces, open_names, open, has_root: false };
    let (mut unread, mut at) = (Block { text: String::new(), first_line: 1 }, 0);
    // Markup that is cut short is tried again only when the text has doubled.
    let mut wanted = 0;
    loop {
        options.report_progress(stream)?;
        let block = stream.next_block()?;
        if let Some(Block { text, .. }) = &block {
            let line_start = unread.text[..at].rfind('\n').map_or(0, |end| end + 1);
            unread.first_line += count_line_ends(&unread.text.as_bytes()[..line_start]);
            unread.text.drain(..line_start);
            at -= line_start;
            parser.dtd.bytes_read += text.len() as u64;
            match memchr::memchr(b'\r', text.as_bytes()) {
                Some(_) => unread.text.push_str(&text.replace("\r\n", "\n").replace('\r', "\n")),
                None => unread.text.push_str(text),
            }
            if unread.text.len() - at < wanted {
                continue;
            }
        }
        let mut outcome = parser.content(&unread.text, &mut at, Nesting::default());
        if block.is_none() && outcome.is_ok() && (at < unread.text.len() || !parser.open.is_empty() || !parser.has_root)
        {
            outcome = Err(malformed("the file does not end by closing its root element"));
        }
        outcome.map_err(|error| error.located(unread.locate(&stream.name, at)))?;
        if block.is_none() {
            return Ok(parser.dtd.is_partial);
        }
        wanted = 2 * (unread.text.len() - at);
    }
}

impl<H: Handler> Parser<'_, H> {
    /// Reads from `at` on, and leaves it at the end, at markup that is not complete, or at an error.
    fn content(&mut self, text: &str, at: &mut usize, nesting: Nesting) -> Result<()> {
        while let Some(first) = text.as_bytes().get(*at) {
            let rest = &text[*at..];
            *at += match first {
                b'<' => match self.markup(rest, nesting)? {
                    Some(length) => length,
                    None => return Ok(()),
                },
                b'&' => self.reference(rest, nesting)?,
                _ => {
                    let length = memchr::memchr2(b'<', b'&', rest.as_bytes()).unwrap_or(rest.len());
                    let outcome = self.text(&rest[..length]);
                    outcome.inspect_err(|_| *at += rest.len() - rest.trim_start_matches(is_blank).len())?;
                    length
                }
            };
        }
        Ok(())
    }

    fn text(&mut self, text: &str) -> Result<()> {
        match self.open.is_empty() {
            true if text.chars().all(is_blank) => Ok(()),
            true => Err(malformed("there is text outside the root element")),
            false => self.handler.text(text),
        }
    }

    fn reference(&mut self, text: &str, nesting: Nesting) -> Result<usize> {
        let (found, length) = reference(text)?;
        match found {
            Reference::Character(character) => self.text(character.encode_utf8(&mut [0; 4]))?,
            Reference::Entity(name) => {
                let (replacement, mut at) = (self.dtd.entity(name, nesting.entities)?, 0);
                let within = Nesting { entities: nesting.entities + 1, floor: self.open.len() };
                self.content(&replacement, &mut at, within)?;
                if at < replacement.len() || self.open.len() != within.floor {
                    return Err(malformed(format!("the entity &{name}; leaves its markup open")));
                }
            }
        }
        Ok(length)
    }

    /// The length of the markup that starts the text, or `None` if it is not complete.
    fn markup(&mut self, text: &str, nesting: Nesting) -> Result<Option<usize>> {
        let between = |open: &str, close: &str| {
            let (content, rest) = text[open.len()..].split_once(close)?;
            Some((content, text.len() - rest.len()))
        };
        match text.as_bytes().get(1) {
            Some(b'/') => {
                let Some(end) = memchr::memchr(b'>', text.as_bytes()) else { return Ok(None) };
                self.end_tag(text[2..end].trim_end_matches(is_blank), nesting.floor).map(|()| Some(end + 1))
            }
            Some(b'?') => Ok(between("<?", "?>").map(|(content, length)| {
                let (target, data) = split_name(content);
                let data = data.trim_start_matches(is_blank);
                self.handler.aside(&["<?", target, if data.is_empty() { "" } else { " " }, data, "?>"]);
                length
            })),
            Some(b'!') if text.starts_with("<!--") => {
                Ok(between("<!--", "-->").map(|(_, length)| length).inspect(|&end| self.handler.aside(&[&text[..end]])))
            }
            Some(b'!') if text.starts_with("<![CDATA[") => {
                between("<![CDATA[", "]]>").map(|(content, length)| self.text(content).map(|()| length)).transpose()
            }
            Some(b'!') if text.starts_with("<!DOCTYPE") && !self.has_root && nesting.entities == 0 => {
                let read = |length: usize| self.dtd.read(&text["<!DOCTYPE".len()..length - 1]).map(|()| length);
                declaration_length(text).map(read).transpose()
            }
            _ => self.start_tag(text),
        }
    }

    fn start_tag(&mut self, text: &str) -> Result<Option<usize>> {
        let (name, mut rest) = split_name(&text[1..]);
        let mut written = SmallVec::<[(&str, &str); 4]>::new();
        let is_empty = loop {
            rest = rest.trim_start_matches(is_blank);
            match rest.as_bytes() {
                [] => return Ok(None),
                _ if name.is_empty() => return Err(malformed("a < starts no tag").help("write < as &lt;")),
                [b'>', ..] => break false,
                [b'/', b'>', ..] => break true,
                _ => {}
            }
            let Some((attribute, after)) = attribute(rest)? else { return Ok(None) };
            written.push(attribute);
            rest = after;
        };
        self.open_element(name, &written)?;
        if is_empty {
            self.end_tag(name, 0)?;
        }
        Ok(Some(text.len() - rest.len() + 1 + usize::from(is_empty)))
    }

    fn open_element(&mut self, name: &str, written: &[(&str, &str)]) -> Result<()> {
        if std::mem::replace(&mut self.has_root, true) && self.open.is_empty() {
            return Err(malformed("there is a second root element"));
        }
        self.open.push(self.open_names.len());
        self.open_names.push_str(name);
        let known = self.dtd.attributes_of(name);
        self.dtd
            .count_added(known.iter().map(|it| it.name.len() + it.default.as_ref().map_or(0, String::len)).sum())?;
        let defaults = known.iter().filter_map(|it| Some((it.name.as_str(), it.default.as_deref()?)));
        let defaults = defaults.filter(|(name, _)| written.iter().all(|(other, _)| other != name));
        let (mut declared, mut plain) = (Vec::new(), SmallVec::<[(&str, Cow<'_, str>); 4]>::new());
        for (name, value) in written.iter().copied().chain(defaults) {
            let mut value = self.dtd.value(value)?;
            if known.iter().any(|it| it.is_tokenised && it.name == name) {
                value = value.split(' ').filter(|token| !token.is_empty()).collect::<Vec<_>>().join(" ").into();
            }
            match name.strip_prefix("xmlns:").or((name == "xmlns").then_some("")) {
                Some(prefix) => declared.push((prefix, value)),
                None => plain.push((name, value)),
            }
        }
        declared.iter().for_each(|(prefix, namespace)| self.namespaces.bind(prefix, namespace, self.open.len()));
        let mut attributes = SmallVec::<[Attribute<'_>; 4]>::new();
        for (name, value) in &plain {
            attributes.push(Attribute { name: self.namespaces.resolve(name, true)?, value });
        }
        if attributes.len() > 1 || declared.len() > 1 {
            let names = attributes.iter().map(|it| (it.name.local, it.name.namespace));
            check_distinct(names.chain(declared.iter().map(|&(prefix, _)| (prefix, "xmlns"))))?;
        }
        let name = self.namespaces.resolve(name, false)?;
        self.handler.start(&Element { name, attributes: &attributes, declared: &declared })
    }

    fn end_tag(&mut self, name: &str, floor: usize) -> Result<()> {
        let start = self.open.last().copied().filter(|_| self.open.len() > floor);
        let start = start.ok_or_else(|| malformed(format!("</{name}> closes nothing")))?;
        if self.open_names[start..] != *name {
            return Err(malformed(format!("expected </{}>, but found </{name}>", &self.open_names[start..])));
        }
        self.namespaces.leave(self.open.len());
        self.open.pop();
        self.open_names.truncate(start);
        self.handler.end()
    }
}

/// A name and a value as they are written.
type WrittenAttribute<'a> = (&'a str, &'a str);

/// The attribute that starts the text and what follows it, or `None` if it is not complete.
fn attribute(text: &str) -> Result<Option<(WrittenAttribute<'_>, &str)>> {
    let unexpected = || -> Error { malformed("expected an attribute with a value in quotes, or the end of the tag") };
    let (name, rest) = split_name(text);
    let rest = rest.trim_start_matches(is_blank);
    if rest.is_empty() {
        return Ok(None);
    }
    let rest = rest.strip_prefix('=').filter(|_| !name.is_empty()).ok_or_else(unexpected)?.trim_start_matches(is_blank);
    match rest.as_bytes() {
        [] => Ok(None),
        [quote @ (b'"' | b'\''), value @ ..] => {
            Ok(memchr::memchr(*quote, value).map(|end| ((name, &rest[1..=end]), &rest[end + 2..])))
        }
        _ => Err(unexpected()),
    }
}

fn check_distinct<'a>(names: impl Iterator<Item = (&'a str, &'a str)>) -> Result<()> {
    let mut names: SmallVec<[_; 8]> = names.collect();
    names.sort_unstable();
    let repeated = names.windows(2).find(|pair| pair[0] == pair[1]);
    repeated.map_or(Ok(()), |pair| Err(malformed(format!("the attribute {} is given twice", pair[0].0))))
}
