//! The forms in which `explain` and `inspect` answer, and how much each shows.

use super::flags::Destination;
use super::output::Output;
use super::session::Session;
use super::watchdog::Unknown;
use crate::Result;
use clap::{Args, ValueEnum};

#[derive(Args)]
pub(super) struct Presentation {
    /// The form of the answer
    #[arg(long, default_value = "text", ignore_case = true)]
    pub(super) format: Form,
    #[command(flatten)]
    destination: Destination,
    /// Do not cut long lists and pictures short
    #[arg(long)]
    pub(super) show_all: bool,
}

#[derive(ValueEnum, Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Form {
    Text,
    Json,
    /// A picture, for Graphviz to lay out
    Dot,
    /// A picture
    Svg,
}

impl Presentation {
    pub(super) fn open(&self, session: &Session) -> Result<Output> {
        if self.format == Form::Json {
            let render = |reason: &str| format!("{}\n", serde_json::json!({"verdict": "unknown", "reason": reason}));
            session.if_unknown(Unknown { path: self.destination.output.clone(), render: Box::new(render) });
        }
        self.destination.open()
    }
}
