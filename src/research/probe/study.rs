//! The table of the study: a column of replies for each validator and for each semantics.

use super::{CASES, Purpose};
use crate::engine::solve::Verdict;
use crate::support::table;
use serde_json::{Map, Value, json};

/// What came of one test.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Reply {
    Verdict(Verdict),
    /// An error, a crash or a limit, in one line.
    Failure(String),
    /// The semantics is not defined for this catalogue.
    Undefined,
}

pub(crate) struct Column {
    pub(crate) name: String,
    /// In the order of [`CASES`].
    pub(crate) replies: Vec<Reply>,
}

pub(crate) struct Study {
    pub(crate) validators: Vec<Column>,
    /// The paper's four.
    pub(crate) semantics: Vec<Column>,
    /// Those that extend `lfp`, from which only the tests that are not stratified tell them.
    pub(crate) further: Vec<Column>,
}

impl Reply {
    fn accepts(&self) -> Option<bool> {
        if let Self::Verdict(verdict) = self { Some(*verdict == Verdict::Conforms) } else { None }
    }

    fn cell(&self, purpose: Purpose) -> &'static str {
        match (purpose, self.accepts()) {
            _ if *self == Self::Undefined => "-",
            (Purpose::Separation, Some(true)) => "yes",
            (Purpose::Separation, Some(false)) => "no",
            (Purpose::Separation, None) => "X",
            (_, None) => "fail*",
            (Purpose::Accept, Some(false)) | (Purpose::Reject, Some(true)) => "fail",
            (_, Some(_)) => "pass",
        }
    }

    fn json(&self, purpose: Purpose) -> Value {
        match self {
            Self::Verdict(verdict) => json!({"result": self.cell(purpose), "verdict": verdict.to_string()}),
            Self::Failure(cause) => json!({"result": self.cell(purpose), "error": cause}),
            Self::Undefined => json!({"result": self.cell(purpose)}),
        }
    }
}

impl Column {
    /// For each separation test, whether the graph was accepted, if there was a verdict.
    fn separations(&self) -> impl Iterator<Item = Option<bool>> {
        let replies = CASES.iter().zip(&self.replies);
        replies.filter(|(case, _)| case.purpose == Purpose::Separation).map(|(_, reply)| reply.accepts())
    }

    fn json(&self) -> Value {
        let tests = CASES.iter().zip(&self.replies).map(|(case, reply)| (case.name.into(), reply.json(case.purpose)));
        json!({"name": self.name, "tests": tests.collect::<Map<_, _>>()})
    }
}

impl Study {
    /// The semantics that agree with every verdict on a separation test. With no verdict there is none.
    fn fits(&self, validator: &Column) -> Vec<&str> {
        let agrees = |semantics: &&Column| {
            validator.separations().any(|given| given.is_some())
                && validator
                    .separations()
                    .zip(semantics.separations())
                    .all(|(given, due)| given.is_none() || given == due)
        };
        self.semantics.iter().filter(agrees).map(|semantics| semantics.name.as_str()).collect()
    }

    /// The further semantics that agree with every verdict, if there is one where `lfp` is not defined.
    fn also_fits(&self, validator: &Column) -> Vec<&str> {
        let answered = || (0..CASES.len()).filter(|&test| validator.replies[test].accepts().is_some());
        let goes_further = answered().any(|test| self.semantics.iter().any(|it| it.replies[test] == Reply::Undefined));
        let agrees = |semantics: &&Column| {
            goes_further
                && answered().all(|test| validator.replies[test].accepts() == semantics.replies[test].accepts())
        };
        self.further.iter().filter(agrees).map(|semantics| semantics.name.as_str()).collect()
    }

    fn conclusion(&self, validator: &Column) -> String {
        let (answered, all) = (validator.separations().flatten().count(), validator.separations().count());
        let mut finding = match self.fits(validator).join(", ") {
            _ if answered == 0 => "gave no verdict on any separation test".into(),
            fits if fits.is_empty() => "fits none of the semantics".into(),
            fits if answered < all => {
                format!("fits {fits}, on the {answered} of {all} separation tests that it answered")
            }
            fits => format!("fits {fits}"),
        };
        if let further @ [_, ..] = &self.also_fits(validator)[..] {
            finding += &format!("; where the catalogue is not stratified it agrees with {}", further.join(", "));
        }
        let failures = CASES.iter().zip(&validator.replies).filter_map(|(case, reply)| match reply {
            Reply::Failure(cause) => Some(format!("  {}: {cause}\n", case.name)),
            _ => None,
        });
        format!("\n{} {finding}\n{}", crate::support::error::printable(&validator.name), failures.collect::<String>())
    }

    pub(crate) fn text(&self) -> String {
        let columns = || self.validators.iter().chain(&self.semantics).chain(&self.further);
        let mut rows = vec![["test".into()].into_iter().chain(columns().map(|column| column.name.clone())).collect()];
        for (index, case) in CASES.iter().enumerate() {
            let cells = columns().map(|column| column.replies[index].cell(case.purpose));
            rows.push([case.name].into_iter().chain(cells).map(String::from).collect());
        }
        let legend = "yes: conforms; no: does not; X and fail*: gave no verdict; -: the semantics is not defined";
        let conclusions: String = self.validators.iter().map(|validator| self.conclusion(validator)).collect();
        format!("{}\n{legend}\n{conclusions}", table::render(&rows, usize::MAX))
    }

    pub(crate) fn json(&self) -> Value {
        let with_fits = |validator: &Column| {
            let mut column = validator.json();
            column["fits"] = self.fits(validator).into();
            column["also_fits"] = self.also_fits(validator).into();
            column
        };
        json!({
            "validators": self.validators.iter().map(with_fits).collect::<Value>(),
            "semantics": self.semantics.iter().map(Column::json).collect::<Value>(),
            "further_semantics": self.further.iter().map(Column::json).collect::<Value>(),
        })
    }
}
