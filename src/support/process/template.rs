//! A command with `{placeholders}`. It is split into words first, so a path is never split or expanded.

use crate::support::error::{Error, Result, nearest};
use regex::Regex;
use std::ffi::OsString;
use std::path::Path;
use std::process::Command;
use std::sync::LazyLock;

static PLACEHOLDER: LazyLock<Regex> = LazyLock::new(|| Regex::new(r"\{([a-z]+)\}").expect("a valid pattern"));

const SHELLS: [&str; 5] = ["sh", "bash", "dash", "ksh", "zsh"];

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

/// Splits a command at spaces, minding quotes. Nothing is expanded.
pub(crate) fn words(command: &str) -> Result<Vec<String>> {
    let words = shlex::split(command).filter(|words| !words.is_empty());
    words.ok_or_else(|| Error::input(format!("the command {command:?} is empty or has an unclosed quote")))
}

impl Template {
    /// Reads `[NAME=]COMMAND`. It must use one of the `known` placeholders; other braces are left alone.
    pub(crate) fn parse(text: &str, known: &[&str]) -> Result<Self> {
        let (name, command) = split_name(text).map_or((None, text), |(name, command)| (Some(name), command));
        let words = words(command)?;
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
        let (script, mut variables) = (self.shell_script(), Vec::new());
        let mut fill = |(index, word): (usize, &String)| {
            let (mut filled, mut copied) = (OsString::new(), 0);
            for found in PLACEHOLDER.find_iter(word) {
                if let Some((name, value)) =
                    values.iter().find(|(name, _)| *name == &word[found.start() + 1..found.end() - 1])
                {
                    filled.push(&word[copied..found.start()]);
                    if Some(index) == script {
                        // A shell does not read the value of a variable as code.
                        let variable = format!("SHAPESAT_{}", name.to_uppercase());
                        let quote = open_quote(&word[..found.start()]);
                        filled.push(format!("{quote}\"${variable}\"{quote}"));
                        variables.push((variable, value));
                    } else {
                        filled.push(value);
                    }
                    copied = found.end();
                }
            }
            filled.push(&word[copied..]);
            filled
        };
        let mut command = Command::new(fill((0, &self.words[0])));
        command.args(self.words.iter().enumerate().skip(1).map(fill));
        command.envs(variables);
        command
    }

    /// The index of the word that the command hands to a shell, as in `sh -c SCRIPT`.
    fn shell_script(&self) -> Option<usize> {
        let is_shell = |word: &String| SHELLS.iter().any(|&shell| Path::new(word).file_name() == Some(shell.as_ref()));
        let takes_script = |word: &String| word.starts_with('-') && !word.starts_with("--") && word.contains('c');
        let shell = self.words.iter().position(is_shell)?;
        let mut end = shell + 1;
        while let Some(option) = self.words.get(end).filter(|word| word.starts_with(['-', '+'])) {
            // As in `-eo pipefail` and `--rcfile FILE`.
            end += 1 + if option.starts_with("--") {
                usize::from(["--rcfile", "--init-file"].contains(&option.as_str()))
            } else {
                option.matches(['o', 'O']).count()
            };
        }
        self.words.get(shell + 1..end)?.iter().any(takes_script).then_some(end)
    }
}

/// The quote that is open at the end of a piece of shell script, or else nothing.
fn open_quote(script: &str) -> &'static str {
    let (mut open, mut chars) = ("", script.chars());
    while let Some(c) = chars.next() {
        match (open, c) {
            ("'", '\'') | ("\"", '"') => open = "",
            ("", '\'') => open = "'",
            ("", '"') => open = "\"",
            ("" | "\"", '\\') => drop(chars.next()),
            _ => {}
        }
    }
    open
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
    #[cfg(unix)]
    fn a_value_in_a_shell_script_stays_text() {
        let text = r#"env sh -ec "printf '%s|' {data} '<{data}' \">{data}\" \"\$0\"" {data}"#;
        let value = "a  b'\"; echo $(echo c)";
        let output = Template::parse(text, &["data"]).unwrap().command(&[("data", value.into())]).output().unwrap();
        assert_eq!(String::from_utf8(output.stdout).unwrap(), format!("{value}|<{value}|>{value}|{value}|"));
    }

    #[test]
    fn the_script_is_found_past_options_that_have_values() {
        for (text, script) in [
            ("bash -eo pipefail -c 'cat {data}'", Some(4)),
            ("bash +O extglob --rcfile x -c -e 'cat {data}'", Some(7)),
            ("bash --norc -co pipefail 'cat {data}'", Some(4)),
            ("sh check.sh -c {data}", None),
        ] {
            assert_eq!(Template::parse(text, &["data"]).unwrap().shell_script(), script, "{text}");
        }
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
