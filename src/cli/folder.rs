//! Writes an instance into a folder. No file is put in place until all are complete.

use super::output::{self, Output};
use super::status::Status;
use crate::Format;
use crate::Semantics;
use crate::research::reduce::{Content, DATA_FILE, MAP_FILE, Problem, Triples, schema_file};
use crate::schema::Language;
use crate::support::error::{Error, ErrorKind, Result, printable};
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
        Ok(output)
    };
    output::finish_together(files.iter().map(draft).collect::<Result<_>>()?)?;
    Ok(Request {
        schemas: vec![folder.join(schema_file(language))],
        data: vec![folder.join(DATA_FILE)],
        maps: schema.map.iter().map(|_| folder.join(MAP_FILE)).collect(),
        ..Request::default()
    })
}

/// Prints the files that were written and the command that decides them.
pub(super) fn announce(request: &Request, semantics: Semantics, format: Format) -> Result<Status> {
    let advice = |files: &str| format!("To decide it:\n  shapesat validate{files} --semantics {semantics}");
    announce_with(request, semantics, format, advice)
}

/// `advice` is given the flags that name the files.
pub(super) fn announce_with(
    request: &Request,
    semantics: Semantics,
    format: Format,
    advice: impl Fn(&str) -> String,
) -> Result<Status> {
    let (mut files, mut fields) = (String::new(), serde_json::Map::new());
    for (flag, paths) in [("schema", &request.schemas), ("map", &request.maps), ("data", &request.data)] {
        for path in paths.iter().map(|path| path.to_string_lossy()) {
            files += &format!(" --{flag} {}", shlex::try_quote(&printable(&path)).unwrap_or_default());
            fields.insert(flag.into(), path.into());
        }
    }
    fields.insert("semantics".into(), semantics.to_string().into());
    let text = match format {
        Format::Text => format!("The instance is written. {}", advice(&files)),
        Format::Json => serde_json::Value::from(fields).to_string(),
    };
    output::write(None, |out| Ok(writeln!(out, "{text}")?))?;
    Ok(Status::Success)
}
