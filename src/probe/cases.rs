//! The 13 tests of the paper's comparative study (its Section 3), as it states them.

use crate::reduce::{NAMESPACE, Triples};
use std::io;

/// What a test is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Purpose {
    /// Tells the four semantics apart.
    Separation,
    /// A feature test that any verdict passes.
    Answer,
    /// A feature test that only conformance passes.
    Accept,
    /// A feature test that only a rejection passes.
    Reject,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Case {
    pub(crate) name: &'static str,
    pub(crate) purpose: Purpose,
    /// The `:p` edges. Each is two letters, the local names of its ends.
    edges: &'static str,
    /// Names and their shapes. The paper's `s'` is `:T`.
    catalogue: &'static [(&'static str, &'static str)],
    /// Names, each with the letters of the nodes that must have it.
    targets: &'static [(&'static str, &'static str)],
}

impl Case {
    pub(crate) fn ssl(&self) -> String {
        let mut text = format!("prefix : <{NAMESPACE}>\n\n");
        text.extend(self.catalogue.iter().map(|(name, shape)| format!("shape :{name} = {shape}\n")));
        for (name, nodes) in self.targets {
            text.extend(nodes.chars().map(|node| format!("target :{name} on test(:{node})\n")));
        }
        text
    }

    pub(crate) fn data(&self, out: &mut Triples<'_>) -> io::Result<()> {
        self.edges.split(' ').try_for_each(|ends| out.edge(&ends[..1], "p", &ends[1..]))
    }
}

const fn case(
    name: &'static str,
    purpose: Purpose,
    edges: &'static str,
    catalogue: &'static [(&'static str, &'static str)],
    targets: &'static [(&'static str, &'static str)],
) -> Case {
    Case { name, purpose, edges, catalogue, targets }
}

const LOOP: (&str, &str) = ("S", "exists :p . :S");
const MUTUAL: &[(&str, &str)] = &[("S", ":T and exists :p . true"), ("T", ":S and exists :p . true")];
const REACH: (&str, &str) = ("R", "test(:a) or exists :p . :R");
const SAFE: (&str, &str) = ("S", "not test(:a) and forall :p . :S");
const ALTERNATE: (&str, &str) = ("S", "exists :p . not :S");
const OPPOSITES: &[(&str, &str)] = &[("S", "exists :p . :T"), ("T", "not :S")];

/// The graph of the four reachability tests, as the paper draws it.
const ROADS: &str = "ad dc ba bc cd";

/// In the order of the paper's table.
pub(crate) const CASES: [Case; 13] = {
    use Purpose::{Accept, Answer, Reject, Separation};
    [
        case("bsep1", Separation, "aa", &[LOOP], &[("S", "a")]),
        case("bsep2", Separation, "aa bb", &[LOOP], &[("S", "ab")]),
        case("bsep3", Separation, "ac bc", MUTUAL, &[("S", "ab")]),
        case("bsep4", Separation, "aa bb", &[LOOP, ("T", "not :S")], &[("S", "ab")]),
        case("reach1", Separation, ROADS, &[REACH], &[("R", "abcd")]),
        case("reach2", Separation, ROADS, &[SAFE, ("R", "not :S")], &[("R", "cd")]),
        case("safe1", Separation, ROADS, &[SAFE], &[("S", "cd")]),
        case("safe2", Separation, ROADS, &[REACH, ("S", "not :R")], &[("R", "cd")]),
        case("nstrat1", Answer, "ab bc cd de", &[ALTERNATE], &[("S", "abcde")]),
        case("nstrat2", Answer, "ab ba", &[ALTERNATE], &[("S", "ab")]),
        case("fresh", Accept, "ab bc ca", &[("S", "true")], &[("S", "d")]),
        case("cons1", Reject, "aa", OPPOSITES, &[("S", "a"), ("T", "a")]),
        case("cons2", Reject, "ab ba", OPPOSITES, &[("S", "ab"), ("T", "ab")]),
    ]
};
