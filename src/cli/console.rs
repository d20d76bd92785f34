//! What is said on standard error.

use super::progress;
use crate::{Error, Warning};
use clap::builder::styling::AnsiColor;
use std::fmt::Display;
use std::io::Write;

/// Writes a line to standard error, in colour only where that is wanted. A failure has nowhere to be told.
pub(super) fn say(line: impl Display) {
    progress::aside(|| drop(anstream::stderr().write_all(format!("{line}\n").as_bytes())));
}

pub(super) fn say_error(error: &Error) {
    say_labelled("error", AnsiColor::Red, error);
}

pub(super) fn say_warning(warning: &Warning) {
    match warning.is_note() {
        true => say_labelled("note", AnsiColor::Cyan, warning),
        false => say_labelled("warning", AnsiColor::Yellow, warning),
    }
}

fn say_labelled(label: &str, colour: AnsiColor, text: impl Display) {
    let style = colour.on_default().bold();
    say(format_args!("{style}{label}:{style:#} {text}"));
}
