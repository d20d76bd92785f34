//! The escapes that Turtle and the languages modelled on it share.

/// The character of a `uXXXX` or `UXXXXXXXX` that starts the text, and its length.
pub(crate) fn unicode_escape(text: &str) -> Option<(char, usize)> {
    let length = match text.as_bytes().first()? {
        b'u' => 5,
        b'U' => 9,
        _ => return None,
    };
    let code = text.get(1..length)?.chars().try_fold(0_u32, |code, digit| Some(code << 4 | digit.to_digit(16)?))?;
    Some((char::from_u32(code)?, length))
}

/// The character that follows a backslash in a string, and how many bytes spell it.
pub(crate) fn string_escape(text: &str) -> Option<(char, usize)> {
    let c = match text.as_bytes().first()? {
        b't' => '\t',
        b'b' => '\u{8}',
        b'n' => '\n',
        b'r' => '\r',
        b'f' => '\u{c}',
        &mark @ (b'"' | b'\'' | b'\\') => char::from(mark),
        _ => return unicode_escape(text),
    };
    Some((c, 1))
}
