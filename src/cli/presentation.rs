//! The forms in which `explain` and `inspect` answer, and how much each shows.

use super::flags::Destination;
use super::output::Output;
use super::watchdog::Unknown;
use super::{Session, Status};
use crate::report::picture::Picture;
use crate::support::error::Result;
use clap::{Args, ValueEnum};
use std::io::Write;

const LISTED: usize = 20;
const DRAWN: usize = 60;
/// The layout takes time and memory quadratic in the nodes.
const MAX_LAID_OUT: usize = 1000;

#[derive(Args)]
pub(super) struct Presentation {
    /// The form of the answer
    #[arg(long, default_value = "text", ignore_case = true)]
    format: Form,
    #[command(flatten)]
    destination: Destination,
    /// Do not cut long lists and pictures short
    #[arg(long)]
    pub(super) show_all: bool,
}

#[derive(ValueEnum, Clone, Copy, Debug, PartialEq, Eq)]
enum Form {
    Text,
    Json,
    /// A picture, for Graphviz to lay out
    Dot,
    /// A picture
    Svg,
}

impl Presentation {
    pub(super) fn is_picture(&self) -> bool {
        matches!(self.format, Form::Dot | Form::Svg)
    }

    pub(super) fn open(&self, session: &Session) -> Result<Output> {
        if self.format == Form::Json {
            let render = |reason: &str| format!("{}\n", serde_json::json!({"verdict": "unknown", "reason": reason}));
            session.if_unknown(Unknown { path: self.destination.output.clone(), render: Box::new(render) });
        }
        self.destination.open()
    }

    /// `text` is given the most entries of a list, and `picture` the most nodes.
    pub(super) fn write(
        &self,
        mut output: Output,
        text: impl FnOnce(usize) -> String,
        json: impl FnOnce() -> serde_json::Value,
        picture: impl FnOnce(usize) -> Picture,
    ) -> Result<Status> {
        let limit = |usual, most| if self.show_all { most } else { usual };
        let answer = match self.format {
            Form::Text => text(limit(LISTED, usize::MAX)),
            Form::Json => format!("{}\n", json()),
            Form::Dot => picture(limit(DRAWN, usize::MAX)).dot(),
            Form::Svg => picture(limit(DRAWN, MAX_LAID_OUT)).svg(),
        };
        output.write_all(answer.as_bytes())?;
        output.finish().map(|()| Status::Success)
    }
}
