//! The exit status.

use crate::Verdict;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Status {
    Success = 0,
    /// The graph violates the schema, or a certificate was rejected.
    Failure = 1,
    Error = 2,
    Unknown = 3,
    Vacuous = 4,
}

impl From<Verdict> for Status {
    fn from(verdict: Verdict) -> Self {
        match verdict {
            Verdict::Conforms => Self::Success,
            Verdict::Violates => Self::Failure,
            Verdict::Vacuous => Self::Vacuous,
            Verdict::Unknown => Self::Unknown,
        }
    }
}
