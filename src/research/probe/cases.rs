//! The 13 tests of the paper's comparative study (its Section 3), as it states them.
//!
//! Validators react to the form of a schema, so each shape is written out in each language as a
//! user would write it, with no helper names that a general translation might add.

use crate::research::reduce::{NAMESPACE, Problem, SchemaText, Triples};
use crate::schema::Language;
use crate::support::error::Result;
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
    catalogue: &'static [(&'static str, Body)],
    /// Names, each with the letters of the nodes that must have it.
    targets: &'static [(&'static str, &'static str)],
}

impl Case {
    pub(crate) fn ssl(&self) -> String {
        let mut text = format!("prefix : <{NAMESPACE}>\n\n");
        text.extend(self.catalogue.iter().map(|(name, shape)| format!("shape :{name} = {}\n", shape.ssl)));
        for (name, nodes) in self.targets {
            text.extend(nodes.chars().map(|node| format!("target :{name} on test(:{node})\n")));
        }
        text
    }

    fn shacl(&self) -> String {
        let mut text = format!("@prefix : <{NAMESPACE}> .\n@prefix sh: <http://www.w3.org/ns/shacl#> .\n");
        for (name, shape) in self.catalogue {
            text += &format!("\n:{name} a sh:NodeShape");
            let nodes = self.targets.iter().filter(|(target, _)| target == name).flat_map(|(_, nodes)| nodes.chars());
            text.extend(nodes.map(|node| format!(" ;\n  sh:targetNode :{node}")));
            text.extend(shape.shacl.iter().map(|constraint| format!(" ;\n  {constraint}")));
            text += " .\n";
        }
        text
    }

    fn shex(&self) -> SchemaText {
        let shapes: String = self.catalogue.iter().map(|(name, shape)| format!(":{name} {}\n", shape.shex)).collect();
        let pairs = self.targets.iter().flat_map(|(name, nodes)| nodes.chars().map(move |node| (node, name)));
        let map: Vec<_> = pairs.map(|(node, name)| format!("<{NAMESPACE}{node}>@<{NAMESPACE}{name}>")).collect();
        SchemaText { text: format!("PREFIX : <{NAMESPACE}>\n\n{shapes}"), map: Some(map.join(",\n") + "\n") }
    }
}

impl Problem for Case {
    fn schema(&self, language: Language) -> Result<SchemaText> {
        Ok(match language {
            Language::Ssl => SchemaText::plain(self.ssl()),
            Language::Shacl => SchemaText::plain(self.shacl()),
            Language::Shex => self.shex(),
        })
    }

    fn data(&self, out: &mut Triples<'_>) -> io::Result<()> {
        self.edges.split(' ').try_for_each(|ends| out.edge(&ends[..1], "p", &ends[1..]))
    }
}

/// One shape in the three languages.
#[derive(Clone, Copy, Debug)]
struct Body {
    ssl: &'static str,
    shacl: &'static [&'static str],
    shex: &'static str,
}

const fn case(
    name: &'static str,
    purpose: Purpose,
    edges: &'static str,
    catalogue: &'static [(&'static str, Body)],
    targets: &'static [(&'static str, &'static str)],
) -> Case {
    Case { name, purpose, edges, catalogue, targets }
}

const SOME_S: Body = Body {
    ssl: "exists :p . :S",
    shacl: &["sh:property [ sh:path :p ; sh:qualifiedValueShape :S ; sh:qualifiedMinCount 1 ]"],
    shex: "{ :p @:S ; :p . * }",
};
const SOME_T: Body = Body {
    ssl: "exists :p . :T",
    shacl: &["sh:property [ sh:path :p ; sh:qualifiedValueShape :T ; sh:qualifiedMinCount 1 ]"],
    shex: "{ :p @:T ; :p . * }",
};
const SOME_NOT_S: Body = Body {
    ssl: "exists :p . not :S",
    shacl: &["sh:property [ sh:path :p ; sh:qualifiedValueShape [ sh:not :S ] ; sh:qualifiedMinCount 1 ]"],
    shex: "{ :p NOT @:S ; :p . * }",
};
const S_AND_EDGE: Body = Body {
    ssl: ":S and exists :p . true",
    shacl: &["sh:and ( :S [ sh:property [ sh:path :p ; sh:minCount 1 ] ] )"],
    shex: "@:S AND { :p . + }",
};
const T_AND_EDGE: Body = Body {
    ssl: ":T and exists :p . true",
    shacl: &["sh:and ( :T [ sh:property [ sh:path :p ; sh:minCount 1 ] ] )"],
    shex: "@:T AND { :p . + }",
};
const REACH: Body = Body {
    ssl: "test(:a) or exists :p . :R",
    shacl: &["sh:or ( [ sh:hasValue :a ] [ sh:path :p ; sh:qualifiedValueShape :R ; sh:qualifiedMinCount 1 ] )"],
    shex: "[ :a ] OR { :p @:R ; :p . * }",
};
const SAFE: Body = Body {
    ssl: "not test(:a) and forall :p . :S",
    shacl: &["sh:not [ sh:hasValue :a ]", "sh:property [ sh:path :p ; sh:node :S ]"],
    shex: "NOT [ :a ] AND { :p @:S * }",
};
const NOT_S: Body = Body { ssl: "not :S", shacl: &["sh:not :S"], shex: "NOT @:S" };
const NOT_R: Body = Body { ssl: "not :R", shacl: &["sh:not :R"], shex: "NOT @:R" };
const ANYTHING: Body = Body { ssl: "true", shacl: &[], shex: "{ }" };

/// The graph of the four reachability tests, as the paper draws it.
const ROADS: &str = "ad dc ba bc cd";

/// In the order of the paper's table.
pub(crate) const CASES: [Case; 13] = {
    use Purpose::{Accept, Answer, Reject, Separation};
    [
        case("bsep1", Separation, "aa", &[("S", SOME_S)], &[("S", "a")]),
        case("bsep2", Separation, "aa bb", &[("S", SOME_S)], &[("S", "ab")]),
        case("bsep3", Separation, "ac bc", &[("S", T_AND_EDGE), ("T", S_AND_EDGE)], &[("S", "ab")]),
        case("bsep4", Separation, "aa bb", &[("S", SOME_S), ("T", NOT_S)], &[("S", "ab")]),
        case("reach1", Separation, ROADS, &[("R", REACH)], &[("R", "abcd")]),
        case("reach2", Separation, ROADS, &[("S", SAFE), ("R", NOT_S)], &[("R", "cd")]),
        case("safe1", Separation, ROADS, &[("S", SAFE)], &[("S", "cd")]),
        case("safe2", Separation, ROADS, &[("R", REACH), ("S", NOT_R)], &[("R", "cd")]),
        case("nstrat1", Answer, "ab bc cd de", &[("S", SOME_NOT_S)], &[("S", "abcde")]),
        case("nstrat2", Answer, "ab ba", &[("S", SOME_NOT_S)], &[("S", "ab")]),
        case("fresh", Accept, "ab bc ca", &[("S", ANYTHING)], &[("S", "d")]),
        case("cons1", Reject, "aa", &[("S", SOME_T), ("T", NOT_S)], &[("S", "a"), ("T", "a")]),
        case("cons2", Reject, "ab ba", &[("S", SOME_T), ("T", NOT_S)], &[("S", "ab"), ("T", "ab")]),
    ]
};
