//! What follows a backslash: characters, named classes and boundaries.

use super::class::range;
use super::surrogates::{HIGH, LOW, combine, unit_at};
use super::{Parsed, Parser, Words};
use crate::schema::value::lexical::{NAME_REST, NAME_START};

const CATEGORIES: &str =
    "L Lu Ll Lt Lm Lo M Mn Mc Me N Nd Nl No P Pc Pd Ps Pe Pi Pf Po Z Zs Zl Zp S Sm Sc Sk So C Cc Cf Co Cn";

/// Java's names for the classes of POSIX, which hold only ASCII.
const POSIX: &str = "Lower Upper ASCII Alpha Digit Alnum Punct Graph Print Blank Cntrl XDigit Space";

/// The escapes that are no set of single characters, so that they cannot stand in a class.
const BOUNDARIES: [(&str, &str); 6] = [
    ("b", r"\b"),
    ("B", r"\B"),
    ("A", r"\A"),
    ("z", r"\z"),
    ("Z", r"\z"),
    ("R", r"(?:\r\n|[\n-\r\x{85}\x{2028}\x{2029}])"),
];

pub(super) enum Item {
    /// A code point, which may be a lone surrogate. No text has one.
    Char(u32),
    Class(String),
}

fn class_of<'r>(negated: bool, ranges: impl IntoIterator<Item = &'r (char, char)>) -> Item {
    let members: String = ranges.into_iter().map(|&(first, last)| range(first.into(), last.into())).collect();
    class_with(negated, &members)
}

fn class_with(negated: bool, members: &str) -> Item {
    Item::Class(format!("[{}{members}]", if negated { "^" } else { "" }))
}

impl Parser<'_> {
    pub(super) fn boundary(&mut self) -> Option<&'static str> {
        let (letter, regex) = BOUNDARIES.into_iter().find(|(letter, _)| self.eat(letter))?;
        self.extension(format!("\\{letter}"));
        Some(regex)
    }

    /// `\uXXXX` and escaped punctuation are not XPath either, but every engine takes them, so they are no extension.
    pub(super) fn escape(&mut self) -> Parsed<Item> {
        let c = self.next().ok_or("it ends in a lone '\\'")?;
        let negated = c.is_ascii_uppercase();
        Ok(match c {
            'n' => Item::Char(0xa),
            'r' => Item::Char(0xd),
            't' => Item::Char(0x9),
            'u' | 'U' => Item::Char(self.unicode(if negated { 8 } else { 4 }).ok_or("a \\u escape is broken")?),
            'd' | 'D' => Item::Class(format!("\\{c}")),
            's' | 'S' => class_of(negated, &[('\t', '\n'), ('\r', '\r'), (' ', ' ')]),
            'i' | 'I' => class_of(negated, NAME_START),
            'c' | 'C' => class_of(negated, NAME_START.iter().chain(NAME_REST)),
            'w' | 'W' => match self.words {
                Words::XPath => class_with(!negated, r"\p{P}\p{Z}\p{C}"),
                Words::XPathAndUnderscore => class_with(negated, r"[^\p{P}\p{Z}\p{C}]_"),
                Words::Perl => class_with(negated, r"\w"),
            },
            'p' | 'P' => self.property(negated)?,
            _ if c.is_ascii_punctuation() || c == ' ' => Item::Char(c.into()),
            _ => self.foreign_escape(c)?,
        })
    }

    fn foreign_escape(&mut self, c: char) -> Parsed<Item> {
        self.extension(format!("the escape \\{c}"));
        Ok(Item::Char(match c {
            'x' => {
                let code = self.between("{", "}").map_or_else(|| self.hexadecimal(2), code_point);
                code.ok_or("\\x needs two hexadecimal digits, or a code point in braces")?
            }
            '0' => self.octal(),
            'a' => 0x7,
            'b' => 0x8,
            'v' => 0xb,
            'f' => 0xc,
            'e' => 0x1b,
            'h' | 'H' => return Ok(class_with(c == 'H', r"\t\p{Zs}")),
            _ if c.is_ascii_alphanumeric() => return Err(format!("there is no escape '\\{c}'")),
            _ => c.into(),
        }))
    }

    fn hexadecimal(&mut self, length: usize) -> Option<u32> {
        let (digits, rest) = self.rest.split_at_checked(length)?;
        self.rest = rest;
        code_point(digits)
    }

    /// Up to two more digits, on which Java and Python agree.
    fn octal(&mut self) -> u32 {
        let length = self.rest.bytes().take(2).take_while(|digit| (b'0'..=b'7').contains(digit)).count();
        let (digits, rest) = self.rest.split_at(length);
        self.rest = rest;
        u32::from_str_radix(digits, 8).unwrap_or(0)
    }

    fn unicode(&mut self, length: usize) -> Option<u32> {
        let code = self.hexadecimal(length)?;
        if char::from_u32(code).is_none() {
            self.extension("surrogates");
        }
        let Some((low, rest)) = unit_at(self.rest, &LOW).filter(|_| HIGH.contains(&code)) else { return Some(code) };
        self.rest = rest;
        Some(combine(code, low))
    }

    fn property(&mut self, negated: bool) -> Parsed<Item> {
        let is_category = |name: &str| CATEGORIES.split(' ').any(|category| category == name);
        let Some(name) = self.between("{", "}") else {
            let letter = self.next().map(String::from).filter(|letter| is_category(letter));
            self.extension("\\p without braces");
            return Ok(class_with(negated, &format!("\\p{{{}}}", letter.ok_or("\\p needs a name in braces")?)));
        };
        if is_category(name) {
            return Ok(class_with(negated, &format!("\\p{{{name}}}")));
        }
        if let Some(block) = name.strip_prefix("Is").and_then(block) {
            return Ok(class_of(negated, &[block]));
        }
        self.extension(format!("the class \\p{{{name}}}"));
        if let Some(block) = name.strip_prefix("In").and_then(block) {
            return Ok(class_of(negated, &[block]));
        }
        if POSIX.split(' ').any(|known| known == name) {
            return Ok(class_with(negated, &format!("[:{}:]", name.to_ascii_lowercase())));
        }
        // A script or a binary property, as in `\p{IsLatin}`.
        let class = format!("\\p{{{}}}", name.strip_prefix("Is").unwrap_or(name));
        let is_known =
            name.chars().all(|c| c.is_ascii_alphabetic() || "_=".contains(c)) && regex::Regex::new(&class).is_ok();
        is_known.then(|| class_with(negated, &class)).ok_or_else(|| format!("'{name}' is no Unicode category or block"))
    }
}

fn code_point(digits: &str) -> Option<u32> {
    u32::from_str_radix(digits, 16).ok().filter(|&code| code <= char::MAX.into() && !digits.starts_with('+'))
}

/// The range of a block such as `BasicLatin`. Every block starts at a multiple of sixteen.
fn block(name: &str) -> Option<(char, char)> {
    let name = match name {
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
