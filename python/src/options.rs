//! The keywords of a question, as the library's options.

use crate::work::Control;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyDict;
use shapesat::{Allowance, Options, Semantics, Solver};
use std::time::Duration;

/// The value that a name stands for.
pub(crate) fn choice<T, const N: usize>(what: &str, name: &str, known: [(&str, T); N]) -> PyResult<T> {
    let names = Vec::from_iter(known.iter().map(|(known, _)| *known)).join(", ");
    let found = known.into_iter().find(|(known, _)| known.eq_ignore_ascii_case(name));
    found
        .map(|(_, value)| value)
        .ok_or_else(|| PyValueError::new_err(format!("{what} is {name:?}, and must be one of: {names}")))
}

pub(crate) fn semantics(name: &str) -> PyResult<Semantics> {
    let known = [
        ("lfp", Semantics::Lfp),
        ("gfp", Semantics::Gfp),
        ("brave", Semantics::Brave),
        ("cautious", Semantics::Cautious),
        ("stable-brave", Semantics::StableBrave),
        ("stable-cautious", Semantics::StableCautious),
        ("well-founded", Semantics::WellFounded),
    ];
    choice("semantics", name, known)
}

fn solver(name: &str) -> PyResult<Solver> {
    let known = [
        ("auto", Solver::Auto),
        ("cadical", Solver::Cadical),
        ("kissat", Solver::Kissat),
        ("varisat", Solver::Varisat),
    ];
    choice("solver", name, known)
}

/// A keyword that is missing or `None` keeps its default.
pub(crate) fn read(keywords: &Bound<'_, PyDict>) -> PyResult<(Options, Control)> {
    let (mut options, mut progress) = (Options::default(), None);
    for (keyword, value) in keywords.iter().filter(|(_, value)| !value.is_none()) {
        let text = || value.extract::<String>();
        match keyword.extract::<String>()?.as_str() {
            "semantics" => options.semantics = Some(semantics(&text()?)?),
            "solver" if value.is_instance_of::<pyo3::types::PyString>() => options.solver = solver(&text()?)?,
            "solver" => options.solver = Solver::Command(value.extract()?),
            "threads" => options.threads = Some(value.extract::<std::num::NonZeroUsize>()?.get()),
            "seed" => options.seed = value.extract()?,
            "timeout" => {
                let seconds = Duration::try_from_secs_f64(value.extract()?);
                options.time_limit =
                    Some(seconds.map_err(|_| PyValueError::new_err("timeout must be a number of seconds"))?);
            }
            "allow" => {
                options.allow =
                    choice("allow", &text()?, [("infos", Allowance::Infos), ("warnings", Allowance::Warnings)])?
            }
            "brief" => options.brief = value.is_truthy()?,
            "conforming" => options.conforming = value.is_truthy()?,
            "stable" => options.stable = value.is_truthy()?,
            "fewest" => options.fewest = value.is_truthy()?,
            "details" => options.details = value.is_truthy()?,
            "limit" => options.limit = Some(value.extract()?),
            "projection" => options.projection = value.extract()?,
            "progress" => progress = Some(value.clone().unbind()),
            other => {
                return Err(pyo3::exceptions::PyTypeError::new_err(format!("unexpected keyword argument {other:?}")));
            }
        }
    }
    let control = Control {
        threads: options.threads,
        cancel: options.cancel.clone(),
        monitor: options.monitor.clone(),
        progress,
    };
    Ok((options, control))
}
