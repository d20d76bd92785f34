//! The language of a schema file, told from its extension or else from its words.

use crate::schema::Language;
use crate::syntax::rdf::RdfFormat;

/// `extension` is in lower case, and `head` is the start of the text. RDF counts as SHACL.
pub(super) fn language(extension: Option<&str>, head: &str) -> Language {
    match extension {
        Some("ssl") => Language::Ssl,
        Some("shex" | "shexc" | "shexj" | "shextern" | "semact") => Language::Shex,
        // ShExJ is JSON-LD too, so that extension does not settle it.
        Some(known) if known != "jsonld" && RdfFormat::from_extension(known).is_some() => Language::Shacl,
        _ => sniff(head),
    }
}

fn sniff(head: &str) -> Language {
    match RdfFormat::sniff(head) {
        RdfFormat::JsonLd if is_shexj(head) => Language::Shex,
        RdfFormat::TriG => sniff_statements(head),
        _ => Language::Shacl,
    }
}

fn is_shexj(head: &str) -> bool {
    let value_follows = |(at, key): (usize, &str)| {
        let rest = head[at + key.len()..].trim_start();
        rest.strip_prefix(':').is_some_and(|rest| rest.trim_start().starts_with("\"Schema\""))
    };
    head.match_indices("\"type\"").any(value_follows) || head.contains("www.w3.org/ns/shex.jsonld")
}

/// Tells `.ssl`, ShExC and Turtle apart by the first statement after the directives that they share.
fn sniff_statements(head: &str) -> Language {
    let mut words = Words(head);
    let first = loop {
        match words.next().map(str::to_ascii_lowercase).as_deref() {
            Some("prefix") => drop(words.nth(1)),
            Some("base") => drop(words.next()),
            Some(first) => break first.to_owned(),
            None => return Language::Shacl,
        }
    };
    match first.as_str() {
        "shape" | "target" => return Language::Ssl,
        "start" | "import" | "abstract" | "%" => return Language::Shex,
        "@" | "version" | "graph" | "[" | "(" | "{" => return Language::Shacl,
        _ => {}
    }
    // In Turtle a subject is followed by a predicate and an object; in ShExC a label, by a shape expression.
    let is_term = |word: &str| word.starts_with('<') || word.contains(':');
    match (words.next(), words.next()) {
        (Some("{"), _) if is_trig(head) => Language::Shacl,
        (Some("a"), _) => Language::Shacl,
        (Some(second), Some(third)) if is_term(second) => {
            let keyword = third.starts_with(char::is_alphabetic) && !is_term(third);
            let continues_as_shex = keyword && !matches!(third, "true" | "false") || third.starts_with('/');
            if continues_as_shex || !is_trig(head) && !head.contains("shacl#") {
                Language::Shex
            } else {
                Language::Shacl
            }
        }
        _ => Language::Shex,
    }
}

/// Whether the text starts with a triple or more of TriG, and no error comes early.
fn is_trig(head: &str) -> bool {
    let Ok(parser) = oxttl::TriGParser::new().lenient().with_base_iri("file:///") else { return false };
    let start: Vec<_> = parser.for_slice(head).take(2).collect();
    !start.is_empty() && start.iter().all(Result::is_ok)
}

/// Bracketed IRIs, names and single marks, without comments.
struct Words<'a>(&'a str);

impl<'a> Iterator for Words<'a> {
    type Item = &'a str;

    fn next(&mut self) -> Option<&'a str> {
        let mut rest = self.0.trim_start();
        while rest.starts_with('#') {
            rest = rest.trim_start_matches(|c| c != '\n' && c != '\r').trim_start();
        }
        let in_name = |c: char| c.is_alphanumeric() || "_-:".contains(c);
        let length = match rest.chars().next()? {
            '<' => rest.find('>').map_or(rest.len(), |end| end + 1),
            c if in_name(c) => rest.find(|c| !in_name(c) && c != '.').unwrap_or(rest.len()),
            c => c.len_utf8(),
        };
        self.0 = &rest[length..];
        Some(&rest[..length])
    }
}
