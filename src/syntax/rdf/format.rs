//! The RDF syntaxes, told from a file's extension or else from its first lines.

use std::fmt;

/// A syntax for RDF.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum RdfFormat {
    /// Turtle.
    Turtle,
    /// N-Triples.
    NTriples,
    /// TriG. Its named graphs are merged.
    TriG,
    /// N-Quads. Its named graphs are merged.
    NQuads,
    /// RDF/XML.
    RdfXml,
    /// JSON-LD. Its named graphs are merged.
    JsonLd,
}

impl RdfFormat {
    /// The format that an extension in lower case stands for. `.xml`, `.owl` and `.json` are too loose to say.
    pub(crate) fn from_extension(extension: &str) -> Option<Self> {
        Some(match extension {
            "ttl" | "turtle" | "n3" => Self::Turtle,
            "nt" | "ntriples" => Self::NTriples,
            "trig" => Self::TriG,
            "nq" | "nquads" => Self::NQuads,
            "jsonld" => Self::JsonLd,
            _ => return None,
        })
    }

    /// The format that a text starts in. No text is valid in two formats with different triples,
    /// so a wrong guess ends in a syntax error and never in a misreading.
    pub(crate) fn sniff(head: &str) -> Self {
        let head = head.trim_start();
        let after = |bracket: char| head.strip_prefix(bracket).map(str::trim_start);
        let empty_array = after('[').and_then(|rest| rest.strip_prefix(']')).is_some_and(|rest| rest.trim().is_empty());
        if after('{').is_some_and(|rest| rest.starts_with(['"', '}']))
            || after('[').is_some_and(|rest| rest.starts_with('{'))
            || empty_array
        {
            Self::JsonLd
        } else if starts_as_xml(head) {
            Self::RdfXml
        } else if has_quad(head) {
            Self::NQuads
        } else {
            Self::TriG
        }
    }
}

fn starts_as_xml(head: &str) -> bool {
    let tag = head.strip_prefix('<').and_then(|rest| rest.split('>').next()).unwrap_or("");
    tag.starts_with("?xml")
        || tag.starts_with("!--")
        || tag.starts_with("!DOCTYPE")
        || tag.split_whitespace().skip(1).any(|attribute| attribute.starts_with("xmlns"))
}

/// Whether the text is N-Quads as far as a statement that names a graph.
fn has_quad(head: &str) -> bool {
    let quads = oxttl::NQuadsParser::new().lenient().for_slice(head);
    quads.map_while(Result::ok).any(|quad| !quad.graph_name.is_default_graph())
}

impl fmt::Display for RdfFormat {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Turtle => "Turtle",
            Self::NTriples => "N-Triples",
            Self::TriG => "TriG",
            Self::NQuads => "N-Quads",
            Self::RdfXml => "RDF/XML",
            Self::JsonLd => "JSON-LD",
        })
    }
}
