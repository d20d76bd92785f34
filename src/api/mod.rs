//! The one front door: the library's types. The command line goes through them too.
//!
//! Every question is a method of [`Schema`], in a file of its own, and runs as a [`job::Job`].

mod assignments;
mod certificate;
mod encoding;
mod explanation;
mod inference;
mod inputs;
mod inspection;
mod job;
mod loaded;
mod monitor;
mod options;
mod targets;
mod translation;
mod validation;

pub use assignments::{Assignment, Count, Format, Pair};
pub use certificate::Verification;
pub use encoding::Encoding;
pub use explanation::Explanation;
pub use inference::{Inference, Inferred};
pub use inputs::Inputs;
pub use inspection::Inspection;
pub use loaded::{Graph, Schema};
pub use monitor::{Monitor, Progress, Statistics};
pub use options::{Options, Solver};
pub use translation::Translation;
pub use validation::{Report, Validation};

pub(crate) use crate::engine::solve::Technique;
pub(crate) use certificate::check_certificate_folder;
pub(crate) use job::time_limit_reached;
