//! Counts the 3-colourings of the Petersen graph, and prints one.
//!
//! `cargo run --example colourings`

use shapesat::{Format, Inputs, Options};

fn main() -> shapesat::Result<()> {
    let inputs = Inputs::new().schema_file("bench-instances/petersen/schema.ssl");
    let (schema, graph) = inputs.data_file("bench-instances/petersen/data.nt").load()?;

    let mut options = Options::default();
    options.conforming = true;
    println!("{} correct assignments meet the targets, such as", schema.count(&graph, &options)?);

    options.limit = Some(1);
    schema.write_models(&graph, &options, Format::Text, std::io::stdout())
}
