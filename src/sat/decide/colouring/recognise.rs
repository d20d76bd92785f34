//! Finds the graph in a problem that is exactly its colouring.
//!
//! The vertices are the choices. Options that conflict must be the same colour, which sorts all
//! options into colours. Then every edge must have its conflict in every colour. Conflicts within
//! a choice do not matter, since one option of it is enough.

use crate::graph::components::Partition;
use crate::sat::Lit;
use crate::sat::decide::choices::Choices;
use crate::sat::decide::lists::Lists;
use fixedbitset::FixedBitSet;

pub(in crate::sat::decide) struct Colouring {
    /// Sorted, symmetric, and without loops.
    pub(super) neighbours: Vec<Vec<u32>>,
    pub(super) colours: usize,
    /// By vertex, and then by colour. Each variable is in exactly one.
    options: Vec<Lit>,
}

impl Colouring {
    pub(super) fn model(&self, given: &[Option<u32>]) -> Vec<bool> {
        let mut model = vec![false; self.options.len()];
        for (options, &given) in self.options.chunks(self.colours).zip(given) {
            options
                .iter()
                .zip(0..)
                .for_each(|(lit, colour)| model[lit.vidx()] = lit.is_pos() == (given == Some(colour)));
        }
        model
    }
}

pub(in crate::sat::decide) fn recognise(choices: &Choices<'_>) -> Option<Colouring> {
    let vertices = choices.len();
    let colours = (vertices > 0 && choices.are_everything()).then(|| choices.options(0).len())?;
    if colours < 2 || (0..vertices).any(|vertex| choices.options(vertex).len() != colours) {
        return None;
    }
    let mut vertex_of = vec![0; vertices * colours];
    for vertex in 0..vertices {
        choices.options(vertex).iter().for_each(|option| vertex_of[option.vidx()] = vertex as u32);
    }
    let (options, colour_of) = sort_into_colours(choices, &vertex_of, colours)?;
    let neighbours = edges_of_first_colour(choices, &vertex_of, &colour_of);
    is_same_in_every_colour(choices, &neighbours, &vertex_of, &colour_of, colours).then_some(Colouring {
        neighbours,
        colours,
        options,
    })
}

/// The options by vertex and colour, and the colour of each variable, unless two options of a vertex must be one colour.
fn sort_into_colours(choices: &Choices<'_>, vertex_of: &[u32], colours: usize) -> Option<(Vec<Lit>, Vec<u32>)> {
    let mut alike = Partition::new(vertex_of.len());
    for (first, others) in choices.binaries() {
        let rivals = others.iter().filter(|other| vertex_of[other.vidx()] != vertex_of[first.vidx()]);
        rivals.for_each(|rival| alike.join(first.vidx(), rival.vidx()));
    }
    let (mut options, mut colour_of) = (vec![None; vertex_of.len()], vec![None; vertex_of.len()]);
    for vertex in 0..choices.len() {
        for (&option, place) in choices.options(vertex).iter().zip(0..) {
            let colour = *colour_of[alike.find(option.vidx())].get_or_insert(place);
            colour_of[option.vidx()] = Some(colour);
            options[vertex * colours + colour as usize] = Some(option);
        }
    }
    Some((options.into_iter().collect::<Option<_>>()?, colour_of.into_iter().collect::<Option<_>>()?))
}

fn edges_of_first_colour(choices: &Choices<'_>, vertex_of: &[u32], colour_of: &[u32]) -> Vec<Vec<u32>> {
    let mut neighbours = vec![Vec::new(); choices.len()];
    for (first, others) in choices.binaries().filter(|(first, _)| colour_of[first.vidx()] == 0) {
        let vertex = vertex_of[first.vidx()];
        for other in others.iter().map(|other| vertex_of[other.vidx()]).filter(|&other| other != vertex) {
            neighbours[vertex as usize].push(other);
            neighbours[other as usize].push(vertex);
        }
    }
    for row in &mut neighbours {
        row.sort_unstable();
        row.dedup();
    }
    neighbours
}

/// Whether the conflicts are those of each edge in each colour, and no others.
fn is_same_in_every_colour(
    choices: &Choices<'_>,
    neighbours: &[Vec<u32>],
    vertex_of: &[u32],
    colour_of: &[u32],
    colours: usize,
) -> bool {
    // An edge has the place of its lower end in the row of its higher end, with the rows end to end.
    let mut starts = vec![0];
    for (row, vertex) in neighbours.iter().zip(0..) {
        starts.push(starts[starts.len() - 1] + row.partition_point(|&other| other < vertex));
    }
    let conflicts = starts[neighbours.len()] * colours;
    if conflicts > choices.binaries().map(|(_, others)| others.len()).sum() {
        return false;
    }
    let by_vertex = Lists::new(neighbours.len(), choices.binaries().map(|it| (vertex_of[it.0.vidx()] as usize, it)));
    let (mut seen, mut edge_to) = (FixedBitSet::with_capacity(conflicts), vec![None; neighbours.len()]);
    // By vertex: its next edge to a lower one. Those are met in the order of its row.
    let mut next = starts.clone();
    for (vertex, row) in neighbours.iter().enumerate() {
        for (other, place) in row.iter().map(|&other| other as usize).zip(starts[vertex]..) {
            edge_to[other] = Some(if other < vertex { place } else { next[other] });
            next[other] += usize::from(other > vertex);
        }
        for &(first, others) in by_vertex.of(vertex) {
            let colour = colour_of[first.vidx()] as usize;
            for other in others.iter().map(|other| vertex_of[other.vidx()] as usize).filter(|&other| other != vertex) {
                let Some(edge) = edge_to[other] else { return false };
                seen.insert(edge * colours + colour);
            }
        }
        row.iter().for_each(|&other| edge_to[other as usize] = None);
    }
    seen.is_full()
}
