//! Groups, inline flags and back-references.

use super::{Modes, Parsed, Parser};

/// The groups that only a backtracking engine runs, by what follows their `(`.
const BACKTRACKING: [(&str, &str); 5] = [
    ("?=", "look-ahead"),
    ("?!", "look-ahead"),
    ("?<=", "look-behind"),
    ("?<!", "look-behind"),
    ("?>", "an atomic group"),
];

impl<'s> Parser<'s> {
    /// Reads a group from after its `(`. A named group is written as a plain one, since it has a number too.
    pub(super) fn group(&mut self, depth: usize) -> Parsed<String> {
        if let Some(name) = self.between("?P=", ")") {
            return self.named_reference(name).map(|reference| self.cased(reference));
        }
        let (outer, number) = (self.modes, self.closed.len());
        let opening = self.opening()?;
        self.closed.extend(opening.is_empty().then_some(false));
        let inside = self.branches(depth)?;
        if !self.eat(")") {
            return Err("a '(' is never closed".into());
        }
        if opening.is_empty() {
            self.closed[number] = true;
        }
        self.modes = outer;
        Ok(format!("({opening}{inside})"))
    }

    /// The marks that tell the kind of a group. A capturing group has none.
    fn opening(&mut self) -> Parsed<&'static str> {
        if !self.rest.starts_with('?') {
            return Ok("");
        }
        if self.eat("?:") || self.flags("?", ':')? {
            return Ok("?:");
        }
        if let Some((marks, what)) = BACKTRACKING.into_iter().find(|(marks, _)| self.eat(marks)) {
            self.extension(what);
            self.found.backtracks = true;
            return Ok(marks);
        }
        let name = self.between("?<", ">").or_else(|| self.between("?P<", ">"));
        let name = name.filter(|name| !name.is_empty() && name.chars().all(|c| c.is_alphanumeric() || c == '_'));
        let name = name.ok_or("after '(?' must come ':', look-around, flags or the name of a group")?;
        if self.names.iter().any(|(known, _)| *known == name) {
            return Err(format!("two groups are named {name}"));
        }
        self.extension("a named group");
        self.names.push((name, self.closed.len() + 1));
        Ok("")
    }

    /// Reads inline flags such as `(?i)`, if they are next.
    pub(super) fn set_modes(&mut self) -> Parsed<bool> {
        self.flags("(?", ')')
    }

    fn flags(&mut self, open: &str, close: char) -> Parsed<bool> {
        let Some(text) = self.rest.strip_prefix(open) else { return Ok(false) };
        let after = text.trim_start_matches(|c: char| c.is_ascii_alphabetic() || c == '-');
        let letters = &text[..text.len() - after.len()];
        let Some(rest) = after.strip_prefix(close).filter(|_| !letters.is_empty()) else { return Ok(false) };
        let (on, off) = letters.split_once('-').unwrap_or((letters, ""));
        for (flag, value) in on.chars().map(|flag| (flag, true)).chain(off.chars().map(|flag| (flag, false))) {
            let Modes { ignore_case, multiline, dot_all, verbose } = &mut self.modes;
            match flag {
                'i' => *ignore_case = value,
                'm' => *multiline = value,
                's' => *dot_all = value,
                'x' => *verbose = value,
                // These ask for Unicode, which is always on.
                'u' | 'U' if value => {}
                _ => return Err(format!("'{flag}' is not one of the inline flags i, m, s, x and u")),
            }
        }
        self.extension("inline flags");
        self.rest = rest;
        Ok(true)
    }

    /// Takes as many digits as name a group.
    pub(super) fn numbered_reference(&mut self) -> Parsed<String> {
        let mut number = 0;
        while let Some(digit) = self.rest.chars().next().and_then(|c| c.to_digit(10)) {
            let longer = number * 10 + digit as usize;
            if number > 0 && longer > self.closed.len() {
                break;
            }
            number = longer;
            self.next();
        }
        self.reference(number)
    }

    pub(super) fn named_reference(&mut self, name: &'s str) -> Parsed<String> {
        let known = self.names.iter().find(|(known, _)| *known == name);
        self.reference(known.ok_or_else(|| format!("no earlier group is named {name}"))?.1)
    }

    /// A group that took no part in the match counts as empty.
    fn reference(&mut self, number: usize) -> Parsed<String> {
        if self.closed.get(number - 1) != Some(&true) {
            return Err(format!("\\{number} refers to no group that is closed before it"));
        }
        self.found.backtracks = true;
        Ok(format!("(?:(?({number})\\{number}|))"))
    }
}
