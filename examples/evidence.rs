//! Backs a verdict with an explanation for people, and with a certificate that is checked without the solver.
//!
//! `cargo run --example evidence`

use shapesat::{Graph, Options, Schema};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let schema = Schema::from_file("examples/suppliers/preferred.ttl")?;
    let graph = Graph::from_file("examples/suppliers/ring.ttl")?;
    let options = Options::default();
    print!("{}", schema.explain(&graph, &options)?.text());

    let folder = tempfile::tempdir()?;
    schema.validate_with(&graph, &options, |validation| validation.certify(folder.path()))?;
    print!("{}", schema.verify(&graph, folder.path(), &options)?.text());
    Ok(())
}
