//! The functions on strings, as in section 17.4.3. Lengths and places count code points.

use super::operand::Operand;
use super::run::Run;
use crate::schema::value::{Pattern, Unary, Value};
use crate::sparql::algebra::ExprId;
use crate::sparql::function::TextFunction;
use crate::sparql::patterns;
use crate::support::error::Error;
use std::borrow::Cow;

/// The longest string that a query may build. A few lines that each double one would else fill any memory.
const MAX_BYTES: usize = 1 << 28;

/// A string with its language tag, if it has one.
type Text<'a> = (Cow<'a, str>, Option<Cow<'a, str>>);

impl<'a> Run<'a> {
    pub(super) fn any_string(&mut self, expr: ExprId) -> Option<Text<'a>> {
        match self.opened(expr)? {
            Operand::Value(Value::String(text)) => Some((text, None)),
            Operand::Tagged(text, language) => Some((text, Some(language))),
            _ => None,
        }
    }

    /// One without a language tag.
    pub(super) fn string(&mut self, expr: ExprId) -> Option<Cow<'a, str>> {
        self.any_string(expr).and_then(|(text, language)| language.is_none().then_some(text))
    }

    /// Two strings, of which the second has the language of the first or none.
    pub(super) fn compatible(&mut self, arguments: &[ExprId]) -> Option<(Text<'a>, Cow<'a, str>)> {
        let (first, (second, language)) = (self.any_string(arguments[0])?, self.any_string(arguments[1])?);
        (language.is_none() || language == first.1).then_some((first, second))
    }

    pub(super) fn pattern<'p>(
        &mut self,
        constant: Option<&'p Pattern>,
        source: ExprId,
        flags: Option<&ExprId>,
    ) -> Option<Cow<'p, Pattern>> {
        constant.map(Cow::Borrowed).or_else(|| {
            let (source, flags) = (self.string(source)?, flags.map_or(Some("".into()), |&flags| self.string(flags))?);
            self.or_fail(patterns::compiled(&source, &flags)).map(Cow::Owned)
        })
    }

    pub(super) fn text_function(&mut self, function: &TextFunction, arguments: &[ExprId]) -> Option<Operand<'a>> {
        let mut first = || self.any_string(arguments[0]);
        Some(match function {
            TextFunction::StrLen => Operand::Value((first()?.0.chars().count() as i128).into()),
            TextFunction::UCase => first().map(|(text, language)| Operand::text(text.to_uppercase(), language))?,
            TextFunction::LCase => first().map(|(text, language)| Operand::text(text.to_lowercase(), language))?,
            TextFunction::EncodeForUri => Operand::string(percent_encoded(&first()?.0)),
            TextFunction::Digest(digest) => {
                let bytes = digest(self.string(arguments[0])?.as_bytes());
                Operand::string(bytes.iter().map(|byte| format!("{byte:02x}")).collect::<String>())
            }
            TextFunction::Concat => {
                let parts: Vec<Text<'a>> =
                    arguments.iter().map(|&argument| self.any_string(argument)).collect::<Option<_>>()?;
                self.require_short(parts.iter().map(|(text, _)| text.len()).sum())?;
                let language = parts.first().and_then(|(_, language)| language.clone());
                let language =
                    language.filter(|language| parts.iter().all(|(_, other)| other.as_ref() == Some(language)));
                Operand::text(parts.iter().map(|(text, _)| &**text).collect::<String>(), language)
            }
            TextFunction::Substr => {
                let (text, language) = first()?;
                let start = self.rounded(arguments[1])?;
                let end =
                    arguments.get(2).map_or(Some(f64::INFINITY), |&length| Some(start + self.rounded(length)?))?;
                let kept = text.chars().zip(1_u32..).filter(|&(_, place)| (start..end).contains(&place.into()));
                Operand::text(kept.map(|(c, _)| c).collect::<String>(), language)
            }
            TextFunction::StrBefore | TextFunction::StrAfter => {
                let ((text, language), mark) = self.compatible(arguments)?;
                let Some((before, after)) = text.split_once(&*mark) else { return Some(Operand::string("")) };
                Operand::text(
                    if matches!(function, TextFunction::StrBefore) { before } else { after }.to_owned(),
                    language,
                )
            }
            TextFunction::Replace(pattern) => {
                let ((text, language), replacement) = (first()?, self.string(arguments[2])?);
                let replaced =
                    self.pattern(pattern.as_ref(), arguments[1], arguments.get(3))?.replace(&text, &replacement);
                let replaced = self.or_fail(replaced)?;
                self.require_short(replaced.len())?;
                Operand::text(replaced, language)
            }
        })
    }

    fn require_short(&mut self, bytes: usize) -> Option<()> {
        let too_long = || Error::limit(format!("a query computes a string of more than {} MiB", MAX_BYTES >> 20));
        self.or_fail(if bytes > MAX_BYTES { Err(too_long()) } else { Ok(()) })
    }

    fn rounded(&mut self, expr: ExprId) -> Option<f64> {
        let rounded = Unary::Round.apply(&self.value(expr)?);
        if let Value::Number(number) = self.or_fail(rounded)?? { Some(number.double()) } else { None }
    }
}

fn percent_encoded(text: &str) -> String {
    let mut encoded = String::with_capacity(text.len());
    for byte in text.bytes() {
        match byte.is_ascii_alphanumeric() || b"-_.~".contains(&byte) {
            true => encoded.push(byte.into()),
            false => encoded.push_str(&format!("%{byte:02X}")),
        }
    }
    encoded
}
