//! The stable extensions of an argumentation framework, with a fixed catalogue: the framework is all in the graph.
//! Source: Dung, *On the acceptability of arguments and its fundamental role in nonmonotonic reasoning, logic
//! programming and n-person games*, Artificial Intelligence 77, 1995.

use super::{Assignment, NAMESPACE, Problem, Reduction, SchemaText, Solution, Triples};
use crate::schema::Language;
use crate::support::error::Result;
use crate::syntax::argumentation::Framework;
use std::io;

const COMMENT: &str = "# The correct assignments are the stable extensions.
# An argument is in exactly when none of its attackers is.";

pub(crate) struct Argumentation(pub(crate) Framework);

/// An argument's local name, with all but letters, digits, `_` and `-` percent-encoded.
fn node(argument: &str) -> String {
    let escaped = |byte: u8| match byte {
        b'_' | b'-' | b'0'..=b'9' | b'A'..=b'Z' | b'a'..=b'z' => char::from(byte).to_string(),
        _ => format!("%{byte:02X}"),
    };
    argument.bytes().map(escaped).collect()
}

impl Problem for Argumentation {
    fn schema(&self, language: Language) -> Result<SchemaText> {
        Ok(SchemaText::plain(match language {
            Language::Ssl => format!("prefix : <{NAMESPACE}>\n\n{COMMENT}\nshape In = forall :attacker . not In\n"),
            Language::Shacl => format!(
                "@prefix : <{NAMESPACE}> .\n@prefix sh: <http://www.w3.org/ns/shacl#> .\n\n{COMMENT}\n\
                 :In a sh:NodeShape ; sh:property [ sh:path :attacker ; sh:not :In ] .\n"
            ),
            Language::Shex => format!("PREFIX : <{NAMESPACE}>\n\n{COMMENT}\n:In {{ :attacker NOT @:In * }}\n"),
        }))
    }

    /// The self-loops put every argument in the domain, and nothing else.
    fn data(&self, out: &mut Triples<'_>) -> io::Result<()> {
        let nodes: Vec<String> = self.0.arguments.iter().map(|argument| node(argument)).collect();
        nodes.iter().try_for_each(|node| out.edge(node, "self", node))?;
        self.0
            .attacks
            .iter()
            .try_for_each(|&(attacker, attacked)| out.edge(&nodes[attacked], "attacker", &nodes[attacker]))
    }
}

impl Reduction for Argumentation {
    fn answer(&self, conforms: bool) -> String {
        format!("the framework has {} stable extension", if conforms { "a" } else { "no" })
    }

    fn solution(&self, assignment: &Assignment) -> Option<Solution> {
        let chosen: Vec<bool> =
            self.0.arguments.iter().map(|argument| assignment.holds("In", node(argument))).collect();
        let names = self.0.arguments.iter().zip(&chosen).filter(|&(_, &is_in)| is_in).map(|(name, _)| name.clone());
        self.0.is_stable(&chosen).then(|| Solution::Extension(names.collect()))
    }

    fn listed(&self) -> Option<&'static str> {
        Some("stable extensions")
    }
}
