//! Rewrites an XPath regular expression in the syntax of the `regex` crates.
//!
//! The two look alike and differ in `.`, `\s`, `\w`, `\i`, `\c`, blocks, class subtraction and the
//! flag `x`. So the whole expression is parsed, and nothing is passed through unread.
//!
//! What XPath gives no meaning is read as Java and Python read it, and is recorded as an extension.

mod class;
mod escape;
mod group;
mod surrogates;
#[cfg(test)]
mod tests;

use escape::Item;

/// The deepest nesting of groups and classes.
pub(super) const MAX_DEPTH: usize = 50;

#[derive(Default)]
pub(super) struct Translation {
    pub(super) regex: String,
    /// Whether it has back-references, look-around or atomic groups, which no finite automaton runs.
    pub(super) backtracks: bool,
    /// The first construct that XPath lacks, in words.
    pub(super) extension: Option<String>,
}

/// The characters of the texts that a translation must be right for.
#[derive(Clone, Copy)]
pub(super) enum Alphabet {
    Ascii,
    Unicode,
}

impl Alphabet {
    fn narrow(self, class: &str) -> String {
        match self {
            Self::Ascii => format!(r"[{class}&&[\x00-\x7f]]"),
            Self::Unicode => class.to_owned(),
        }
    }
}

/// What `\w` matches.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Words {
    /// All but punctuation, separators and control characters. The underscore is punctuation.
    XPath,
    XPathAndUnderscore,
    /// Letters, digits and the underscore.
    Perl,
}

type Parsed<T> = Result<T, String>;

pub(super) fn translate(source: &str, flags: &str, alphabet: Alphabet, words: Words) -> Parsed<Translation> {
    if let Some(flag) = flags.chars().find(|flag| !"smixq".contains(*flag)) {
        return Err(format!("'{flag}' is not one of the flags s, m, i, x and q"));
    }
    let [ignore_case, multiline, dot_all] = ['i', 'm', 's'].map(|flag| flags.contains(flag));
    let regex = if ignore_case { "(?i)" } else { "" }.to_owned();
    if flags.contains('q') {
        return Ok(Translation { regex: regex + &source.chars().map(plain).collect::<String>(), ..Default::default() });
    }
    let source = if flags.contains('x') { without_spaces(source) } else { source.to_owned() };
    let mut parser = Parser {
        rest: &source,
        alphabet,
        words,
        ignores_case: ignore_case,
        modes: Modes { ignore_case, multiline, dot_all, verbose: false },
        closed: Vec::new(),
        names: Vec::new(),
        found: Translation::default(),
    };
    let regex = regex + &parser.branches(0)?;
    match parser.rest {
        "" => Ok(Translation { regex, ..parser.found }),
        _ => Err("a ')' closes no group".into()),
    }
}

/// The flag `x` drops white space everywhere but in classes.
fn without_spaces(source: &str) -> String {
    let (mut depth, mut escaped) = (0_usize, false);
    let kept = source.chars().filter(|&c| {
        match c {
            ' ' | '\t' | '\n' | '\r' if depth == 0 => return false,
            '[' if !escaped => depth += 1,
            ']' if !escaped => depth = depth.saturating_sub(1),
            _ => {}
        }
        escaped = c == '\\' && !escaped;
        true
    });
    kept.collect()
}

fn plain(c: char) -> String {
    if c.is_ascii_alphanumeric() { c.to_string() } else { format!("\\x{{{:x}}}", u32::from(c)) }
}

/// The flags in force, which inline flags change up to the end of their group.
#[derive(Clone, Copy)]
struct Modes {
    ignore_case: bool,
    multiline: bool,
    dot_all: bool,
    /// Inline `x`, which unlike XPath's flag also allows comments.
    verbose: bool,
}

struct Parser<'s> {
    rest: &'s str,
    alphabet: Alphabet,
    words: Words,
    /// Whether the translation as a whole has the flag `i`.
    ignores_case: bool,
    modes: Modes,
    /// For each capturing group so far, whether its `)` has been read.
    closed: Vec<bool>,
    /// The named groups, with their numbers.
    names: Vec<(&'s str, usize)>,
    found: Translation,
}

impl<'s> Parser<'s> {
    fn next(&mut self) -> Option<char> {
        let c = self.rest.chars().next()?;
        self.rest = &self.rest[c.len_utf8()..];
        Some(c)
    }

    fn eat(&mut self, text: &str) -> bool {
        self.rest.strip_prefix(text).map(|rest| self.rest = rest).is_some()
    }

    /// The text between two marks, if the first is next.
    fn between(&mut self, open: &str, close: &str) -> Option<&'s str> {
        let (inside, rest) = self.rest.strip_prefix(open)?.split_once(close)?;
        self.rest = rest;
        Some(inside)
    }

    fn extension(&mut self, what: impl Into<String>) {
        self.found.extension.get_or_insert_with(|| what.into());
    }

    fn skip_comments(&mut self) {
        loop {
            if self.modes.verbose {
                self.rest = self.rest.trim_ascii_start();
            }
            if self.modes.verbose && self.eat("#") {
                self.rest = self.rest.trim_start_matches(|c| c != '\n');
            } else if self.between("(?#", ")").is_some() {
                self.extension("a comment");
            } else {
                return;
            }
        }
    }

    fn branches(&mut self, depth: usize) -> Parsed<String> {
        let mut regex = String::new();
        loop {
            self.skip_comments();
            if self.rest.is_empty() || self.rest.starts_with(')') {
                return Ok(regex);
            }
            if self.eat("|") {
                regex.push('|');
            } else if self.eat(r"\Q") {
                regex += &self.quotation()?;
            } else if !self.set_modes()? {
                let atom = self.atom(depth)?;
                regex += &self.repeated(atom)?;
            }
        }
    }

    fn atom(&mut self, depth: usize) -> Parsed<String> {
        if let Some(pairs) = self.surrogate_pairs()? {
            return Ok(self.cased(self.alphabet.narrow(&pairs)));
        }
        let is_count = count_at(self.rest).is_some();
        let atom = match self.next().ok_or("it ends too early")? {
            '(' => return self.group(deeper(depth)?),
            '[' => self.alphabet.narrow(&self.class(deeper(depth)?)?),
            '.' => self.alphabet.narrow(if self.modes.dot_all { r"[\x00-\x{10ffff}]" } else { r"[^\n\r]" }),
            anchor @ ('^' | '$') if self.modes.multiline => format!("(?m:{anchor})"),
            anchor @ ('^' | '$') => anchor.into(),
            '\\' if self.rest.starts_with(|c| ('1'..='9').contains(&c)) => self.numbered_reference()?,
            '\\' if self.eat("k") => {
                let name = self.between("<", ">").ok_or(r"\k needs a name between '<' and '>'")?;
                self.named_reference(name)?
            }
            '\\' => match self.boundary() {
                Some(boundary) => boundary.to_owned(),
                None => match self.escape()? {
                    Item::Char(code) => char::from_u32(code).map_or_else(|| class::NOTHING.to_owned(), plain),
                    // The flag `i` does not widen a category.
                    Item::Class(class) => return Ok(format!("(?-i:{})", self.alphabet.narrow(&class))),
                },
            },
            '{' if !is_count => {
                self.extension("a literal '{' that is not escaped");
                plain('{')
            }
            mark @ ('*' | '+' | '?' | '{') => return Err(format!("'{mark}' has nothing to repeat")),
            c => plain(c),
        };
        Ok(self.cased(atom))
    }

    /// Inline flags are put on each atom, so that their scope does not depend on the engine.
    fn cased(&self, atom: String) -> String {
        match (self.ignores_case, self.modes.ignore_case) {
            (false, true) => format!("(?i:{atom})"),
            (true, false) => format!("(?-i:{atom})"),
            _ => atom,
        }
    }

    /// The text up to `\E`, taken literally. A quantifier after it repeats its last character.
    fn quotation(&mut self) -> Parsed<String> {
        self.extension(r"\Q");
        let (text, rest) = self.rest.split_once(r"\E").unwrap_or((self.rest, ""));
        self.rest = rest;
        let mut atoms: Vec<String> = text.chars().map(|c| self.cased(plain(c))).collect();
        let last = atoms.pop().map(|last| self.repeated(last)).transpose()?;
        Ok(atoms.into_iter().chain(last).collect())
    }

    /// The atom with the quantifier that follows it, if one does.
    fn repeated(&mut self, atom: String) -> Parsed<String> {
        self.skip_comments();
        let quantifier = match (["*", "+", "?"].into_iter().find(|mark| self.eat(mark)), count_at(self.rest)) {
            (Some(mark), _) => mark.to_owned(),
            (None, Some(count)) => self.count(count)?,
            (None, None) => return Ok(atom),
        };
        if self.eat("+") {
            self.extension("a possessive quantifier");
            self.found.backtracks = true;
            return Ok(format!("(?>{atom}{quantifier})"));
        }
        Ok(atom + &quantifier + if self.eat("?") { "?" } else { "" })
    }

    fn count(&mut self, inside: &str) -> Parsed<String> {
        self.rest = &self.rest[inside.len() + 2..];
        let (least, most) = inside.split_once(',').unwrap_or((inside, inside));
        if least.is_empty() {
            self.extension("a count with no lower bound");
        }
        let number = |digits: &str| (!digits.is_empty()).then(|| digits.parse::<u32>()).transpose();
        match (number(least).map(Option::unwrap_or_default), number(most)) {
            (Ok(least), Ok(None)) => Ok(format!("{{{least},}}")),
            (Ok(least), Ok(Some(most))) if least <= most => Ok(format!("{{{least},{most}}}")),
            _ => Err("a count must be {n}, {n,} or {n,m}, with n at most m".into()),
        }
    }
}

fn deeper(depth: usize) -> Parsed<usize> {
    if depth < MAX_DEPTH { Ok(depth + 1) } else { Err(format!("it nests more than {MAX_DEPTH} deep")) }
}

/// What stands between the braces, if the text starts with a count.
fn count_at(text: &str) -> Option<&str> {
    let text = text.strip_prefix('{')?;
    let inside = &text[..text.find(|c: char| !c.is_ascii_digit() && c != ',')?];
    let is_count = inside.contains(|c: char| c.is_ascii_digit()) && inside.matches(',').count() <= 1;
    (is_count && text[inside.len()..].starts_with('}')).then_some(inside)
}
