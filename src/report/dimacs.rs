//! An encoding as DIMACS CNF or JSON, with the pair that each variable stands for.

use crate::engine::solve::Encoding;
use crate::sat::{Cnf, Lit};
use crate::schema::Instance;
use std::borrow::Cow;
use std::io::{self, Write};

/// Stands in for a cube when the formula has fewer valuations than files are wanted.
const UNSATISFIABLE: &str = "c no cube is left for this file\np cnf 1 2\n1 0\n-1 0\n";

fn shape_names(instance: &Instance<'_>) -> Vec<String> {
    instance.schema.names().map(|name| instance.schema[name].name.to_string()).collect()
}

pub(crate) fn write_atoms(instance: &Instance<'_>, encoding: &Encoding, out: &mut impl Write) -> io::Result<()> {
    let names = shape_names(instance);
    for (pair, variable) in &encoding.atoms {
        let (name, node) = (one_line(&names[pair.name.index()]), one_line(instance.domain.text(pair.node)));
        writeln!(out, "c atom {} {name} {node}", variable.to_ipasir())?;
    }
    Ok(())
}

/// The same term in N-Triples syntax, without any character that some reader takes for a line end.
fn one_line(term: &str) -> Cow<'_, str> {
    let breaks = |c: char| c.is_control() || matches!(c, '\u{2028}' | '\u{2029}');
    if !term.contains(breaks) {
        return term.into();
    }
    term.chars().map(|c| if breaks(c) { format!("\\u{:04X}", u32::from(c)) } else { c.to_string() }).collect()
}

pub(crate) fn write_json(instance: &Instance<'_>, encoding: &Encoding, out: &mut impl Write) -> io::Result<()> {
    let names = shape_names(instance);
    write!(out, "{{\"variables\": {}, \"atoms\": [", encoding.cnf.variable_count())?;
    for (index, (pair, variable)) in encoding.atoms.iter().enumerate() {
        let (shape, node) = (&names[pair.name.index()], instance.domain.text(pair.node));
        let atom = serde_json::json!({"variable": variable.to_ipasir(), "shape": shape, "node": node});
        write!(out, "{}{atom}", if index == 0 { "" } else { ", " })?;
    }
    out.write_all(b"], \"clauses\": [")?;
    for (index, clause) in encoding.cnf.clauses().enumerate() {
        let literals: Vec<i32> = clause.iter().map(|literal| literal.to_ipasir()).collect();
        write!(out, "{}{literals:?}", if index == 0 { "" } else { ", " })?;
    }
    out.write_all(b"]}\n")
}

/// The comments, the clauses, and the cube as unit clauses.
pub(crate) fn cube(
    cnf: &Cnf,
    comments: &[u8],
    cube: Option<&[Lit]>,
    number: usize,
    count: usize,
) -> io::Result<Vec<u8>> {
    let Some(cube) = cube else { return Ok(UNSATISFIABLE.into()) };
    let literals: String = cube.iter().map(|lit| format!("{} ", lit.to_ipasir())).collect();
    let mut text = format!("c cube {number} of {count}: {literals}0\n").into_bytes();
    text.extend(comments);
    cnf.write_dimacs(cube, &mut text)?;
    Ok(text)
}
