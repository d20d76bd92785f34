//! Answers for people and programs.

pub(crate) mod assignment;
pub(crate) mod dimacs;
pub(crate) mod explain;
pub(crate) mod inspect;
pub(crate) mod listing;
pub(crate) mod picture;
pub(crate) mod validation;
