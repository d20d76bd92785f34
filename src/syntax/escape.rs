//! The escapes that Turtle and the languages modelled on it share.

pub(super) use crate::support::escape::{string_escape, unicode_escape};
