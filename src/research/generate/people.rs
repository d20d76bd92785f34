//! A social graph with six triples for each person, under the same schema in SHACL and in ShEx.
//!
//! The only faults are the ages of the `faulty` people, the last person among them.

use super::{require, require_size, sample};
use crate::research::reduce::{NAMESPACE, Problem, SchemaText, Triples, unavailable};
use crate::schema::Language;
use crate::support::error::Result;
use crate::support::rng::Rng;
use oxrdf::vocab::xsd;
use std::io;

const CIRCLE: usize = 20;
const FRIENDS: usize = 3;

/// Whom a person knows, and what the schema asks of them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum Links {
    /// Friends are in a circle of 20 and need only be of class Person: no recursion
    Flat,
    /// Friends are in a circle of 20 and must conform in turn
    Circles,
    /// Friends are the next three people and must conform in turn: recursion as deep as the graph
    Chain,
}

pub(crate) struct People {
    count: usize,
    faulty: usize,
    links: Links,
    rng: Rng,
}

impl People {
    pub(crate) fn new(count: usize, faulty: usize, links: Links, rng: Rng) -> Result<Self> {
        require(faulty <= count, "there cannot be more faulty people than people")?;
        require_size(count.saturating_mul(6))?;
        Ok(Self { count, faulty, links, rng })
    }

    /// Spreads the faults evenly.
    fn is_faulty(&self, person: usize) -> bool {
        let among_first = |people: usize| people as u128 * self.faulty as u128 / self.count as u128;
        among_first(person + 1) > among_first(person)
    }

    fn friends(&self, person: usize, rng: &mut Rng) -> Vec<usize> {
        if self.links == Links::Chain {
            return (person + 1..self.count).take(FRIENDS).collect();
        }
        let first = person - person % CIRCLE;
        let size = CIRCLE.min(self.count - first);
        sample(rng, FRIENDS.min(size), size).into_iter().map(|place| first + place).collect()
    }
}

impl Problem for People {
    fn schema(&self, language: Language) -> Result<SchemaText> {
        let flat = self.links == Links::Flat;
        let prefixes = format!("PREFIX : <{NAMESPACE}>\nPREFIX xsd: <http://www.w3.org/2001/XMLSchema#>\n");
        match language {
            Language::Ssl => Err(unavailable("this family is written in SHACL and ShEx", "shacl or --to shex")),
            Language::Shacl => Ok(SchemaText::plain(format!(
                "{prefixes}PREFIX sh: <http://www.w3.org/ns/shacl#>\n\n\
                 :Member a sh:NodeShape ;\n  sh:targetClass :Person ;\n  \
                 sh:property [ sh:path :name ; sh:minCount 1 ; sh:maxCount 1 ; sh:datatype xsd:string ; \
                 sh:pattern \"^[A-Z]\" ] ;\n  \
                 sh:property [ sh:path :age ; sh:maxCount 1 ; sh:datatype xsd:integer ; sh:minInclusive 0 ] ;\n  \
                 sh:property [ sh:path :knows ; {} ] .\n",
                if flat { "sh:class :Person" } else { "sh:node :Member" }
            ))),
            Language::Shex => Ok(SchemaText {
                text: format!(
                    "{prefixes}\n:Member {{\n  :name xsd:string /^[A-Z]/ ;\n  :age xsd:integer MININCLUSIVE 0 ? ;\n  \
                     :knows {} *\n}}\n",
                    if flat { "{ a [ :Person ] }" } else { "@:Member" }
                ),
                map: Some(format!("{{FOCUS a <{NAMESPACE}Person>}}@<{NAMESPACE}Member>\n")),
            }),
        }
    }

    fn data(&self, out: &mut Triples<'_>) -> io::Result<()> {
        let mut rng = self.rng.clone();
        for person in 0..self.count {
            let subject = format!("person{}", person + 1);
            out.class(&subject, "Person")?;
            out.value(&subject, "name", format_args!("\"Member {}\"", person + 1))?;
            let sign = if self.is_faulty(person) { "-" } else { "" };
            out.value(&subject, "age", format_args!("\"{sign}{}\"^^{}", 1 + rng.below(99), xsd::INTEGER))?;
            for friend in self.friends(person, &mut rng) {
                out.edge(&subject, "knows", format_args!("person{}", friend + 1))?;
            }
        }
        Ok(())
    }

    fn native_language(&self) -> Language {
        Language::Shacl
    }
}
