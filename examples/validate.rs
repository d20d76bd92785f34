//! Validates a graph, and prints each result on a line.
//!
//! `cargo run --example validate -- examples/suppliers/shapes.ttl examples/suppliers/data.ttl`

use shapesat::{Inputs, Options, Semantics};
use std::time::Duration;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let [shapes, data] = &arguments[..] else { return Err("usage: validate SHAPES DATA".into()) };
    let (schema, graph) = Inputs::new().schema_file(shapes).data_file(data).load()?;
    schema.warnings().iter().for_each(|warning| eprintln!("{warning}"));

    let mut options = Options::default();
    options.semantics = Some(Semantics::Lfp);
    options.time_limit = Some(Duration::from_secs(60));
    let report = schema.validate(&graph, &options)?;

    println!("{}: {} of {} targets fail", report.verdict, report.violations.len(), report.target_count);
    for result in &report.results {
        let path = result.path.as_ref().map_or(String::new(), |path| format!(" {path}"));
        println!("{}{path}: {}", result.focus, result.message);
    }
    Ok(())
}
