//! The correct assignments one by one, and their number.

mod count;
mod exact;
mod list;
mod selection;

pub(crate) use count::count;
pub(crate) use list::{Model, models};
pub(crate) use selection::Selection;
