//! Families for the stable and the well-founded semantics, under fixed schemas from the folder `encodings`.

use super::{require, require_size};
use crate::research::reduce::{Problem, SchemaText, Triples, fixed};
use crate::schema::Language;
use crate::support::error::Result;
use crate::support::rng::Rng;
use std::io;

/// Whether a digraph has a Hamiltonian cycle. Its arcs are those of `degree` random permutations. So cycles that
/// cover all vertices always exist, and the graph conforms under `brave`; only loop formulas ask for a single one.
pub(crate) struct Hamilton {
    vertices: usize,
    degree: usize,
    rng: Rng,
}

impl Hamilton {
    pub(crate) fn new(vertices: usize, degree: usize, rng: Rng) -> Result<Self> {
        require(vertices > 0 && degree > 0, "there must be at least one vertex, and one arc out of each")?;
        require_size(vertices.saturating_mul(degree).saturating_mul(5))?;
        Ok(Self { vertices, degree, rng })
    }
}

impl Problem for Hamilton {
    fn schema(&self, language: Language) -> Result<SchemaText> {
        Ok(fixed!("hamilton").text(language))
    }

    fn data(&self, out: &mut Triples<'_>) -> io::Result<()> {
        let (mut rng, mut heads) = (self.rng.clone(), Vec::from_iter(1..=self.vertices));
        heads.iter().try_for_each(|v| out.edge("apex", "vertex", format_args!("v{v}")))?;
        for round in 1..=self.degree {
            (1..self.vertices).for_each(|last| heads.swap(last, rng.below(last + 1)));
            for (tail, head) in (1..).zip(&heads) {
                let arc = format!("a{tail}_{round}");
                out.edge(&arc, "self", &arc)?;
                out.edge(&arc, "from", format_args!("v{tail}"))?;
                out.edge(format_args!("v{tail}"), "out", &arc)?;
                out.edge(format_args!("v{head}"), "in", &arc)?;
            }
        }
        Ok(())
    }
}

/// A game whose positions lie on a chain, with some further moves drawn at random.
pub(crate) struct Game {
    positions: usize,
    jumps: usize,
    rng: Rng,
}

impl Game {
    pub(crate) fn new(positions: usize, jumps: usize, rng: Rng) -> Result<Self> {
        require(positions > 1, "a game needs at least two positions")?;
        require_size(positions.saturating_add(jumps))?;
        Ok(Self { positions, jumps, rng })
    }
}

impl Problem for Game {
    fn schema(&self, language: Language) -> Result<SchemaText> {
        Ok(fixed!("game").text(language))
    }

    fn data(&self, out: &mut Triples<'_>) -> io::Result<()> {
        let (mut rng, last) = (self.rng.clone(), self.positions);
        // No move leaves the last position, so someone can win.
        let jumps = (0..self.jumps).map(|_| (1 + rng.below(last - 1), 1 + rng.below(last)));
        let mut moves = (1..last).map(|v| (v, v + 1)).chain(jumps);
        moves.try_for_each(|(from, to)| out.edge(format_args!("v{from}"), "move", format_args!("v{to}")))
    }
}
