//! Which techniques a question may use.

use crate::sat::Backend;
use crate::support::control::Cancel;

#[derive(Clone, Debug)]
pub(crate) struct Strategy<'a> {
    pub(crate) backend: &'a Backend,
    pub(crate) seed: u64,
    pub(crate) cancel: &'a Cancel,
    pub(crate) threads: usize,
    /// This includes recognising a colouring, whose colours are interchangeable.
    pub(crate) symmetry: bool,
    pub(crate) stripping: bool,
    pub(crate) components: bool,
    pub(crate) local_search: bool,
    pub(crate) look_ahead: bool,
}
