//! What a search that visits every model reports.

/// Where a search has stopped. It goes on from there when it is called again.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Step {
    /// At a model that it has not been at before.
    Model,
    /// There are no more models.
    Done,
    /// The work that it was allowed is used up.
    Paused,
}
