//! Writes an instance into a folder. No file is put in place until all are complete.

use super::output::Output;
use crate::error::{Error, ErrorKind, Result};
use crate::reduce::{Content, DATA_FILE, MAP_FILE, Problem, Triples, schema_file};
use crate::schema::Language;
use crate::syntax::load::Request;
use clap::ValueEnum;
use std::io::Write;
use std::path::Path;

/// A schema language to write.
#[derive(ValueEnum, Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Notation {
    /// schema.ssl
    Ssl,
    /// schema.ttl
    Shacl,
    /// schema.shex, with the targets in targets.sm
    Shex,
}

impl From<Notation> for Language {
    fn from(notation: Notation) -> Self {
        match notation {
            Notation::Ssl => Self::Ssl,
            Notation::Shacl => Self::Shacl,
            Notation::Shex => Self::Shex,
        }
    }
}

pub(super) fn create(folder: &Path) -> Result<()> {
    std::fs::create_dir_all(folder)
        .map_err(|error| Error::new(ErrorKind::Io, format!("cannot make the folder {}: {error}", folder.display())))
}

/// Writes the graph, the schema and the `extra` file. Returns the request that reads the instance back.
pub(super) fn write(
    folder: &Path,
    problem: &dyn Problem,
    language: Language,
    extra: Option<(&str, Content<'_>)>,
) -> Result<Request> {
    let schema = problem.schema(language)?;
    let mut files: Vec<(&str, Content<'_>)> = vec![
        (DATA_FILE, Box::new(|out| problem.data(&mut Triples(out)))),
        (schema_file(language), Box::new(|out| out.write_all(schema.text.as_bytes()))),
    ];
    if let Some(map) = &schema.map {
        files.push((MAP_FILE, Box::new(|out| out.write_all(map.as_bytes()))));
    }
    if let Some((name, content)) = extra {
        files.push((name, content));
    }
    create(folder)?;
    let draft = |(name, content): &(&str, Content<'_>)| {
        let mut output = Output::open(Some(&folder.join(name)))?;
        content(&mut output)?;
        output.flush()?;
        Ok(output)
    };
    files.iter().map(draft).collect::<Result<Vec<_>>>()?.into_iter().try_for_each(Output::finish)?;
    Ok(Request {
        schemas: vec![folder.join(schema_file(language))],
        data: vec![folder.join(DATA_FILE)],
        maps: schema.map.iter().map(|_| folder.join(MAP_FILE)).collect(),
        ..Request::default()
    })
}

/// Tells a person at a terminal the command that decides the instance.
pub(super) fn advise(request: &Request, semantics: &str) {
    if !std::io::IsTerminal::is_terminal(&std::io::stderr()) {
        return;
    }
    let mut command = String::from("shapesat validate");
    for (flag, paths) in [("schema", &request.schemas), ("map", &request.maps), ("data", &request.data)] {
        for path in paths.iter().map(|path| crate::error::printable(&path.to_string_lossy())) {
            command += &format!(" --{flag} {}", shlex::try_quote(&path).unwrap_or_default());
        }
    }
    super::session::say(format_args!("written; to decide it: {command} --semantics {semantics}"));
}
