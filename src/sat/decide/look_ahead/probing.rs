//! What both kinds of look-ahead do at a node: preselect candidates, and probe them for failed literals.

/// What becomes of a branch.
pub(in crate::sat::decide) enum Expansion<T> {
    Closed,
    Model(Vec<bool>),
    /// The likeliest part last.
    Split(Vec<T>),
}

impl<T> Expansion<T> {
    pub(in crate::sat::decide) fn map<U>(self, wrap: impl Fn(T) -> U) -> Expansion<U> {
        match self {
            Self::Split(parts) if !parts.is_empty() => Expansion::Split(parts.into_iter().map(wrap).collect()),
            Self::Closed | Self::Split(_) => Expansion::Closed,
            Self::Model(model) => Expansion::Model(model),
        }
    }
}

/// One in `ratio` of the items, but at least `least`, the best first.
pub(super) fn best_rated<T>(mut rated: Vec<(f32, T)>, ratio: usize, least: usize) -> Vec<T> {
    let best_first = |one: &(f32, T), other: &(f32, T)| other.0.total_cmp(&one.0);
    let count = (rated.len() / ratio).max(least);
    if count < rated.len() {
        rated.select_nth_unstable_by(count, best_first);
        rated.truncate(count);
    }
    rated.sort_unstable_by(best_first);
    rated.into_iter().map(|(_, item)| item).collect()
}

/// What probing one candidate showed.
pub(super) enum Probed {
    Nothing,
    /// Some of its values fail, and are now ruled out. That may make others fail.
    Failure,
    NoModel,
}

/// Probes the candidates `0..count` round and round, until each has had its turn since the last
/// failure. Gives `None` if there is no model.
#[inline]
pub(super) fn probe_all(count: usize, mut probe: impl FnMut(usize) -> Probed) -> Option<()> {
    let (mut untried, mut next) = (count, 0);
    while untried > 0 {
        untried = match probe(next) {
            Probed::Nothing => untried - 1,
            Probed::Failure => count - 1,
            Probed::NoModel => return None,
        };
        next = if next + 1 == count { 0 } else { next + 1 };
    }
    Some(())
}
