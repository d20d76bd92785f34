//! Nothing recurses on the depth of the data, but much recurses on the nesting of a schema.
//! Every such function goes through [`deep`], and readers refuse to nest past [`MAX_NESTING`].

/// The deepest nesting of brackets or operators that a reader accepts.
pub(crate) const MAX_NESTING: usize = 50_000;

/// Runs one level of a recursion, on a fresh stack segment if the current one is nearly full.
#[inline]
pub(crate) fn deep<T>(level: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(256 << 10, 8 << 20, level)
}
