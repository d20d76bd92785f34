//! The integration tests, as one binary with a module for each area.

mod bench;
mod command_line;
mod common;
mod dcat_suite;
mod generate;
mod probe;
mod recursion_suite;
mod reduce;
mod reports;
mod scale_out;
mod shacl;
mod shacl_suite;
mod shex_suite;
