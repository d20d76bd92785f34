//! Character classes in brackets.

use super::escape::Item;
use super::{Parsed, Parser, deeper, plain};

/// The class with no members.
pub(super) const NOTHING: &str = r"[^\x00-\x{10ffff}]";

/// A member of a class: the characters between two code points. Surrogates are not characters.
pub(super) fn range(first: u32, last: u32) -> String {
    let (first, last) = (char::from_u32(first).unwrap_or('\u{e000}'), char::from_u32(last).unwrap_or('\u{d7ff}'));
    match first.cmp(&last) {
        std::cmp::Ordering::Less => format!("{}-{}", plain(first), plain(last)),
        std::cmp::Ordering::Equal => plain(first),
        std::cmp::Ordering::Greater => NOTHING.to_owned(),
    }
}

impl Parser<'_> {
    /// Reads a class from after its `[`.
    pub(super) fn class(&mut self, depth: usize) -> Parsed<String> {
        let negation = if self.eat("^") { "^" } else { "" };
        let mut members = String::new();
        loop {
            if !members.is_empty() && self.eat("]") {
                return Ok(format!("[{negation}{members}]"));
            }
            if !members.is_empty() && self.eat("-[") {
                let removed = self.class(deeper(depth)?)?;
                let closed = self.eat("]").then(|| format!("[[{negation}{members}]--{removed}]"));
                return closed.ok_or_else(|| "a subtraction must come last in its class".into());
            }
            if !members.is_empty() && self.rest.strip_prefix("&&").is_some_and(opens_inner_class) {
                self.rest = &self.rest[2..];
                members += "&&";
            }
            members += &if opens_inner_class(self.rest) { self.inner_class(depth)? } else { self.member()? };
        }
    }

    /// Java's union and intersection of classes.
    fn inner_class(&mut self, depth: usize) -> Parsed<String> {
        let posix = self.rest.strip_prefix("[:").and_then(|rest| rest.split_once(":]"));
        if let Some((name, _)) = posix.filter(|(name, _)| name.chars().all(|c| c.is_ascii_lowercase())) {
            return Err(format!("[:{name}:] is a class of POSIX, which XPath, Java and Python all lack"));
        }
        self.extension("a class inside a class");
        self.next();
        self.class(deeper(depth)?)
    }

    fn member(&mut self) -> Parsed<String> {
        let first = match self.class_item()? {
            Item::Class(class) => return Ok(class),
            Item::Char(code) => code,
        };
        if ["-]", "-[", "--["].iter().any(|marks| self.rest.starts_with(marks)) || !self.eat("-") {
            return Ok(range(first, first));
        }
        match self.class_item()? {
            Item::Char(last) if first <= last => Ok(range(first, last)),
            _ => {
                let first = char::from_u32(first).unwrap_or(char::REPLACEMENT_CHARACTER);
                Err(format!("the range from '{first}' must end at a character that does not come before it"))
            }
        }
    }

    fn class_item(&mut self) -> Parsed<Item> {
        match self.next().ok_or("a '[' is never closed")? {
            '\\' => self.escape(),
            c => {
                if matches!(c, '[' | ']') {
                    self.extension(format!("a '{c}' in a class that is not escaped"));
                }
                Ok(Item::Char(c.into()))
            }
        }
    }
}

/// Inside a class, Java takes `[` for a further class and Python for itself. It opens one here if both
/// that class and the one around it are closed.
fn opens_inner_class(text: &str) -> bool {
    let Some(text) = text.strip_prefix('[').filter(|text| !text.starts_with(']')) else { return false };
    let (mut chars, mut open) = (text.chars(), 2_usize);
    while let Some(c) = chars.next().filter(|_| open > 0) {
        match c {
            '\\' => _ = chars.next(),
            '[' => open += 1,
            ']' => open -= 1,
            _ => {}
        }
    }
    open == 0
}
