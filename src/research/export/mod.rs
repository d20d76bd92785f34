//! An instance as a logic program in clingo's language.
//!
//! The answer sets are the correct assignments, one for one. A recursive name is guessed by a choice
//! rule and checked against its shape by two constraints. Every other atom is defined by stratified
//! rules over the guess, so the guess fixes it. Thus a name may support itself, as the semantics
//! asks, while reachability along a path may not. For the stable assignments, [`monotone`] derives it instead.

mod bags;
mod monotone;
mod neighbourhood;
mod program;
mod shapes;
#[cfg(test)]
mod tests;

use crate::engine::solve::{Query, Semantics};
use crate::schema::{Instance, Selector, Strata};
use crate::support::control::Cancel;
use crate::support::error::Result;
use program::{Program, quoted};
use shapes::{Translator, name_atom};
use std::io::Write;

/// Under [`Query::Brave`] only the assignments in which every target holds are answer sets; under
/// [`Query::Cautious`], only the others. Nothing is written if the schema is refused.
pub(crate) fn write_asp(instance: &Instance<'_>, query: Query, cancel: &Cancel, out: &mut dyn Write) -> Result<()> {
    let strata = Strata::new(instance.schema);
    let mut translator = Translator::new(instance, &strata, cancel);
    catalogue(&mut translator, &strata, query.is_stable())?;
    let conforming = query.semantics().map(Semantics::is_brave);
    if let Some(conforming) = conforming {
        targets(&mut translator, conforming);
    }
    let program = translator.finish()?;
    let which = match conforming {
        None => "",
        Some(true) => " in which every target holds",
        Some(false) => " in which some target fails",
    };
    let kind = if query.is_stable() { "stable" } else { "correct" };
    writeln!(out, "% The answer sets are the {kind} assignments{which}, as atoms holds(SHAPE,NODE).")?;
    writeln!(out, "#show holds/2.\n#defined holds/2.\n#defined node/1.\n#defined triple/3.")?;
    out.write_all(program.text().as_bytes())?;
    write_graph(instance, cancel, out)
}

fn catalogue(translator: &mut Translator<'_>, strata: &Strata, stable: bool) -> Result<()> {
    let schema = translator.instance.schema;
    for name in schema.names() {
        let atom = name_atom(name);
        translator.program.line(format!("\nholds({},X) :- {atom}(X).", quoted(&schema[name].name.to_string())));
        if stable && strata.of(name).recursive {
            translator.derive(name, strata.level(name))?;
            continue;
        }
        let (body, program) = (translator.shape(schema[name].body), &mut translator.program);
        if strata.of(name).recursive {
            program.line(format!("{{ {atom}(X) }} :- node(X)."));
            program.line(format!(":- {atom}(X), not {body}(X).\n:- {body}(X), not {atom}(X)."));
        } else {
            program.line(format!("{atom}(X) :- {body}(X)."));
        }
    }
    Ok(())
}

fn targets(translator: &mut Translator<'_>, conforming: bool) {
    let instance = translator.instance;
    translator.program.line("\n% The targets.\n#defined violated/0.");
    for target in &instance.schema.targets {
        if let Selector::Shape(selector) = target.selector {
            let selected = translator.shape(selector);
            translator.program.line(format!("violated :- {selected}(X), not {}(X).", name_atom(target.name)));
        }
    }
    for pair in &instance.queried {
        let node = quoted(instance.domain.text(pair.node));
        translator.program.line(format!("violated :- not {}({node}).", name_atom(pair.name)));
    }
    translator.program.line(if conforming { ":- violated." } else { ":- not violated." });
}

fn write_graph(instance: &Instance<'_>, cancel: &Cancel, out: &mut dyn Write) -> Result<()> {
    let (domain, graph) = (&instance.domain, instance.domain.graph);
    writeln!(out, "\n% The domain and the graph.")?;
    for node in domain.nodes() {
        writeln!(out, "node({}).", quoted(domain.text(node)))?;
    }
    for (subject, predicate, object) in graph.triples() {
        cancel.check()?;
        let predicate = Program::predicate(graph.predicate_iri(predicate).as_str());
        writeln!(out, "triple({},{predicate},{}).", quoted(graph.text(subject)), quoted(graph.text(object)))?;
    }
    Ok(())
}
