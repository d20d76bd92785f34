//! The lexical forms of JSON values: the JSON Canonicalization Scheme (RFC 8785), and XSD's canonical numbers.

use crate::support::error::Result;
use crate::support::stack::deep;
use crate::syntax::json::Json;
use oxrdf::NamedNodeRef;
use oxrdf::vocab::xsd;
use std::borrow::Cow;

/// From here on, JSON-LD and JavaScript write a whole number with an exponent.
const LARGE: f64 = 1e21;

pub(super) fn text(json: Json<'_>) -> Result<String> {
    let mut text = String::new();
    write(json, &mut text).map(|()| text)
}

fn write(json: Json<'_>, out: &mut String) -> Result<()> {
    match json.token() {
        "[" => {
            out.push('[');
            for (at, item) in json.items()?.enumerate() {
                out.push_str(if at > 0 { "," } else { "" });
                deep(|| write(item, out))?;
            }
            out.push(']');
        }
        "{" => {
            let members = json.members().map(|(key, value)| Ok((key.string()?, value)));
            let mut members = members.collect::<Result<Vec<_>>>()?;
            members.sort_by(|(one, _), (other, _)| one.encode_utf16().cmp(other.encode_utf16()));
            out.push('{');
            for (at, (key, value)) in members.into_iter().enumerate() {
                out.extend([if at > 0 { "," } else { "" }, &quoted(&key), ":"]);
                deep(|| write(value, out))?;
            }
            out.push('}');
        }
        constant @ ("true" | "false" | "null") => out.push_str(constant),
        _ if json.is_string() => out.push_str(&quoted(&json.string()?)),
        number => match number.parse::<f64>() {
            Ok(0.0) => out.push('0'),
            Ok(value) if (1e-6..LARGE).contains(&value.abs()) => out.push_str(&value.to_string()),
            Ok(value) if value.is_finite() => out.push_str(&format!("{value:e}").replace('e', "e+").replace("+-", "-")),
            _ => return Err(json.error("this number is too large for a JSON literal")),
        },
    }
    Ok(())
}

fn quoted(text: &str) -> String {
    serde_json::Value::from(text).to_string()
}

/// The lexical form of a JSON number, and its datatype if it is given none. An integer keeps all its digits.
pub(super) fn number(token: &str, as_double: bool) -> (Cow<'_, str>, NamedNodeRef<'static>) {
    let digits = token.trim_start_matches('-');
    if !as_double && digits.len() <= 21 && digits.bytes().all(|byte| byte.is_ascii_digit()) {
        return (Cow::Borrowed(if digits == "0" { digits } else { token }), xsd::INTEGER);
    }
    // Adding zero takes the sign from a negative zero.
    let value = token.parse::<f64>().unwrap_or(f64::NAN) + 0.0;
    if !as_double && value.fract() == 0.0 && value.abs() < LARGE {
        return (value.to_string().into(), xsd::INTEGER);
    }
    let text = format!("{value:E}").replace("inf", "INF");
    (if text.contains('.') { text } else { text.replace('E', ".0E") }.into(), xsd::DOUBLE)
}
