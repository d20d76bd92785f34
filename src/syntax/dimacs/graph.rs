//! Undirected graphs in the format of the second DIMACS challenge.

use super::{Header, Word, lines};
use crate::support::error::{Result, Warning};
use crate::support::source::Source;
use std::io::{self, Write};
use std::sync::Arc;

/// An undirected graph without parallel edges, on the vertices `1..=vertices`. It may have self-loops.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct SimpleGraph {
    pub(crate) vertices: usize,
    /// Sorted and distinct, with the smaller end first.
    pub(crate) edges: Vec<(usize, usize)>,
}

impl SimpleGraph {
    pub(crate) fn new(vertices: usize, edges: impl IntoIterator<Item = (usize, usize)>) -> Self {
        let mut edges: Vec<_> = edges.into_iter().map(|(u, v)| (u.min(v), u.max(v))).collect();
        edges.sort_unstable();
        edges.dedup();
        Self { vertices, edges }
    }

    pub(crate) fn write_dimacs(&self, out: &mut dyn Write) -> io::Result<()> {
        writeln!(out, "p edge {} {}", self.vertices, self.edges.len())?;
        self.edges.iter().try_for_each(|(u, v)| writeln!(out, "e {u} {v}"))
    }
}

pub(crate) fn read_graph(source: &Arc<Source>, warnings: &mut Vec<Warning>) -> Result<SimpleGraph> {
    let mut lines = lines(source);
    let header = Header::read(source, lines.next(), &["edge", "edges", "col"], "p edge VERTICES EDGES")?;
    let vertex = |word: Word<'_>| match word.number("a vertex number")? {
        vertex if (1..=header.size).contains(&vertex) => Ok(vertex),
        vertex => Err(word.error(format!("vertex {vertex} is outside the declared range 1 to {}", header.size))),
    };
    let (mut edges, mut weight) = (Vec::new(), None);
    for line in lines {
        match (line[0].text, &line[1..]) {
            ("e", &[u, v]) => edges.push((vertex(u)?, vertex(v)?)),
            ("e", &[u, v, extra]) => {
                extra.number::<f64>("a weight or the end of the line")?;
                weight.get_or_insert(extra);
                edges.push((vertex(u)?, vertex(v)?));
            }
            ("e", _) => return Err(line[0].error("an edge must have the form `e VERTEX VERTEX`")),
            ("n", _) => weight = weight.or(Some(line[0])),
            // The format's records of how a graph was generated.
            ("d" | "v" | "x", _) => {}
            _ => return Err(line[0].unexpected("an edge, `e VERTEX VERTEX`")),
        }
    }
    warnings.extend(weight.map(|word| Warning::new("weights are ignored").at(&word.origin())));
    let listed = edges.len();
    let graph = SimpleGraph::new(header.size, edges);
    // Files count the lines, the edges, or each edge once from either end.
    if ![listed, graph.edges.len(), 2 * graph.edges.len()].contains(&header.count) {
        let message = format!("the problem line declares {} edges, but the file has {listed}", header.count);
        warnings.push(Warning::new(message).at(&header.count_word.origin()));
    }
    Ok(graph)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(text: &str) -> Result<(SimpleGraph, usize)> {
        let mut warnings = Vec::new();
        read_graph(&Source::new("g.col", text), &mut warnings).map(|graph| (graph, warnings.len()))
    }

    #[test]
    fn takes_files_as_they_are_found() {
        let expected = SimpleGraph::new(4, [(1, 2), (2, 3), (3, 3)]);
        for (text, warnings) in [
            ("c a\np edge 4 3\ne 1 2\ne 2 3\ne 3 3\n", 0),
            ("\r\np  col\t4 4\r\nc-- note\r\ne 2 1\r\n e 1 2 c twice\r\n\r\ne 3 2\re 3 3", 0),
            ("p edges 4 6\ne 1 2\ne 2 3\ne 3 3\n", 0),
            ("p edge 4 9\ne 1 2\ne 2 3\ne 3 3\n", 1),
            ("p edge 4 3\nn 1 7\ne 1 2 5\ne 2 3\ne 3 3\n", 1),
        ] {
            assert_eq!(read(text).unwrap(), (expected.clone(), warnings), "{text}");
        }
    }

    #[test]
    fn errors_name_line_and_cause() {
        for (text, expected) in [
            ("c only\n", "g.col:1:1: the file lacks the problem line"),
            ("e 1 2\n", "g.col:1:1: expected the problem line"),
            ("p cnf 2 1\n", "g.col:1:3: expected the problem line"),
            ("p edge 2\n", "must have the form"),
            ("p edge 999999999999 0\n", "more than the limit"),
            ("p edge 2 1\ne 1 3\n", "g.col:2:5: vertex 3 is outside"),
            ("p edge 2 1\ne 0 1\n", "g.col:2:3: vertex 0 is outside"),
            ("p edge 2 1\ne 1 two\n", "found `two`"),
            ("p edge 2 1\ne 1\n", "g.col:2:1: an edge must"),
            ("p edge 2 1\np edge 2 1\n", "g.col:2:1: expected an edge"),
        ] {
            let error = read(text).unwrap_err().to_string();
            assert!(error.contains(expected), "{error}");
        }
    }
}
