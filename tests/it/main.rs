//! The integration tests, as one binary with a module for each area.

mod bench;
mod certificates;
mod command_line;
mod common;
mod dcat_suite;
mod explain;
mod generate;
mod inspect;
mod library;
mod limits;
mod manual;
mod probe;
mod published_shacl;
mod recursion_suite;
mod reduce;
mod reports;
mod saved_files;
mod scale_out;
mod shacl;
mod shacl_suite;
mod shape_maps;
mod shex;
mod shex_scale;
mod shex_suite;
mod stopping;
mod translate;
