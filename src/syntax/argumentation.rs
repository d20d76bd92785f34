//! Abstract argumentation frameworks, in the three formats of the ICCMA competitions: `p af`, ASPARTIX and
//! the trivial graph format.

use crate::support::error::{Error, Result};
use crate::support::source::Source;
use foldhash::HashMap;
use std::sync::Arc;

/// The most arguments that a problem line may declare.
const MAX_DECLARED: usize = 100_000_000;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Framework {
    /// Their names, in the order of declaration.
    pub(crate) arguments: Vec<String>,
    /// The places of an attacker and of what it attacks. Sorted and distinct.
    pub(crate) attacks: Vec<(usize, usize)>,
}

impl Framework {
    /// Whether the arguments for which `chosen` is true attack exactly the others.
    pub(crate) fn is_stable(&self, chosen: &[bool]) -> bool {
        let mut unattacked = vec![true; self.arguments.len()];
        self.attacks.iter().for_each(|&(attacker, attacked)| unattacked[attacked] &= !chosen[attacker]);
        unattacked == chosen
    }
}

/// The format is told by the first line that is no comment, and else by the file's `extension`.
pub(crate) fn read(source: &Arc<Source>, extension: Option<&str>) -> Result<Framework> {
    let mut reader = Reader { source, arguments: Vec::new(), places: HashMap::default(), attacks: Vec::new() };
    let first = reader.lines().find(|line| !line.starts_with(['#', '%'])).unwrap_or_default();
    let is_fact = |name: &str| first.strip_prefix(name).is_some_and(|rest| rest.trim_start().starts_with('('));
    match extension {
        _ if first.split_whitespace().take(2).eq(["p", "af"]) => return reader.numbered(),
        _ if is_fact("arg") || is_fact("att") => reader.facts()?,
        Some("af" | "i23") => return reader.numbered(),
        Some("apx") => reader.facts()?,
        _ => reader.trivial_graph()?,
    }
    let attacks = reader.resolve()?;
    Ok(Framework { arguments: reader.arguments.into_iter().map(str::to_owned).collect(), attacks })
}

fn distinct(mut attacks: Vec<(usize, usize)>) -> Vec<(usize, usize)> {
    attacks.sort_unstable();
    attacks.dedup();
    attacks
}

/// Every `&str` here is a part of the source's text, and so tells its own position.
struct Reader<'s> {
    source: &'s Arc<Source>,
    arguments: Vec<&'s str>,
    places: HashMap<&'s str, usize>,
    attacks: Vec<(&'s str, &'s str)>,
}

impl<'s> Reader<'s> {
    fn lines(&self) -> impl Iterator<Item = &'s str> + use<'s> {
        self.source.text.split(['\n', '\r']).map(str::trim).filter(|line| !line.is_empty())
    }

    fn error(&self, at: &str, message: impl Into<String>) -> Error {
        Error::input(message).at(&self.source.at(at.as_ptr().addr() - self.source.text.as_ptr().addr()))
    }

    fn declare(&mut self, name: &'s str) {
        self.places.entry(name).or_insert_with(|| {
            self.arguments.push(name);
            self.arguments.len() - 1
        });
    }

    fn resolve(&self) -> Result<Vec<(usize, usize)>> {
        let undeclared = |name| self.error(name, format!("the argument `{name}` is not declared"));
        let place = |name| self.places.get(name).copied().ok_or_else(|| undeclared(name));
        self.attacks.iter().map(|&(from, to)| Ok((place(from)?, place(to)?))).collect::<Result<_>>().map(distinct)
    }

    /// `p af N`, and then two numbers a line. A comment starts with `#`.
    fn numbered(&self) -> Result<Framework> {
        let words = |line: &'s str| line.split('#').next().unwrap_or(line).split_whitespace().collect::<Vec<_>>();
        let mut lines = self.lines().map(words).filter(|words| !words.is_empty());
        let header = lines.next().unwrap_or_else(|| vec![&self.source.text]);
        let count = match header[..] {
            ["p", "af", count] => count.parse().ok().filter(|&count| count <= MAX_DECLARED).ok_or_else(|| {
                self.error(count, format!("expected a number of arguments up to {MAX_DECLARED}, found `{count}`"))
            })?,
            _ => return Err(self.error(header[0], "the problem line must have the form `p af ARGUMENTS`")),
        };
        let place = |word: &str| match word.parse::<usize>() {
            Ok(number) if (1..=count).contains(&number) => Ok(number - 1),
            _ => Err(self.error(word, format!("expected an argument from 1 to {count}, found `{word}`"))),
        };
        let attacks = lines.map(|words| match words[..] {
            [from, to] => Ok((place(from)?, place(to)?)),
            _ => Err(self.error(words[0], "an attack must have the form `ATTACKER ATTACKED`")),
        });
        let attacks = distinct(attacks.collect::<Result<_>>()?);
        Ok(Framework { arguments: (1..=count).map(|number| number.to_string()).collect(), attacks })
    }

    /// `arg(a).` and `att(a,b).` in any order. A name may be in double quotes, and a comment starts with `%`.
    fn facts(&mut self) -> Result<()> {
        let mut rest = self.source.text.as_str();
        let mut next = || {
            while let Some(comment) = rest.trim_start().strip_prefix('%') {
                rest = comment.trim_start_matches(|c| c != '\n' && c != '\r');
            }
            let text = rest.trim_start();
            let length = match text.chars().next()? {
                '(' | ')' | ',' | '.' => 1,
                '"' => text[1..].find('"').map_or(1, |length| length + 2),
                _ => text.find(|c: char| c.is_whitespace() || "(),%".contains(c)).unwrap_or(text.len()),
            };
            let token;
            (token, rest) = text.split_at(length);
            Some(token)
        };
        let is_name = |token: &str| !["(", ")", ",", ".", "\""].contains(&token);
        let unquoted = |token: &'s str| token.strip_prefix('"').and_then(|it| it.strip_suffix('"')).unwrap_or(token);
        while let Some(head) = next() {
            let tokens: Vec<&str> = std::iter::from_fn(&mut next).take(if head == "arg" { 4 } else { 6 }).collect();
            match (head, &tokens[..]) {
                ("arg", &["(", name, ")", "."]) if is_name(name) => self.declare(unquoted(name)),
                ("att", &["(", from, ",", to, ")", "."]) if is_name(from) && is_name(to) => {
                    self.attacks.push((unquoted(from), unquoted(to)));
                }
                _ => return Err(self.error(head, "expected `arg(NAME).` or `att(ATTACKER,ATTACKED).`")),
            }
        }
        Ok(())
    }

    /// One argument a line, then a line `#`, then one attack a line. Further words on a line are its label.
    fn trivial_graph(&mut self) -> Result<()> {
        if !self.lines().any(|line| line == "#") {
            let error = self.error(&self.source.text, "this is no argumentation framework in a known format");
            return Err(error.help("a file starts with `p af N` or `arg(NAME).`, or has a line `#` before its attacks"));
        }
        let mut lines = self.lines();
        for line in lines.by_ref().take_while(|&line| line != "#") {
            self.declare(line.split_whitespace().next().unwrap_or(line));
        }
        for line in lines {
            let mut words = line.split_whitespace();
            let attack = words.next().zip(words.next());
            self.attacks
                .push(attack.ok_or_else(|| self.error(line, "an attack must have the form `ATTACKER ATTACKED`"))?);
        }
        Ok(())
    }
}
