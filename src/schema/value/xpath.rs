//! Rewrites an XPath regular expression in the syntax of the `regex` crates.
//!
//! The two look alike and differ in `.`, `\s`, `\w`, `\i`, `\c`, blocks, class subtraction and the
//! flag `x`. So the whole expression is parsed, and nothing is passed through unread.

use super::lexical::{NAME_REST, NAME_START};

/// The deepest nesting of groups and classes.
pub(super) const MAX_DEPTH: usize = 50;

const CATEGORIES: &str =
    "L Lu Ll Lt Lm Lo M Mn Mc Me N Nd Nl No P Pc Pd Ps Pe Pi Pf Po Z Zs Zl Zp S Sm Sc Sk So C Cc Cf Co Cn";

pub(super) struct Translation {
    pub(super) regex: String,
    pub(super) has_back_references: bool,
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

type Parsed<T> = Result<T, String>;

pub(super) fn translate(source: &str, flags: &str, alphabet: Alphabet) -> Parsed<Translation> {
    if let Some(flag) = flags.chars().find(|flag| !"smixq".contains(*flag)) {
        return Err(format!("'{flag}' is not one of the flags s, m, i, x and q"));
    }
    let modes: String =
        ['i', 'm'].iter().filter(|flag| flags.contains(**flag)).map(|flag| format!("(?{flag})")).collect();
    if flags.contains('q') {
        return Ok(Translation {
            regex: modes + &source.chars().map(plain).collect::<String>(),
            has_back_references: false,
        });
    }
    let source = if flags.contains('x') { without_spaces(source) } else { source.to_owned() };
    let mut parser =
        Parser { rest: &source, alphabet, dot_all: flags.contains('s'), closed: Vec::new(), refers_back: false };
    let regex = modes + &parser.branches(0)?;
    match parser.rest {
        "" => Ok(Translation { regex, has_back_references: parser.refers_back }),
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

fn class_of<'r>(negated: bool, ranges: impl IntoIterator<Item = &'r (char, char)>) -> String {
    let ranges: String = ranges.into_iter().map(|&(first, last)| format!("{}-{}", plain(first), plain(last))).collect();
    format!("[{}{ranges}]", if negated { "^" } else { "" })
}

enum Item {
    Char(char),
    Class(String),
}

struct Parser<'s> {
    rest: &'s str,
    alphabet: Alphabet,
    dot_all: bool,
    /// For each capturing group so far, whether its `)` has been read.
    closed: Vec<bool>,
    refers_back: bool,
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

    fn braced(&mut self) -> Option<&'s str> {
        let (inside, rest) = self.rest.strip_prefix('{')?.split_once('}')?;
        self.rest = rest;
        Some(inside)
    }

    fn branches(&mut self, depth: usize) -> Parsed<String> {
        let mut regex = String::new();
        while !self.rest.starts_with(')') {
            match self.next() {
                None => break,
                Some('|') => regex.push('|'),
                Some(first) => regex.extend([self.atom(first, depth)?, self.quantifier()?]),
            }
        }
        Ok(regex)
    }

    fn atom(&mut self, first: char, depth: usize) -> Parsed<String> {
        Ok(match first {
            '(' => self.group(deeper(depth)?)?,
            '[' => self.alphabet.narrow(&self.class(deeper(depth)?)?),
            '.' => self.alphabet.narrow(if self.dot_all { r"[\x00-\x{10ffff}]" } else { r"[^\n\r]" }),
            '^' | '$' => first.into(),
            '\\' if self.rest.starts_with(|c| ('1'..='9').contains(&c)) => self.back_reference()?,
            '\\' => match self.escape()? {
                Item::Char(c) => plain(c),
                // The flag `i` does not widen a category.
                Item::Class(class) => format!("(?-i:{})", self.alphabet.narrow(&class)),
            },
            '*' | '+' | '?' | '{' => return Err(format!("'{first}' has nothing to repeat")),
            _ => plain(first),
        })
    }

    fn group(&mut self, depth: usize) -> Parsed<String> {
        let capturing = !self.eat("?:");
        if capturing && self.rest.starts_with('?') {
            return Err("XPath has no group that opens with '(?' but '(?:', so no look-around or inline flags".into());
        }
        let number = self.closed.len();
        self.closed.extend(capturing.then_some(false));
        let inside = self.branches(depth)?;
        if !self.eat(")") {
            return Err("a '(' is never closed".into());
        }
        if capturing {
            self.closed[number] = true;
        }
        Ok(format!("({}{inside})", if capturing { "" } else { "?:" }))
    }

    fn quantifier(&mut self) -> Parsed<String> {
        let quantifier = match ["*", "+", "?"].into_iter().find(|mark| self.eat(mark)) {
            Some(mark) => mark.to_owned(),
            None if self.rest.starts_with('{') => {
                self.braced().and_then(counts).ok_or("a count must be {n}, {n,} or {n,m}, with n at most m")?
            }
            None => return Ok(String::new()),
        };
        // Reluctance changes which match is found, not whether there is one.
        self.eat("?");
        Ok(quantifier)
    }

    /// Takes as many digits as name a group. A group that took no part in the match counts as empty.
    fn back_reference(&mut self) -> Parsed<String> {
        let mut number = 0;
        while let Some(digit) = self.rest.chars().next().and_then(|c| c.to_digit(10)) {
            let longer = number * 10 + digit as usize;
            if number > 0 && longer > self.closed.len() {
                break;
            }
            number = longer;
            self.next();
        }
        if self.closed.get(number - 1) != Some(&true) {
            return Err(format!("\\{number} refers to no group that is closed before it"));
        }
        self.refers_back = true;
        Ok(format!("(?:(?({number})\\{number}|))"))
    }

    fn class(&mut self, depth: usize) -> Parsed<String> {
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
            members += &self.member()?;
        }
    }

    fn member(&mut self) -> Parsed<String> {
        let first = match self.class_item()? {
            Item::Class(class) => return Ok(class),
            Item::Char(c) => c,
        };
        if self.rest.starts_with("-]") || self.rest.starts_with("-[") || self.rest.starts_with("--[") || !self.eat("-")
        {
            return Ok(plain(first));
        }
        match self.class_item()? {
            Item::Char(last) if first <= last => Ok(format!("{}-{}", plain(first), plain(last))),
            _ => Err(format!("the range from '{first}' must end at a character that does not come before it")),
        }
    }

    fn class_item(&mut self) -> Parsed<Item> {
        match self.next().ok_or("a '[' is never closed")? {
            '\\' => self.escape(),
            c @ ('[' | ']') => Err(format!("a class must not be empty, and '{c}' in one must be escaped")),
            c => Ok(Item::Char(c)),
        }
    }

    /// Also takes `\uXXXX` and any escaped punctuation, which XPath lacks but which can mean only one thing.
    fn escape(&mut self) -> Parsed<Item> {
        let c = self.next().ok_or("it ends in a lone '\\'")?;
        let negated = c.is_ascii_uppercase();
        Ok(match c {
            'n' => Item::Char('\n'),
            'r' => Item::Char('\r'),
            't' => Item::Char('\t'),
            'u' | 'U' => Item::Char(self.code_point(if negated { 8 } else { 4 }).ok_or("a \\u escape is broken")?),
            'd' | 'D' => Item::Class(format!("\\{c}")),
            's' | 'S' => Item::Class(class_of(negated, &[('\t', '\n'), ('\r', '\r'), (' ', ' ')])),
            'i' | 'I' => Item::Class(class_of(negated, NAME_START)),
            'c' | 'C' => Item::Class(class_of(negated, NAME_START.iter().chain(NAME_REST))),
            'w' => Item::Class(r"[^\p{P}\p{Z}\p{C}]".into()),
            'W' => Item::Class(r"[\p{P}\p{Z}\p{C}]".into()),
            'p' | 'P' => match self.braced().ok_or("\\p needs a name in braces")? {
                name if CATEGORIES.split(' ').any(|category| category == name) => {
                    Item::Class(format!("\\{c}{{{name}}}"))
                }
                name => {
                    let range = block(name).ok_or_else(|| format!("'{name}' is no Unicode category or block"))?;
                    Item::Class(class_of(negated, &[range]))
                }
            },
            _ if c.is_ascii_punctuation() || c == ' ' => Item::Char(c),
            _ => return Err(format!("XPath has no escape '\\{c}'")),
        })
    }

    fn code_point(&mut self, length: usize) -> Option<char> {
        let (digits, rest) = self.rest.split_at_checked(length).filter(|(digits, _)| !digits.starts_with('+'))?;
        self.rest = rest;
        char::from_u32(u32::from_str_radix(digits, 16).ok()?)
    }
}

fn deeper(depth: usize) -> Parsed<usize> {
    if depth < MAX_DEPTH { Ok(depth + 1) } else { Err(format!("it nests more than {MAX_DEPTH} deep")) }
}

fn counts(inside: &str) -> Option<String> {
    let count = |text: &str| text.parse::<u32>().ok().filter(|_| !text.starts_with('+'));
    match inside.split_once(',') {
        None => Some(format!("{{{}}}", count(inside)?)),
        Some((least, "")) => Some(format!("{{{},}}", count(least)?)),
        Some((least, most)) => {
            let (least, most) = (count(least)?, count(most)?);
            (least <= most).then(|| format!("{{{least},{most}}}"))
        }
    }
}

/// The range of a block such as `IsBasicLatin`. Every block starts at a multiple of sixteen.
fn block(name: &str) -> Option<(char, char)> {
    let name = match name.strip_prefix("Is")? {
        "Greek" => "GreekandCoptic",
        "PrivateUse" => "PrivateUseArea",
        "CombiningMarksforSymbols" => "CombiningDiacriticalMarksforSymbols",
        current => current,
    };
    let starts = (0..=u32::from(char::MAX)).step_by(16).filter_map(char::from_u32);
    let named = |block: &unicode_blocks::UnicodeBlock| block.name().chars().filter(|&c| c != ' ').eq(name.chars());
    let block = starts.filter_map(unicode_blocks::find_unicode_block).find(named)?;
    char::from_u32(block.start()).zip(char::from_u32(block.end()))
}
