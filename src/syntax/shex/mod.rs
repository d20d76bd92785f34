//! ShEx 2.1 with `EXTENDS` and `ABSTRACT`.

pub(crate) mod ast;
mod writer;

pub(crate) use writer::write;
