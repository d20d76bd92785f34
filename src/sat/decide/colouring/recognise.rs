//! Finds the graph in a problem that is exactly its colouring.
//!
//! The vertices are the choices. Options that conflict must be the same colour, which sorts all
//! options into colours. Then every edge must have its conflict in every colour. Conflicts within
//! a choice do not matter, since one option of it is enough.

use crate::graph::components::Partition;
use crate::sat::Lit;
use crate::sat::decide::choices::Choices;
use crate::support::lists::Lists;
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
    let mut places = vec![Place::default(); vertices * colours];
    for vertex in 0..vertices {
        for (option, colour) in choices.options(vertex).iter().zip(0..) {
            places[option.vidx()] = Place { vertex: vertex as u32, colour };
        }
    }
    // Mostly every choice lists the colours in the same order.
    let neighbours = graph(choices, &places, colours).or_else(|| {
        sort_into_colours(choices, &mut places);
        graph(choices, &places, colours)
    })?;
    let mut options = vec![None; places.len()];
    for &option in (0..vertices).flat_map(|vertex| choices.options(vertex)) {
        let Place { vertex, colour } = places[option.vidx()];
        options[vertex as usize * colours + colour as usize] = Some(option);
    }
    // A gap means that two options of one vertex have the same colour.
    Some(Colouring { neighbours, colours, options: options.into_iter().collect::<Option<_>>()? })
}

/// What a variable stands for.
#[derive(Clone, Copy, Default)]
struct Place {
    vertex: u32,
    colour: u32,
}

/// Gives all options that conflicts connect the colour of the first of them.
fn sort_into_colours(choices: &Choices<'_>, places: &mut [Place]) {
    let mut alike = Partition::new(places.len());
    for (first, others) in choices.binaries() {
        let rivals = others.iter().filter(|other| places[other.vidx()].vertex != places[first.vidx()].vertex);
        rivals.for_each(|rival| alike.join(first.vidx(), rival.vidx()));
    }
    let mut colours = vec![None; places.len()];
    for option in (0..choices.len()).flat_map(|vertex| choices.options(vertex)) {
        let colour = &mut places[option.vidx()].colour;
        *colour = *colours[alike.find(option.vidx())].get_or_insert(*colour);
    }
}

/// The edges of the first colour, if every colour has just those.
fn graph(choices: &Choices<'_>, places: &[Place], colours: usize) -> Option<Vec<Vec<u32>>> {
    let conflicts: Vec<(Place, &[Lit])> =
        choices.binaries().map(|(first, others)| (places[first.vidx()], others)).collect();
    let mut ends = Vec::new();
    for &(Place { vertex, .. }, others) in conflicts.iter().filter(|(first, _)| first.colour == 0) {
        for other in others.iter().map(|other| places[other.vidx()].vertex).filter(|&other| other != vertex) {
            ends.extend([(vertex, other), (other, vertex)]);
        }
    }
    let ends = Lists::new(choices.len(), ends.iter().map(|&(vertex, other)| (vertex as usize, other)));
    let row = |vertex: usize| {
        let mut row = ends.of(vertex).to_vec();
        row.sort_unstable();
        row.dedup();
        row
    };
    let neighbours: Vec<Vec<u32>> = (0..choices.len()).map(row).collect();
    is_same_in_every_colour(&conflicts, &neighbours, places, colours).then_some(neighbours)
}

/// Whether the conflicts are those of each edge in each colour, and no others.
fn is_same_in_every_colour(
    conflicts: &[(Place, &[Lit])],
    neighbours: &[Vec<u32>],
    places: &[Place],
    colours: usize,
) -> bool {
    // An edge has the place of its lower end in the row of its higher end, with the rows end to end.
    let mut starts = vec![0];
    for (row, vertex) in neighbours.iter().zip(0..) {
        starts.push(starts[starts.len() - 1] + row.partition_point(|&other| other < vertex));
    }
    let expected = starts[neighbours.len()] * colours;
    if expected > conflicts.iter().map(|(_, others)| others.len()).sum() {
        return false;
    }
    let numbered = conflicts.iter().zip(0_u32..).map(|((first, _), at)| (first.vertex as usize, at));
    let by_vertex = Lists::new(neighbours.len(), numbered);
    let (mut seen, mut edge_to) = (FixedBitSet::with_capacity(expected), vec![None; neighbours.len()]);
    // By vertex: its next edge to a lower one. Those are met in the order of its row.
    let mut next = starts.clone();
    for (vertex, row) in neighbours.iter().enumerate() {
        for (other, place) in row.iter().map(|&other| other as usize).zip(starts[vertex]..) {
            edge_to[other] = Some(if other < vertex { place } else { next[other] } as u32);
            next[other] += usize::from(other > vertex);
        }
        for &(first, others) in by_vertex.of(vertex).iter().map(|&at| &conflicts[at as usize]) {
            for other in others.iter().map(|other| places[other.vidx()]).filter(|other| other.vertex != first.vertex) {
                match edge_to[other.vertex as usize] {
                    Some(edge) if other.colour == first.colour => {
                        seen.insert(edge as usize * colours + other.colour as usize)
                    }
                    _ => return false,
                }
            }
        }
        row.iter().for_each(|&other| edge_to[other as usize] = None);
    }
    seen.is_full()
}
