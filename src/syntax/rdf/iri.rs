//! Checking IRIs, and resolving references as in RFC 3986, section 5.2.

use crate::support::error::{Error, Result};
use std::borrow::Cow;

pub(super) const LENIENT_ADVICE: &str = "--lenient accepts IRIs and language tags that are not quite valid";

pub(super) fn check(iri: &str, lenient: bool) -> Result<()> {
    if is_plain_web_iri(iri) {
        return Ok(());
    }
    let shown = || iri.chars().take_while(|&c| c != '\n').take(200).collect::<String>();
    if !is_tolerable(iri) {
        let message = format!("an IRI holds a bracket or a line end, so a > seems to be missing: <{}", shown());
        return Err(Error::input(message));
    }
    match oxiri::Iri::parse(iri) {
        Err(cause) if !lenient => Err(Error::input(format!("<{}>: {cause}", shown())).help(LENIENT_ADVICE)),
        _ => Ok(()),
    }
}

/// What even lenient reading asks of an IRI. With one of these marks inside, a bracket is missing,
/// and what follows would be swallowed.
pub(super) fn is_tolerable(iri: &str) -> bool {
    !iri.bytes().any(|byte| matches!(byte, b'<' | b'>' | b'\n' | b'\r'))
}

/// Recognises the commonest valid IRIs at a glance. `false` says nothing.
pub(super) fn is_plain_web_iri(iri: &str) -> bool {
    const NOT_IN_HOST: u8 = 1;
    const NOT_IN_PATH: u8 = 2;
    const CLASSES: [u8; 256] = {
        let (mut table, mut byte) = ([NOT_IN_HOST | NOT_IN_PATH; 256], 0_u8);
        while byte < 128 {
            if byte.is_ascii_alphanumeric() || matches!(byte, b'.' | b'-') {
                table[byte as usize] = 0;
            } else if matches!(byte, b'!' | b'$' | b'&'..=b';' | b'=' | b'?' | b'@' | b'_' | b'~') {
                table[byte as usize] = NOT_IN_HOST;
            }
            byte += 1;
        }
        table
    };
    let Some(rest) = iri.strip_prefix("http://").or_else(|| iri.strip_prefix("https://")) else { return false };
    let host = rest.bytes().take_while(|&byte| CLASSES[byte as usize] == 0).count();
    let path = &rest.as_bytes()[host..];
    let mut others = path.iter().filter(|&&byte| CLASSES[byte as usize] & NOT_IN_PATH != 0);
    matches!(path.first(), None | Some(b'/' | b'#'))
        && matches!((others.next(), others.next()), (None | Some(b'#'), None))
}

/// Whether the text starts with a scheme, as an IRI that is not relative does.
pub(super) fn has_scheme(text: &str) -> bool {
    let end = text.bytes().find(|&byte| !byte.is_ascii_alphanumeric() && !matches!(byte, b'+' | b'-' | b'.'));
    end == Some(b':') && text.as_bytes()[0].is_ascii_alphabetic()
}

/// Nothing is checked, and a reference with a scheme stays as it is. Unlike `oxiri`, this also removes
/// the dot segments that come from the base.
pub(super) fn resolve<'a>(base: &str, reference: &'a str) -> Cow<'a, str> {
    if has_scheme(reference) {
        return Cow::Borrowed(reference);
    }
    let base = split_before(base, &['#']).0;
    if reference.is_empty() || reference.starts_with('#') {
        return Cow::Owned([base, reference].concat());
    }
    let (scheme, rest) = base.split_at(base.find(':').map_or(0, |colon| colon + 1));
    let (base_authority, base_path) = split_authority(split_before(rest, &['?']).0);
    let (located, suffix) = split_before(reference, &['?', '#']);
    let (authority, path) = split_authority(located);
    let mut iri = [scheme, if authority.is_empty() { base_authority } else { authority }].concat();
    if !authority.is_empty() || path.starts_with('/') {
        push_without_dots(&mut iri, path);
    } else if path.is_empty() {
        iri.push_str(base_path);
    } else {
        let root = if base_authority.is_empty() { "" } else { "/" };
        push_without_dots(&mut iri, &[base_path.rfind('/').map_or(root, |slash| &base_path[..=slash]), path].concat());
    }
    Cow::Owned(iri + suffix)
}

fn split_before<'a>(text: &'a str, marks: &[char]) -> (&'a str, &'a str) {
    text.split_at(text.find(marks).unwrap_or(text.len()))
}

/// The authority with its two slashes, and the path.
fn split_authority(text: &str) -> (&str, &str) {
    text.split_at(text.strip_prefix("//").map_or(0, |rest| 2 + split_before(rest, &['/']).0.len()))
}

/// The RFC's `remove_dot_segments`.
fn push_without_dots(iri: &mut String, mut path: &str) {
    let start = iri.len();
    while !path.is_empty() {
        let end = path.bytes().skip(1).position(|byte| byte == b'/').map_or(path.len(), |slash| slash + 1);
        let (segment, rest) = path.split_at(end);
        if segment == "/.." {
            iri.truncate(start + iri[start..].rfind('/').unwrap_or(0));
        }
        path = rest;
        match segment {
            "." | ".." => path = rest.strip_prefix('/').unwrap_or(rest),
            "/." | "/.." => iri.push_str(if rest.is_empty() { "/" } else { "" }),
            _ => iri.push_str(segment),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn references_resolve_as_oxiri_has_it_when_the_base_has_no_dots() {
        let parts = ["", "g", "é/", ".", "..", "./", "../", "../../", "/", "g.", "?y/../x", "#s/./x"];
        for base in ["http://a/b/c/d;p?q#f", "http://a", "file:///x/"] {
            for reference in parts.iter().flat_map(|one| parts.map(|other| format!("{one}{other}"))) {
                if let Ok(expected) = oxiri::Iri::parse(base).unwrap().resolve(&reference) {
                    assert_eq!(resolve(base, &reference), expected.as_str(), "{base} {reference}");
                }
            }
        }
    }

    #[test]
    fn dot_segments_of_the_base_go_when_paths_are_merged() {
        assert_eq!(resolve("http://a/b/../c/./d", "e"), "http://a/c/e");
        assert_eq!(resolve("http://a/b/../c/./d", "../../e"), "http://a/e");
        assert_eq!(resolve("http://a/b/../c", "#e"), "http://a/b/../c#e");
    }
}
