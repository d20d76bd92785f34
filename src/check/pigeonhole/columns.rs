//! Finds names that can be exchanged, by colour refinement with individualisation on the graph of which name uses which
//! (McKay and Piperno, "Practical graph isomorphism, II"). The colours only suggest swaps: the formula confirms each.

use crate::check::Formula;
use crate::sat::Lit;
use crate::schema::{NameId, Strata};
use crate::support::control::Cancel;
use crate::support::error::Result;
use crate::support::rng::mix;
use foldhash::{HashMap, HashSet};
use std::collections::BTreeMap;

const ROUNDS: usize = 4;
/// The search ends once its passes over the formula and over the names have read this many entries.
const MAX_WORK: usize = 2_000_000_000;
/// One pass over the names costs about this many entries for each name and use.
const NAME_COST: usize = 40;

/// Lists of atoms, of one length, that can be permuted at will.
pub(super) type Columns = Vec<Vec<Lit>>;

/// No atom occurs twice in the result.
pub(super) fn interchangeable(formula: &Formula<'_>, strata: &Strata, cancel: &Cancel) -> Result<Vec<Columns>> {
    let names = Names::new(formula, strata);
    let colours = names.refine(names.outlines.clone());
    let mut families = Vec::from_iter(by_colour(&colours).into_values().filter(|family| family.len() > 1));
    families.sort_by_key(|family| (std::cmp::Reverse(family.len()), family[0]));
    let (mut classes, mut used, mut work) = (Vec::new(), HashSet::default(), 0);
    for family in &families {
        let mut candidates = Vec::new();
        for &name in family.iter().filter(|name| !used.contains(*name)) {
            cancel.check()?;
            work += names.pass_cost;
            candidates.extend((work < MAX_WORK / 2).then(|| names.company(name, &colours, &families)));
        }
        while candidates.len() > 1 {
            let mut class = vec![candidates.remove(0)];
            if class[0].iter().any(|name| used.contains(name)) {
                continue;
            }
            let (first, mut taken) = (names.column(&class[0]), HashSet::from_iter(class[0].clone()));
            for company in std::mem::take(&mut candidates) {
                cancel.check()?;
                work += formula.cnf.literal_count() / 2;
                if work >= MAX_WORK {
                    break;
                }
                let is_free = company.iter().all(|name| !used.contains(name) && !taken.contains(name));
                let column = names.column(&company);
                if is_free && column.len() == first.len() && formula.survives_swap(&first, &column) {
                    taken.extend(&company);
                    class.push(company);
                } else {
                    candidates.push(company);
                }
            }
            if class.len() > 1 {
                used.extend(taken);
                classes.push(class.iter().map(|company| names.column(company)).collect());
            }
        }
    }
    Ok(classes)
}

fn by_colour(colours: &[u64]) -> BTreeMap<u64, Vec<usize>> {
    let mut groups: BTreeMap<u64, Vec<usize>> = BTreeMap::new();
    colours.iter().enumerate().for_each(|(name, &colour)| groups.entry(colour).or_default().push(name));
    groups
}

/// The names that have atoms, numbered in the order of the schema.
struct Names {
    /// Sorted by node.
    atoms: Vec<Vec<Lit>>,
    outlines: Vec<u64>,
    /// A user and a name that it uses.
    uses: Vec<(usize, usize)>,
    pass_cost: usize,
}

impl Names {
    fn new(formula: &Formula<'_>, strata: &Strata) -> Self {
        let mut definitions = Vec::from_iter(formula.needed.iter().zip(formula.outlines()));
        definitions.sort_unstable_by_key(|(definition, _)| (definition.pair.name, definition.pair.node));
        let (mut atoms, mut outlines, mut ids) = (Vec::new(), Vec::new(), Vec::<NameId>::new());
        for of_name in definitions.chunk_by(|one, other| one.0.pair.name == other.0.pair.name) {
            ids.push(of_name[0].0.pair.name);
            atoms.push(of_name.iter().map(|(definition, _)| definition.atom).collect());
            outlines.push(of_name.iter().fold(0, |hash, &(_, outline)| mix(hash, outline)));
        }
        let used = |user: usize| strata.uses(ids[user]).iter().filter_map(|(name, _)| ids.binary_search(name).ok());
        let uses = Vec::from_iter((0..ids.len()).flat_map(|user| used(user).map(move |name| (user, name))));
        Self { atoms, outlines, pass_cost: NAME_COST * (ids.len() + uses.len()), uses }
    }

    fn refine(&self, colours: Vec<u64>) -> Vec<u64> {
        (0..ROUNDS).fold(colours, |old, _| {
            let mut new = Vec::from_iter(old.iter().map(|&colour| mix(colour, 0)));
            for &(user, name) in &self.uses {
                new[user] = new[user].wrapping_add(mix(old[name], 1));
                new[name] = new[name].wrapping_add(mix(old[user], 2));
            }
            new
        })
    }

    /// A name with its helpers: of each family, one name that stands out once this one is marked.
    fn company(&self, name: usize, colours: &[u64], families: &[Vec<usize>]) -> Vec<usize> {
        let mut marked = colours.to_vec();
        marked[name] = mix(marked[name], 3);
        let (marked, mut sizes) = (self.refine(marked), HashMap::<u64, usize>::default());
        marked.iter().for_each(|&colour| *sizes.entry(colour).or_default() += 1);
        let alone = |family: &Vec<usize>| {
            let alone = family.iter().copied().filter(|&other| sizes[&marked[other]] == 1);
            alone.min_by_key(|&other| (other != name, marked[other]))
        };
        families.iter().filter_map(alone).collect()
    }

    fn column(&self, company: &[usize]) -> Vec<Lit> {
        company.iter().flat_map(|&name| &self.atoms[name]).copied().collect()
    }
}
