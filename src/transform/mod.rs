//! Duality, and translation between the schema languages.
//!
//! A translation lowers the schema to a [`catalogue::Catalogue`] of formulas in which negation is
//! free, rewrites that in passes that each keep the meaning of every source name, and writes it out.

mod catalogue;
mod caveat;
mod closure;
mod counting;
mod dual;
mod formula;
mod fragments;
mod guard;
pub(crate) mod infer;
mod lower;
mod node_constraint;
mod ordinary;
#[cfg(test)]
mod peers;
mod property;
mod route;
mod shacl;
mod share;
mod shex;
mod tally;
mod targets;
#[cfg(test)]
mod tests;
mod turtle;

pub(crate) use dual::dual;
pub(crate) use fragments::{Fragments, Obstacle};

use crate::engine::solve::Semantics;
use crate::schema::{Language, Schema, Strata};
use crate::support::error::{Result, Warning};
use crate::syntax::ssl;
use catalogue::Catalogue;

/// A schema as text, which under [`Self::semantics`] gives the verdicts of its source.
///
/// ```
/// use shapesat::{Language, Schema, Semantics};
///
/// let schema = Schema::from_file("examples/suppliers/shapes.ttl")?;
/// let translation = schema.translate(Language::Shex, Some(Semantics::Lfp))?;
/// assert_eq!(translation.semantics, Semantics::Gfp);
/// assert_eq!(Schema::from_text("shapes.shex", translation.schema)?.language(), Language::Shex);
/// # Ok::<(), shapesat::Error>(())
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Translation {
    /// The text of the schema.
    pub schema: String,
    /// The targets of a ShEx schema, as a shape map. Empty for the other languages.
    pub map: String,
    /// The semantics under which to read it.
    pub semantics: Semantics,
    /// Where the promise has a limit.
    pub warnings: Vec<Warning>,
}

/// Writes a schema, read under `semantics`, in another language.
///
/// From `lfp` or `gfp` the result is SHACL under `lfp` or ShEx under `gfp`. From `brave` or `cautious`
/// it has the same correct assignments on the source's names, and so suits lfp, gfp, brave and cautious.
pub(crate) fn translate(source: &Schema, to: Language, semantics: Semantics) -> Result<Translation> {
    let own = match (to, semantics) {
        (Language::Shacl, Semantics::Gfp) => Semantics::Lfp,
        (Language::Shex, Semantics::Lfp) => Semantics::Gfp,
        _ => semantics,
    };
    let header = header(source.language, semantics, own);
    if to == Language::Ssl {
        let schema = format!("{header}\n{}", ssl::write(source)?);
        return Ok(Translation { schema, map: String::new(), semantics: own, warnings: Vec::new() });
    }
    let strata = Strata::new(source);
    let mut catalogue = Catalogue::new(source, to, own);
    if catalogue.has_fixpoint() {
        strata.require_stratified(source, &format!("translating under {semantics}"))?;
    }
    catalogue.lower(&strata, own != semantics)?;
    if to == Language::Shex {
        catalogue.unfold_routes()?;
    }
    if catalogue.has_fixpoint() {
        catalogue.guard_recursion()?;
    } else {
        catalogue.keep_domain(strata.is_stratified())?;
    }
    catalogue.name_shared_parts();
    let (schema, map) =
        if to == Language::Shex { shex::write(&catalogue)? } else { (turtle::write(&catalogue)?, String::new()) };
    let caveat = catalogue.caveat();
    let note: String = caveat.iter().map(|caveat| format!("# Note: {}.\n", caveat.cause)).collect();
    let warnings = caveat.iter().map(caveat::Caveat::warning).collect();
    Ok(Translation { schema: format!("{header}{note}\n{schema}"), map, semantics: own, warnings })
}

fn header(source: Language, semantics: Semantics, own: Semantics) -> String {
    format!(
        "# Semantics: {own}. Under it, this schema gives every graph the verdict\n\
         # that its {} source gives under {semantics}. Written by shapesat translate.\n",
        language_name(source)
    )
}

fn language_name(language: Language) -> &'static str {
    match language {
        Language::Ssl => ".ssl",
        Language::Shacl => "SHACL",
        Language::Shex => "ShEx",
    }
}
