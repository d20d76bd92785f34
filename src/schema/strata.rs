//! Polarity and strata, decided on the schema as written.

use super::{NameId, Schema, Shape, ShapeId};
use crate::graph::components::Condensation;
use crate::support::error::{Error, Result};
use foldhash::{HashMap, HashSet};
use std::collections::VecDeque;
use std::ops::{BitOr, BitOrAssign};

/// The signs with which something occurs.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Polarity(u8);

impl Polarity {
    pub(crate) const NONE: Self = Self(0);
    pub(crate) const POSITIVE: Self = Self(1);
    pub(crate) const NEGATIVE: Self = Self(2);
    pub(crate) const BOTH: Self = Self(3);

    #[inline]
    pub(crate) fn flipped(self) -> Self {
        Self((self.0 & 1) << 1 | self.0 >> 1)
    }

    #[inline]
    pub(crate) fn contains(self, other: Self) -> bool {
        self | other == self
    }

    /// The polarity of an `inner` occurrence in something that occurs with this polarity.
    pub(crate) fn then(self, inner: Self) -> Self {
        match inner {
            Self::POSITIVE => self,
            Self::NEGATIVE => self.flipped(),
            Self::BOTH => self | self.flipped(),
            _ => Self::NONE,
        }
    }
}

impl BitOr for Polarity {
    type Output = Self;
    #[inline]
    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

impl BitOrAssign for Polarity {
    #[inline]
    fn bitor_assign(&mut self, other: Self) {
        self.0 |= other.0;
    }
}

/// A largest set of names that all depend on each other.
#[derive(Clone, Debug)]
pub(crate) struct Stratum {
    pub(crate) names: Vec<NameId>,
    /// Whether its names lie on a cycle.
    pub(crate) recursive: bool,
    /// Whether no cycle among its names passes through a negative occurrence.
    pub(crate) monotone: bool,
    /// Whether one of its names uses another, or itself, positively.
    pub(crate) has_positive_use: bool,
}

#[derive(Clone, Debug)]
pub(crate) struct Strata {
    /// Each after every stratum that it uses.
    pub(crate) strata: Vec<Stratum>,
    stratum_of: Vec<usize>,
    uses: Vec<Vec<(NameId, Polarity)>>,
}

impl Strata {
    pub(crate) fn new(schema: &Schema) -> Self {
        let uses: Vec<_> = schema.names().map(|name| schema.occurrences(schema[name].body)).collect();
        let condensed = Condensation::new(uses.len(), |name| uses[name].iter().map(|(used, _)| used.index()));
        let stratum_of: Vec<usize> = condensed.component.iter().map(|&stratum| stratum as usize).collect();
        let strata = condensed.iter().enumerate().map(|(stratum, members)| {
            let mut names: Vec<NameId> = members.iter().map(|&name| NameId(name)).collect();
            names.sort_unstable();
            let inward = names.iter().flat_map(|name| &uses[name.index()]);
            let signs = inward.filter(|(used, _)| stratum_of[used.index()] == stratum);
            let signs = signs.fold(Polarity::NONE, |all, &(_, polarity)| all | polarity);
            Stratum {
                names,
                recursive: signs != Polarity::NONE,
                monotone: !signs.contains(Polarity::NEGATIVE),
                has_positive_use: signs.contains(Polarity::POSITIVE),
            }
        });
        Self { strata: strata.collect(), stratum_of, uses }
    }

    /// The place of a name's stratum in [`Self::strata`].
    pub(crate) fn level(&self, name: NameId) -> usize {
        self.stratum_of[name.index()]
    }

    pub(crate) fn of(&self, name: NameId) -> &Stratum {
        &self.strata[self.level(name)]
    }

    /// The names in the shape of `name`, sorted, with their polarities.
    pub(crate) fn uses(&self, name: NameId) -> &[(NameId, Polarity)] {
        &self.uses[name.index()]
    }

    pub(crate) fn is_stratified(&self) -> bool {
        self.strata.iter().all(|stratum| stratum.monotone)
    }

    pub(crate) fn is_recursive(&self) -> bool {
        self.strata.iter().any(|stratum| stratum.recursive)
    }

    /// Whether no name occurs negatively.
    pub(crate) fn is_positive(&self) -> bool {
        self.uses.iter().flatten().all(|&(_, sign)| sign == Polarity::POSITIVE)
    }

    /// Whether some recursion reaches the targets with both signs, so that neither of its fixpoints is best for them.
    pub(crate) fn is_two_sided(&self, schema: &Schema) -> bool {
        self.strata
            .iter()
            .zip(self.polarities(schema))
            .any(|(stratum, sign)| stratum.recursive && sign == Polarity::BOTH)
    }

    /// For each stratum, the signs with which it reaches the targets.
    pub(crate) fn polarities(&self, schema: &Schema) -> Vec<Polarity> {
        let mut polarity = vec![Polarity::NONE; self.strata.len()];
        for target in &schema.targets {
            polarity[self.level(target.name)] |= Polarity::POSITIVE;
        }
        for (level, stratum) in self.strata.iter().enumerate().rev() {
            for &(used, sign) in stratum.names.iter().flat_map(|&name| self.uses(name)) {
                let inherited = polarity[level].then(sign);
                polarity[self.level(used)] |= inherited;
            }
        }
        polarity
    }

    /// A cycle whose first name uses its second negatively. The last name uses the first.
    pub(crate) fn negative_cycle(&self) -> Option<Vec<NameId>> {
        let stratum = self.strata.iter().find(|stratum| !stratum.monotone)?;
        let (first, second) = stratum.names.iter().find_map(|&name| {
            let mut within = self.uses(name).iter().filter(|(used, _)| self.level(*used) == self.level(name));
            within.find(|(_, polarity)| polarity.contains(Polarity::NEGATIVE)).map(|&(used, _)| (name, used))
        })?;
        let mut reached_from = HashMap::from_iter([(second, first)]);
        let mut pending = VecDeque::from([second]);
        while let Some(name) = pending.pop_front() {
            for &(used, _) in self.uses(name) {
                reached_from.entry(used).or_insert_with(|| {
                    pending.push_back(used);
                    name
                });
            }
        }
        let earlier = |name: &NameId| Some(reached_from[name]).filter(|&from| from != first);
        let mut cycle: Vec<NameId> = std::iter::successors(earlier(&first), earlier).collect();
        cycle.push(first);
        cycle.reverse();
        Some(cycle)
    }

    /// Refuses a catalogue that is not stratified, naming the cycle. `asker` is what needs the strata.
    pub(crate) fn require_stratified(&self, schema: &Schema, asker: &str) -> Result<()> {
        let Some(cycle) = self.negative_cycle() else { return Ok(()) };
        let cause = format!(
            "{asker} needs a stratified catalogue, but this cycle passes through a negation: {}",
            schema.cycle_text(&cycle)
        );
        Err(Error::refused(cause)
            .at(&schema[cycle[0]].origin)
            .help("well-founded extends lfp to every catalogue; brave and cautious are defined for all too"))
    }
}

impl Schema {
    /// A cycle from [`Strata::negative_cycle`], as in `S -> not T -> S`.
    pub(crate) fn cycle_text(&self, cycle: &[NameId]) -> String {
        let mut shown: Vec<String> =
            cycle.iter().chain(&cycle[..1]).map(|&name| self.prefixes.name(&self[name].name)).collect();
        shown[1].insert_str(0, "not ");
        shown.join(" -> ")
    }

    /// The names that occur in a shape, sorted, with their polarities.
    pub(crate) fn occurrences(&self, root: ShapeId) -> Vec<(NameId, Polarity)> {
        let mut found: HashMap<NameId, Polarity> = HashMap::default();
        let mut seen = HashSet::default();
        let mut pending = vec![(root, Polarity::POSITIVE)];
        while let Some((shape, polarity)) = pending.pop() {
            if let Shape::Ref(name) = self[shape] {
                *found.entry(name).or_default() |= polarity;
            } else if seen.insert((shape, polarity)) {
                pending.extend(self.operands(shape).into_iter().map(|(operand, sign)| (operand, polarity.then(sign))));
            }
        }
        let mut found: Vec<_> = found.into_iter().collect();
        found.sort_unstable();
        found
    }
}
