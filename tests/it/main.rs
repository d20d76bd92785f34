//! The integration tests, as one binary with a module for each area.

mod command_line;
mod common;
mod shacl_suite;
