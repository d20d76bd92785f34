use crate::schema::value::Pattern;
use crate::support::error::ErrorKind;

#[test]
fn what_xpath_lacks_is_read_as_java_and_python_read_it() {
    let cases = [
        (r"^[\x41-\x5a]+\x{e9}$", "ABé", "abé"),
        (r"^\0\012\f\v\a\e[\b]$", "\0\n\x0c\x0b\x07\x1b\x08", "0"),
        (r"^\ud83d\ude00+$", "😀😀", "😁"),
        (r"^([a-z]|\ud83d[\ude00-\ude4f])*$", "ok😀", "ok🚀"),
        (r"^[\ud800-\udbff][\udc00-\udfff]$", "\u{10ffff}", "\u{ffff}"),
        (r"^[a\ud83d\ude00-\ud83d\ude02]+$", "a😁", "😃"),
        (r"^[^\ud800-\udfff]$", "a", "ab"),
        (r"^(\ud800|[a-\ud900])$", "\u{d7ff}", "\u{e000}"),
        (r"^(?!tmp).+$", "final", "tmp1"),
        (r"^(?=.*\d)\w+$", "aé1", "aé"),
        (r"(?<=a|bc)d", "bcd", "cd"),
        (r"(?<!a)b", "cb", "ab"),
        (r"\bcat\b", "a cat!", "a_cat"),
        (r"\Aa\Bb\z", "ab", "ab\n"),
        (r"(?i)^abc$", "AbC", "abd"),
        (r"^(a(?i)b|c)d$", "Cd", "aBD"),
        (r"^(?i:a)(?=b)b$", "Ab", "AB"),
        (r"(?s)^a.(?-s).$", "a\nb", "a\n\n"),
        (r"(?m)^b$", "a\nb", "ab"),
        ("(?x) ^a + # many\n [ ]b$", "aa b", "aab"),
        (r"^a(?#once more)+$", "aa", "b"),
        (r"^(?<x>.)(?P<y>.)\k<y>(?P=x)\2$", "abbab", "ababb"),
        (r"^({)[a-z]*}$", "{abc}", "abc"),
        (r"^a{b}{$", "a{b}{", "a"),
        (r"^a{,2}$", "", "aaa"),
        (r"^a*+[ab]$", "aab", "aaa"),
        (r"^(?>a+?)a$", "aa", "aaa"),
        (r"^\Q(a.\E+$", "(a..", "(ab"),
        (r"^[a-z&&[^aeiou]]$", "b", "a"),
        (r"^[a[0-9]]$", "5", "5]"),
        (r"^[^[\]]+$", "ab", "a["),
        (r"^[][]$", "]", "a"),
        (r"^\p{Alpha}\pL\p{IsLatin}\p{InGreek}$", "aßéα", "éßéα"),
        (r"^a\h\R$", "a\u{a0}\r\n", "a\n\n"),
    ];
    for (source, good, bad) in cases {
        let pattern = Pattern::new(source, "").unwrap_or_else(|error| panic!("{error}"));
        assert!(pattern.is_match(good).unwrap() && !pattern.is_match(bad).unwrap(), "{source}");
        assert!(pattern.portability().is_some(), "{source}");
    }
    assert!(!Pattern::new("(?-i)a", "i").unwrap().is_match("A").unwrap());
    for source in
        [r"\xZ", r"\x{110000}", "(?z)", "(?<a>.)(?<a>.)", r"\k<a>", "[[:alpha:]]", r"\ud83d(\ude00)", "{1}", r"\y"]
    {
        assert!(Pattern::new(source, "").is_err(), "{source}");
    }
}

#[test]
fn xpath_itself_is_portable() {
    for source in [r"^(a|b)\1[a-z-[e]]{2,3}?\p{IsGreek}\w[a&&b]$", r"\/\u00e9}"] {
        assert!(Pattern::new(source, "").unwrap().portability().is_none(), "{source}");
    }
}

#[test]
fn look_around_backtracks_within_the_limit() {
    let answer = Pattern::new("^(a|aa|(?=a)a)+(?!x)b", "").unwrap().is_match(&"a".repeat(100));
    assert!(matches!(answer.map_err(|error| error.kind()), Ok(false) | Err(ErrorKind::Limit)));
}

#[test]
fn only_an_underscore_is_blamed_on_the_word_class() {
    let pattern = Pattern::new(r"^[\w.]+$", "").unwrap();
    assert!(pattern.fails_only_on_underscore("a_1"));
    assert!(!pattern.fails_only_on_underscore("a_ 1") && !pattern.fails_only_on_underscore("a1"));
    assert!(!Pattern::new("^[a-z]+$", "").unwrap().fails_only_on_underscore("a_"));
}

#[test]
fn a_query_keeps_the_underscore_and_can_replace_with_any_pattern() {
    for source in [r"^\w+$", r"^(?!x)\w+$"] {
        assert!(Pattern::for_query(source, "").unwrap().is_match("a_é").unwrap(), "{source}");
    }
    for (source, replaced) in [("(a+?)", "<a><a>b<a>"), ("(a)(?=b)", "a<a>ba"), ("([a-z-[a]])", "aa<b>a")] {
        let pattern = Pattern::for_query(source, "").unwrap();
        assert_eq!(pattern.replace("aaba", "<$1>").unwrap(), replaced);
    }
}
