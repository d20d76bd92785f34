//! A command with `{placeholders}`. It is split into words first, so a path is never split or expanded.

use crate::error::{Error, Result, nearest};
use regex::Regex;
use std::ffi::OsString;
use std::path::Path;
use std::process::Command;
use std::sync::LazyLock;

static PLACEHOLDER: LazyLock<Regex> = LazyLock::new(|| Regex::new(r"\{([a-z]+)\}").expect("a valid pattern"));

#[derive(Clone, Debug)]
pub(crate) struct Template {
    /// What tables call it.
    pub(crate) name: String,
    pub(crate) words: Vec<String>,
}

/// Splits `NAME=REST`. A name has no blanks, quotes or slashes, and is not a flag.
pub(crate) fn split_name(text: &str) -> Option<(&str, &str)> {
    let plain = |c: char| c.is_alphanumeric() || "_-+.()".contains(c);
    text.split_once('=').filter(|(name, _)| !name.is_empty() && !name.starts_with('-') && name.chars().all(plain))
}

impl Template {
    /// Reads `[NAME=]COMMAND`. It must use one of the `known` placeholders; other braces are left alone.
    pub(crate) fn parse(text: &str, known: &[&str]) -> Result<Self> {
        let (name, command) = split_name(text).map_or((None, text), |(name, command)| (Some(name), command));
        let words = shlex::split(command).filter(|words| !words.is_empty());
        let words =
            words.ok_or_else(|| Error::input(format!("the command {command:?} is empty or has an unclosed quote")))?;
        let program = Path::new(&words[0]).file_name().unwrap_or_default().to_string_lossy();
        let template = Self { name: name.map_or(program.into_owned(), str::to_owned), words };
        let misspelt = |used| Some((used, nearest(used, known.iter().copied()).filter(|&meant| meant != used)?));
        if let Some((used, meant)) = template.placeholders().filter(|used| used.len() > 3).find_map(misspelt) {
            return Err(
                Error::input(format!("{{{used}}} is not a placeholder")).help(format!("did you mean {{{meant}}}?"))
            );
        }
        if !known.iter().any(|placeholder| template.uses(placeholder)) {
            return Err(Error::input(format!("the command {command:?} names no input"))
                .help(format!("use some of {{{}}}", known.join("}, {"))));
        }
        Ok(template)
    }

    fn placeholders(&self) -> impl Iterator<Item = &str> {
        self.words
            .iter()
            .flat_map(|word| PLACEHOLDER.find_iter(word))
            .map(|found| found.as_str().trim_matches(['{', '}']))
    }

    pub(crate) fn uses(&self, placeholder: &str) -> bool {
        self.placeholders().any(|used| used == placeholder)
    }

    pub(crate) fn command(&self, values: &[(&str, OsString)]) -> Command {
        let fill = |word: &String| {
            let (mut filled, mut copied) = (OsString::new(), 0);
            for found in PLACEHOLDER.find_iter(word) {
                if let Some((_, value)) =
                    values.iter().find(|(name, _)| *name == &word[found.start() + 1..found.end() - 1])
                {
                    filled.push(&word[copied..found.start()]);
                    filled.push(value);
                    copied = found.end();
                }
            }
            filled.push(&word[copied..]);
            filled
        };
        let mut command = Command::new(fill(&self.words[0]));
        command.args(self.words[1..].iter().map(fill));
        command
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_value_stays_one_word_and_is_not_read_again() {
        let template = Template::parse("bin/tool --in={data} '{other} x' {schema}", &["data", "schema"]).unwrap();
        let command = template.command(&[("data", "a b/{schema}; rm".into()), ("schema", "s".into())]);
        assert_eq!(template.name, "tool");
        assert_eq!(command.get_args().collect::<Vec<_>>(), ["--in=a b/{schema}; rm", "{other} x", "s"]);
    }

    #[test]
    fn refuses_a_command_that_cannot_be_meant() {
        for (text, cause) in
            [("a=", "empty"), ("tool 'x", "unclosed"), ("tool", "no input"), ("t {data} {shema}", "{schema}?")]
        {
            let error = Template::parse(text, &["data", "schema"]).unwrap_err().to_string();
            assert!(error.contains(cause), "{error}");
        }
    }
}
