//! The patterns of `REGEX` and `REPLACE`.
//!
//! To SPARQL, one that cannot be used is an error in an expression. A filter takes that for false, and so the
//! constraint would hold everywhere. Here it is an error of the whole query.

use crate::schema::value::Pattern;
use crate::support::error::Result;
use foldhash::HashMap;
use std::cell::RefCell;

/// How many compiled patterns a thread keeps.
const KEPT: usize = 256;

pub(super) fn compiled(source: &str, flags: &str) -> Result<Pattern> {
    thread_local! {
        static PATTERNS: RefCell<HashMap<(String, String), Result<Pattern>>> = RefCell::default();
    }
    PATTERNS.with_borrow_mut(|patterns| {
        if patterns.len() > KEPT {
            patterns.clear();
        }
        patterns
            .entry((source.to_owned(), flags.to_owned()))
            .or_insert_with(|| Pattern::for_query(source, flags))
            .clone()
    })
}
