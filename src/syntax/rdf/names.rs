//! The characters of names, which Turtle took from XML.

/// Turtle's `PN_CHARS_BASE`.
#[inline]
pub(super) fn is_letter(c: char) -> bool {
    c.is_ascii_alphabetic()
        || !c.is_ascii()
            && matches!(c, '\u{C0}'..='\u{D6}' | '\u{D8}'..='\u{F6}' | '\u{F8}'..='\u{2FF}' | '\u{370}'..='\u{37D}'
            | '\u{37F}'..='\u{1FFF}' | '\u{200C}' | '\u{200D}' | '\u{2070}'..='\u{218F}' | '\u{2C00}'..='\u{2FEF}'
            | '\u{3001}'..='\u{D7FF}' | '\u{F900}'..='\u{FDCF}' | '\u{FDF0}'..='\u{FFFD}' | '\u{10000}'..='\u{EFFFF}')
}

#[inline]
pub(super) fn starts_local_name(c: char) -> bool {
    is_letter(c) || c.is_ascii_digit() || c == '_'
}

/// Turtle's `PN_CHARS`.
#[inline]
fn is_name_character(c: char) -> bool {
    starts_local_name(c) || matches!(c, '-' | '\u{B7}' | '\u{300}'..='\u{36F}' | '\u{203F}' | '\u{2040}')
}

/// The length of the name characters and dots that start the text, and of colons too if they are wanted.
#[inline]
pub(super) fn name_length(text: &str, with_colons: bool) -> usize {
    const IN_NAME: [bool; 256] = {
        let (mut table, mut byte) = ([false; 256], 0_u8);
        while byte < 128 {
            table[byte as usize] = byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'-' | b'.');
            byte += 1;
        }
        table
    };
    let mut length = 0;
    loop {
        length += text.as_bytes()[length..].iter().take_while(|&&byte| IN_NAME[byte as usize]).count();
        length += match text.as_bytes().get(length) {
            Some(b':') if with_colons => 1,
            Some(0x80..) => match text[length..].chars().next().filter(|&c| is_name_character(c)) {
                Some(c) => c.len_utf8(),
                None => return length,
            },
            _ => return length,
        };
    }
}
