//! The native part of the Python package. It moves plain values across, and `python/shapesat` gives them their types.

mod inputs;
mod listing;
mod options;
mod report;
mod schema;
mod terms;
mod work;

use pyo3::prelude::*;
use std::ffi::OsString;
use std::path::PathBuf;

#[global_allocator]
static ALLOCATOR: shapesat::cli::Allocator = shapesat::cli::Allocator;

/// Runs the command line, and returns its exit status. `program` is what starts it again.
#[pyfunction]
fn run_command(py: Python<'_>, program: PathBuf, arguments: Vec<OsString>) -> u8 {
    py.detach(|| shapesat::cli::run_as(program, arguments))
}

#[pymodule]
fn _native(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("__version__", env!("CARGO_PKG_VERSION"))?;
    module.add_function(wrap_pyfunction!(run_command, module)?)?;
    module.add_class::<inputs::Inputs>()?;
    module.add_class::<inputs::Graph>()?;
    module.add_class::<schema::Schema>()?;
    module.add_class::<listing::Listing>()
}
