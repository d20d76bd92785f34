use crate::syntax::rdf::tests::{BASE, error, lines, rdf_xml, triples, try_read};
use crate::syntax::rdf::{Collector, Options};
use crate::syntax::resolver::Place;
use crate::syntax::text::Stream;
use std::io::Cursor;

const RDF: &str = "http://www.w3.org/1999/02/22-rdf-syntax-ns#";

/// `rest` continues the start tag of the node `a`.
fn described(rest: &str) -> String {
    rdf_xml(&format!("<rdf:Description rdf:about='a' {rest}</rdf:Description>"))
}

fn with_dtd(declarations: &str, rest: &str) -> String {
    format!("<!DOCTYPE rdf:RDF [{declarations}]>{}", described(rest))
}

#[test]
fn text_is_read_as_xml_defines_it() {
    for (rest, object) in [
        ("><e:p> <![CDATA[<b>&amp;\n<!-- -->]]> </e:p>", r#"" <b>&amp;\n<!-- --> ""#),
        ("><e:p>a<![CDATA[b]]>c<!-- it's\n<![CDATA[ -->d<?e ' ?> </e:p>", r#""abcd ""#),
        ("><e:p>a\r\nb\rc&#13;</e:p>", r#""a\nb\nc\r""#),
        ("e:p='a\n\tb&#10;>\"'>", r#""a  b\n>\"""#),
        ("xml:lang='en'><e:p xml:lang = \"\">a</e:p>", r#""a""#),
        ("xml:lang='en'><e:p/>", r#"""@en"#),
        ("xml:lang='en'><e:p rdf:datatype='t'> </e:p>", r#"" "^^<t>"#),
    ] {
        assert_eq!(triples(&[&described(rest)]), [format!("<a> <p> {object}")], "{rest}");
    }
}

#[test]
fn a_literal_of_markup_is_canonical() {
    for (markup, canonical) in [
        ("", ""),
        ("a &amp; \"b\" &#62;<![CDATA[<]]><!--c--><?d  e?>", "a &amp; \"b\" &gt;&lt;<!--c--><?d e?>"),
        ("<b z='\"' xml:lang='' a='&#9;>'/>", "<b a=\"&#x9;>\" z=\"&quot;\" xml:lang=\"\"></b>"),
        (
            "<e:b xmlns:u='urn:u'><e:c/></e:b><i xmlns='urn:d'><j xmlns='' e:k=''/></i>",
            "<e:b xmlns:e=\"\"><e:c></e:c></e:b><i xmlns=\"urn:d\"><j xmlns=\"\" xmlns:e=\"\" e:k=\"\"></j></i>",
        ),
    ] {
        let text = described(&format!("><e:p rdf:parseType='Literal'>{markup}</e:p>"));
        assert_eq!(triples(&[&text]), [format!("<a> <p> {canonical:?}^^<{RDF}XMLLiteral>")]);
    }
}

#[test]
fn the_internal_dtd_counts() {
    for (declarations, rest, object) in [
        (r#"<!-- <!ENTITY v "it's]>"> --><!ENTITY v "it's]>">"#, "><e:p>&v;</e:p>", r#""it's]>""#),
        ("<!ENTITY v 'one'><!ENTITY v 'two'>", "e:p='&v;'>", r#""one""#),
        ("<!ENTITY v '&w;&#38;#38;'><!ENTITY w 'b?c'>", "><e:p rdf:resource='&v;'/>", "<b?c&>"),
        ("<!ENTITY v '<e:p>b</e:p>'>", ">&v;", r#""b""#),
        ("<!ENTITY % d '<!ENTITY v \"b\">'> %d;", "e:p='&v;'>", r#""b""#),
        ("<!ATTLIST e:p xml:lang (en|fr) #FIXED ' en ' e:q CDATA #IMPLIED>", "><e:p>b</e:p>", r#""b"@en"#),
    ] {
        assert_eq!(triples(&[&with_dtd(declarations, rest)]), [format!("<a> <p> {object}")], "{declarations}");
    }
    for (declarations, cause) in [
        ("", "not declared"),
        ("<!ENTITY v SYSTEM 'other.txt'>", "external"),
        ("<!ENTITY v '&v;'>", "refers to itself"),
        ("<!ENTITY v '</e:p><e:p>'>", "closes nothing"),
    ] {
        assert!(error(&with_dtd(declarations, "><e:p>&v;</e:p>")).contains(cause), "{declarations}");
    }
}

#[test]
fn entities_expand_within_a_limit() {
    let document = |levels: usize| {
        let entity = |level: usize| format!("<!ENTITY e{level} \"{}\">", format!("&e{};", level - 1).repeat(4));
        let entities: String = (1..=levels).map(entity).collect();
        with_dtd(&format!("<!ENTITY e0 \"{}\">{entities}", "x".repeat(1000)), &format!("><e:p>&e{levels};</e:p>"))
    };
    assert_eq!(triples(&[&document(1)]), [format!("<a> <p> \"{}\"", "x".repeat(4000))]);
    assert!(error(&document(40)).contains("limit"));
}

#[test]
fn what_the_grammar_has_no_place_for_is_an_error() {
    for property in [
        "<e:p rdf:about='b'/>",
        "<e:p><rdf:Description rdf:resource='b'/></e:p>",
        "<e:p rdf:parseType='Resource' e:q='v'/>",
        "<e:p rdf:parseType='literal'>a</e:p>",
        "<e:p rdf:resource='b' rdf:datatype='t'/>",
        "<e:p rdf:resource='b'>text</e:p>",
        "<e:p e:q='v'>text</e:p>",
        "<e:p>text<e:A/></e:p>",
        "<e:p><e:A/>text</e:p>",
        "<e:p><e:A/><e:B/></e:p>",
        "<e:p rdf:datatype='t'><e:A/></e:p>",
        "<e:p unqualified='v'/>",
        "<e:p e:q='v' e:q='w'/>",
        "<e:p>&l<!-- -->t;</e:p>",
        "<u:p/>",
        "text",
    ] {
        assert!(error(&described(&format!(">\n{property}"))).starts_with("file:3:"), "{property}");
    }
}

#[test]
fn an_empty_property_describes_its_value() {
    let found = triples(&[&described("><e:p rdf:type='C' e:q='v'/>")]);
    assert_eq!(found, ["<a> <p> _:b1", &format!("_:b1 <{RDF}type> <C>"), "_:b1 <q> \"v\""]);
}

#[test]
fn a_base_may_be_relative_and_loses_its_dot_segments() {
    let text = rdf_xml(
        "<rdf:Description xml:base='x/y/' rdf:about='a'><e:p xml:base='http://h/i/../j/' rdf:resource='b'/></rdf:Description>",
    );
    for lenient in [false, true] {
        assert_eq!(lines(&try_read(&[&text], lenient).unwrap()), ["<x/y/a> <p> <http://h/j/b>"]);
    }
}

#[test]
fn markup_may_span_blocks() {
    let text =
        with_dtd("\n<!ENTITY\nv\n'x\ny'>\n", "\ne:q\n=\n'&v;\n'\n>\n<!--\n\n-->\n<e:p\n><![CDATA[\n\n]]>\nz</e:p\n>\n");
    let read = |text: &str, block_size| {
        let stream = Stream::with_block_size("file".to_owned(), Cursor::new(text.to_owned()), block_size).unwrap();
        let mut collector = Collector::for_data();
        let outcome =
            collector.read(stream, Some(crate::RdfFormat::RdfXml), &Place::of_text(BASE), &Options::default());
        outcome.map(|_| lines(&collector.finish(None))).map_err(|error| error.to_string())
    };
    for block_size in 8..60 {
        assert_eq!(read(&text, block_size).unwrap(), [r#"<a> <p> "\n\n\nz""#, r#"<a> <q> "x y ""#]);
        assert!(read(&text.replace("z</e:p", "z</e:q"), block_size).unwrap_err().starts_with("file:20:2: "));
    }
}
