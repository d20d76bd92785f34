//! Digraphs under a fixed schema from the folder `encodings`.

use super::{require, require_size, sample};
use crate::research::reduce::{Problem, SchemaText, Triples, fixed};
use crate::schema::Language;
use crate::support::error::Result;
use crate::support::rng::Rng;
use std::io;

pub(crate) enum Network {
    Kernel(Digraph),
    Threshold(Digraph),
    /// This many vertices, then `:end`.
    Chain(usize),
    /// This many vertices, and no way to `:end`.
    Cycle(usize),
    /// This many spokes.
    Hub(usize),
}

/// Each vertex has edges to `degree` others, drawn at random.
pub(crate) struct Digraph {
    vertices: usize,
    degree: usize,
    rng: Rng,
}

impl Network {
    /// The size of a chain, a cycle or a hub, which has this many edges for each unit of it.
    pub(crate) fn size(size: usize, edges_each: usize) -> Result<usize> {
        require_size(size.saturating_mul(edges_each)).map(|()| size)
    }

    pub(crate) fn digraph(vertices: usize, degree: usize, rng: Rng) -> Result<Digraph> {
        require(degree < vertices, "the degree must be less than the number of vertices")?;
        require_size(vertices.saturating_mul(degree))?;
        Ok(Digraph { vertices, degree, rng })
    }
}

impl Digraph {
    fn write(&self, out: &mut Triples<'_>) -> io::Result<()> {
        let mut rng = self.rng.clone();
        for u in 0..self.vertices {
            for other in sample(&mut rng, self.degree, self.vertices - 1) {
                let v = other + usize::from(other >= u);
                out.edge(format_args!("v{}", u + 1), "edge", format_args!("v{}", v + 1))?;
            }
        }
        Ok(())
    }
}

fn line(vertices: usize, after_last: &str, out: &mut Triples<'_>) -> io::Result<()> {
    (1..vertices).try_for_each(|v| out.edge(format_args!("v{v}"), "next", format_args!("v{}", v + 1)))?;
    out.edge(format_args!("v{vertices}"), "next", after_last)
}

impl Problem for Network {
    fn schema(&self, language: Language) -> Result<SchemaText> {
        let schema = match self {
            Self::Kernel(_) => fixed!("kernel"),
            Self::Threshold(_) => fixed!("threshold"),
            Self::Chain(_) | Self::Cycle(_) => fixed!("reach"),
            Self::Hub(_) => fixed!("hub"),
        };
        Ok(schema.text(language))
    }

    fn data(&self, out: &mut Triples<'_>) -> io::Result<()> {
        match *self {
            Self::Kernel(ref digraph) | Self::Threshold(ref digraph) => digraph.write(out),
            Self::Chain(vertices) => line(vertices, "end", out),
            Self::Cycle(vertices) => line(vertices, "v1", out),
            Self::Hub(spokes) => (1..=spokes).try_for_each(|v| {
                out.edge("hub", "spoke", format_args!("v{v}"))?;
                out.edge(format_args!("v{v}"), "self", format_args!("v{v}"))
            }),
        }
    }
}
