//! Schemas made from a schema.

use super::loaded::Schema;
use crate::engine::solve::Semantics;
use crate::schema::{Language, Strata};
use crate::support::error::{Error, Result, Warning};
use crate::syntax::ssl;
use crate::transform;

pub use crate::transform::Translation;

const DUAL_HEADER: &str =
    "# A dual catalogue: a name holds under gfp where it fails in the source under lfp, and the reverse.\n";
const NEGATED_TARGETS: &str = "# The targets are negated, so gfp gives the source's lfp verdict, and the reverse.\n";

impl Schema {
    /// The dual catalogue as `.ssl`: its `gfp` assignment is the complement of this one's `lfp` assignment, and
    /// the reverse. With `keep_verdict` the targets are negated too, so that the verdicts correspond as well.
    pub fn dual(&self, keep_verdict: bool) -> Result<String> {
        let text = ssl::write(&transform::dual(&self.0, keep_verdict))?;
        Ok(format!("{DUAL_HEADER}{}\n{text}", if keep_verdict { NEGATED_TARGETS } else { "" }))
    }

    /// A schema in another language with the same verdict on every graph. `semantics` says how to read this one.
    /// By default that is `lfp` for SHACL and `gfp` for ShEx; `.ssl` is read as the language that it does not go to.
    pub fn translate(&self, to: Language, semantics: Option<Semantics>) -> Result<Translation> {
        let source = &self.0;
        if let Some(semantics) = semantics.filter(|semantics| semantics.extends_lfp() && to != Language::Ssl) {
            return Err(Error::refused(format!("there is no translation under the {semantics} semantics"))
                .help("on a stratified catalogue it is the same as lfp, which has one"));
        }
        let assumed = match (source.language, to) {
            (_, Language::Ssl) => Semantics::default_for(source),
            (Language::Shacl, _) | (Language::Ssl, Language::Shex) => Semantics::Lfp,
            (Language::Shex, _) | (Language::Ssl, Language::Shacl) => Semantics::Gfp,
        };
        let mut translation = transform::translate(source, to, semantics.unwrap_or(assumed))?;
        let is_guess = semantics.is_none() && source.language == Language::Ssl && to != Language::Ssl;
        if is_guess && Strata::new(source).is_recursive() {
            let own = translation.semantics;
            let cause = format!("the source is recursive, and was read under {assumed}; the output is for {own}");
            translation.warnings.push(Warning::new(cause).help("say which fixpoint the source means with --semantics"));
        }
        Ok(translation)
    }
}
