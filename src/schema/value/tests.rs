use super::*;
use crate::support::error::ErrorKind;
use oxrdf::{Literal, Term};
use std::cmp::Ordering::{Equal, Greater, Less};

fn xsd(name: &str) -> NamedNode {
    NamedNode::new_unchecked(format!("http://www.w3.org/2001/XMLSchema#{name}"))
}

/// From `datatype lexical`.
fn typed(text: &str) -> Term {
    let (name, lexical) = text.split_once(' ').unwrap();
    Literal::new_typed_literal(lexical, xsd(name)).into()
}

fn holds(test: ValueTest, term: &str) -> bool {
    test.holds(&TermView::of(term)).unwrap()
}

#[test]
fn lexical_spaces_follow_xsd() {
    let cases = [
        ("integer", "0|-0|+007|123456789012345678901234567890123456789012345", "|+|1.|1.0| 1|1e3|--1"),
        ("byte", "-128|127|+0127", "128|-129"),
        ("unsignedLong", "18446744073709551615|-0", "18446744073709551616|-1"),
        ("negativeInteger", "-1|-999999999999999999999999999999999999999999", "0|-0"),
        ("decimal", "1.|.5|-1.50", ".|1e1|1.2.3|INF"),
        ("double", "1|1.e3|-.5E-2|INF|-INF|NaN|1e999", "inf|Infinity|-NaN|e3|1e|.|"),
        ("boolean", "true|0", "TRUE|2"),
        ("date", "2024-02-29|-0044-03-15Z|2020-01-01+14:00", "2023-02-29|2020-1-1|2020-01-01+14:01|1900-02-29"),
        (
            "dateTime",
            "2020-01-01T24:00:00|2020-01-01T00:00:00.1234567890123456789012Z",
            "2020-01-01|2020-01-01T24:00:01",
        ),
        ("dateTimeStamp", "2020-01-01T00:00:00Z", "2020-01-01T00:00:00"),
        ("duration", "P1Y|-PT1.5S|P1Y2M3DT4H", "P|PT|P1YT|1Y|P1S|P-1Y|P1M1Y"),
        ("dayTimeDuration", "P1D", "P1Y"),
        ("gYear", "2020|2020Z", "20|2020-01"),
        ("hexBinary", "|0aFF", "0|0g"),
        ("base64Binary", "|QQ==|QUI=|QU JD", "Q|QR==|Q===|QQ=A"),
        ("language", "en|de-CH-1996", "|1a|en-|toolongtag"),
        ("NCName", "a-1", "a:b|1a"),
        ("token", "a b", " a|a  b"),
    ];
    for (name, good, bad) in cases {
        for (forms, expected) in [(good, true), (bad, false)] {
            for form in forms.split('|') {
                let term = typed(&format!("{name} {form}"));
                assert_eq!(ValueTest::Datatype(xsd(name)).holds(&view(&term)).unwrap(), expected, "{term}");
            }
        }
    }
}

#[test]
fn literals_compare_by_value() {
    let cases = [
        ("integer 01", "decimal 1.0", Some(Equal)),
        ("integer -0", "byte 0", Some(Equal)),
        ("integer -10", "integer -9", Some(Less)),
        ("decimal -0.5", "decimal -0.45", Some(Less)),
        (
            "integer 100000000000000000000000000000000000000001",
            "decimal 100000000000000000000000000000000000000000.9",
            Some(Greater),
        ),
        ("decimal 0.1", "float 0.1", Some(Equal)),
        ("double 0.1", "float 0.1", Some(Less)),
        ("integer 0", "double -INF", Some(Greater)),
        ("double NaN", "double NaN", None),
        ("byte 300", "integer 1", None),
        ("string 1", "integer 1", None),
        ("string a", "string b", Some(Less)),
        ("boolean 0", "boolean true", Some(Less)),
        ("dateTime 2020-01-01T12:00:00+01:00", "dateTimeStamp 2020-01-01T11:00:00Z", Some(Equal)),
        ("dateTime 2020-01-01T12:00:00", "dateTime 2020-01-01T12:00:00Z", None),
        ("dateTime 2020-01-01T12:00:00", "dateTime 2020-01-02T12:00:00Z", Some(Less)),
        ("time 00:00:00.0000000000000000002", "time 00:00:00.0000000000000000001", Some(Greater)),
        ("date 2020-01-01", "dateTime 2021-01-01T00:00:00", None),
        ("duration P1M", "duration P30D", None),
        ("dayTimeDuration PT25H", "duration P1D", Some(Greater)),
    ];
    for (one, other, order) in cases {
        let (one, other) = (typed(one), typed(other));
        assert_eq!(compare(&view(&one), &view(&other)), order, "{one} {other}");
        assert_eq!(compare(&view(&other), &view(&one)), order.map(|order| order.reverse()), "{other} {one}");
    }
}

#[test]
fn patterns_follow_xpath() {
    let cases = [
        ("^a.c$", "", "abc", "a\rc"),
        ("^a.c$", "s", "a\nc", "abc\n"),
        ("^b$", "m", "a\nb\nc", "ab"),
        ("a b [ ]", "x", "ab ", "a b  "),
        ("a#b", "x", "a#b", "a"),
        ("A.(", "qi", "a.(", "ab("),
        (r"^\w$", "", "$", "_"),
        (r"\s", "", "\t", "\u{a0}"),
        (r"^\i\c*$", "", "a-1", "1a"),
        ("^[a-z-[aeiou]]+$", "", "xyz", "xaz"),
        ("^[^a-c-[x]]$", "", "y", "x"),
        ("^[a&&b~-]+$", "", "a&-~", "c"),
        (r"^\p{IsGreek}\P{IsBasicLatin}$", "", "αé", "αe"),
        (r"^\p{Lu}b$", "i", "AB", "ab"),
        (r"^(a|b)\1$", "", "bb", "ab"),
        (r"^(a)?b\1$", "", "b", "ab"),
        (r"^(a)\10$", "", "aa0", "aa"),
        (r"^[\w\s]{1,4000}$", "", "a b", "a-b"),
        (r"^([^a].)\1$", "", "éxéx", "axax"),
        (r"^(\p{IsGreek}|[é]|a)\1$", "", "aa", "bb"),
        ("^[\u{212a}]$", "i", "k", "l"),
        ("^(?:ab){2,3}?$", "", "abab", "ab"),
    ];
    for (source, flags, good, bad) in cases {
        let pattern = Pattern::new(source, flags).unwrap();
        assert!(pattern.is_match(good).unwrap() && !pattern.is_match(bad).unwrap(), "{source}");
    }
    let deep = "(".repeat(100_000);
    for source in ["(", "a)", "[a", "[]", "[b-a]", "a**", "a{2,1}", r"\1", r"(\1)", "\\", r"\p{X}", &deep] {
        assert!(Pattern::new(source, "").is_err(), "{source}");
    }
    assert!(Pattern::new("a", "g").is_err());
}

#[test]
fn no_pattern_hangs() {
    let text = "a".repeat(100) + "!";
    assert!(!Pattern::new("^(a+)+$", "").unwrap().is_match(&text).unwrap());
    let answer = Pattern::new(r"^(a|aa)+\1b", "").unwrap().is_match(&text);
    assert!(matches!(answer.map_err(|error| error.kind()), Ok(false) | Err(ErrorKind::Limit)));
}

#[test]
fn text_tests_count_code_points_and_mind_blank_nodes() {
    assert!(holds(ValueTest::MaxLength(1, Blanks::Fail), "\"😀\""));
    assert!(!holds(ValueTest::MinLength(0, Blanks::Fail), "_:ab"));
    assert!(holds(ValueTest::MinLength(2, Blanks::ByLabel), "_:ab"));
    assert!(holds(ValueTest::LanguageRange("EN".into()), "\"a\"@en-gb"));
    assert!(!holds(ValueTest::LanguageRange("en".into()), "\"a\"@eng"));
    assert!(!holds(ValueTest::LanguageRange("*".into()), "\"a\""));
    let decimal = typed("decimal 012.340").to_string();
    assert!(holds(ValueTest::TotalDigits(4), &decimal) && !holds(ValueTest::TotalDigits(3), &decimal));
    assert!(holds(ValueTest::FractionDigits(2), &decimal) && !holds(ValueTest::FractionDigits(1), &decimal));
}
