//! From the files of a request to a schema and a graph. Each file is read once, so any may be a pipe.

mod advice;
mod detect;

pub(crate) use advice::nothing_targeted;

use super::rdf::{self, Collector, Document};
use super::text::{self, Stream};
use crate::graph::{Graph, GraphBuilder};
use crate::schema::{Language, Schema};
use crate::support::error::{Error, Result};
use crate::support::source::Source;
use std::io::Cursor;
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// The files of one request.
#[derive(Clone, Debug, Default)]
pub(crate) struct Request {
    pub(crate) schemas: Vec<PathBuf>,
    /// With none, the SHACL files are also the data.
    pub(crate) data: Vec<PathBuf>,
    pub(crate) maps: Vec<PathBuf>,
    /// Its format applies to the data alone.
    pub(crate) options: rdf::Options,
    /// The schema is for graphs that come later. So no SHACL file is data, and its blank nodes get labels of their own.
    pub(crate) detached: bool,
    /// Contents that stand in for the files of these names.
    pub(crate) texts: Vec<(PathBuf, Arc<[u8]>)>,
}

impl Request {
    fn open(&self, path: &Path) -> Result<Stream> {
        let mut texts = self.texts.iter().filter(|(name, _)| name == path).map(|(_, content)| content);
        let Some(content) = texts.next() else { return Stream::open(path) };
        if texts.any(|other| other != content) {
            return Err(Error::input(format!("two different texts are both named {}", path.display())));
        }
        Stream::new(text::name(path), Cursor::new(Arc::clone(content)))
    }

    fn is_data(&self, shacl: &Path) -> bool {
        !self.detached && (self.data.is_empty() || self.data.iter().any(|data| same_file(data, shacl)))
    }
}

#[derive(Debug)]
pub(crate) struct Loaded {
    /// Its prefixes include those of the data.
    pub(crate) schema: Schema,
    pub(crate) graph: Arc<Graph>,
}

/// A text with its base IRI.
type Based = (Arc<Source>, String);

/// The schema files, sorted by language.
#[derive(Default)]
struct SchemaFiles<'a> {
    ssl: Vec<Based>,
    shex: Vec<Based>,
    shacl: Vec<&'a Path>,
    /// The triples of the SHACL files that are not also data.
    shapes: Option<Collector>,
    /// The SHACL files that are also data, still unread.
    shared: Vec<(&'a Path, Stream)>,
}

pub(crate) fn load(request: &Request) -> Result<Loaded> {
    let paths = request.schemas.iter().chain(&request.data).chain(&request.maps);
    if paths.filter(|path| text::is_stdin(path)).count() > 1 {
        return Err(Error::input("standard input (-) can be read only once"));
    }
    let mut files = SchemaFiles::open(request)?;
    let mut schema = Schema::default();
    schema.language = files.language()?;
    match schema.language {
        Language::Ssl => super::ssl::read(&files.ssl, &mut schema)?,
        Language::Shex => super::shex::read(&files.shex, &|path| request.options.base_of(path), &mut schema)?,
        Language::Shacl => {}
    }
    let maps: Vec<Based> = request
        .maps
        .iter()
        .map(|path| Ok((request.open(path)?.into_source()?, request.options.base_of(path))))
        .collect::<Result<_>>()?;
    let data = read_data(request, &mut files)?;
    let graph = Arc::new(data.graph);
    if schema.language == Language::Shacl {
        let shapes = files.shapes.map(|collector| collector.finish(Some(&graph)));
        schema.prefixes = shapes.as_ref().map_or(&data.prefixes, |shapes| &shapes.prefixes).clone();
        let shapes = shapes.map_or_else(|| Arc::clone(&graph), |shapes| Arc::new(shapes.graph));
        let name = files.shacl.iter().map(|path| text::name(path)).collect::<Vec<_>>().join(", ");
        let documents: Vec<String> = files.shacl.iter().map(|path| request.options.base_of(path)).collect();
        super::shacl::read(&shapes, &name, &documents, &mut schema)?;
        schema.warnings.extend(advice::on_shapes(&schema, &name, &graph));
    }
    schema.prefixes.merge(&data.prefixes);
    for (map, base) in &maps {
        super::shape_map::read(map, base, &data.prefixes, &mut schema)?;
    }
    Ok(Loaded { schema, graph })
}

/// The graph of the data files.
pub(crate) fn data_alone(request: &Request) -> Result<Graph> {
    Ok(read_data(request, &mut SchemaFiles::default())?.graph)
}

/// The schema of a SHACL shapes graph that no file holds.
pub(crate) fn from_shapes_graph(shapes: &Arc<Graph>) -> Result<Schema> {
    const NAME: &str = "the shapes graph";
    let mut schema = Schema::default();
    schema.language = Language::Shacl;
    super::shacl::read(shapes, NAME, &[], &mut schema)?;
    schema.warnings.extend(advice::on_shapes(&schema, NAME, &GraphBuilder::default().build()));
    Ok(schema)
}

impl<'a> SchemaFiles<'a> {
    fn open(request: &'a Request) -> Result<Self> {
        let mut files = Self::default();
        let options = rdf::Options { format: None, ..request.options.clone() };
        for path in distinct(&request.schemas) {
            let mut stream = request.open(path)?;
            let base = options.base_of(path);
            match detect::language(text::extension(path).as_deref(), stream.peek()?) {
                Language::Ssl => files.ssl.push((stream.into_source()?, base)),
                Language::Shex => files.shex.push((stream.into_source()?, base)),
                Language::Shacl => {
                    files.shacl.push(path);
                    if request.is_data(path) {
                        files.shared.push((path, stream));
                    } else {
                        let shapes = files.shapes.get_or_insert_with(|| Collector::for_shapes(request.detached));
                        shapes.read(stream, options.format_of(path), &base, &options)?;
                    }
                }
            }
        }
        Ok(files)
    }

    fn language(&self) -> Result<Language> {
        let first = |sources: &[Based]| sources.first().map(|(source, _)| source.name.clone());
        let examples = [
            (Language::Ssl, ".ssl", first(&self.ssl)),
            (Language::Shex, "ShEx", first(&self.shex)),
            (Language::Shacl, "SHACL", self.shacl.first().map(|path| text::name(path))),
        ];
        let mut present = examples.into_iter().filter_map(|(language, name, file)| Some((language, name, file?)));
        match (present.next(), present.next()) {
            (Some((language, ..)), None) => Ok(language),
            (Some((_, one, this)), Some((_, other, that))) => {
                Err(Error::refused(format!("the schema files mix languages: {this} is {one}, and {that} is {other}"))
                    .help("translate them to one language first"))
            }
            (None, _) => Err(Error::input("no schema file was given")),
        }
    }
}

/// Reads the data. Afterwards `files.shapes` holds the whole shapes graph, or is `None` if the data is just that.
fn read_data(request: &Request, files: &mut SchemaFiles<'_>) -> Result<Document> {
    let options = &request.options;
    let paths = if request.data.is_empty() {
        files.shared.iter().map(|&(path, _)| path).collect()
    } else {
        distinct(&request.data)
    };
    let (mut data, mut shared_triples) = (Collector::for_data(), Vec::new());
    for &path in &paths {
        let shared = files.shared.iter().position(|(schema, _)| same_file(schema, path));
        let mut stream = match shared {
            Some(index) => files.shared.swap_remove(index).1,
            None => request.open(path)?,
        };
        let advice = advice::check_data(path, &mut stream)?;
        let start = data.triple_count();
        data.read(stream, options.format_of(path), &options.base_of(path), options)
            .map_err(|error| error.or_help(advice))?;
        shared_triples.extend(shared.map(|_| start..data.triple_count()));
    }
    data.settle(None);
    if files.shapes.is_some() || shared_triples.len() < paths.len() {
        for triples in shared_triples {
            files.shapes.get_or_insert_with(|| Collector::for_shapes(false)).share(&data, triples);
        }
    }
    Ok(data.finish(None))
}

/// A file that is named twice counts once, or its blank nodes would double.
fn distinct(paths: &[PathBuf]) -> Vec<&Path> {
    let mut seen = foldhash::HashSet::default();
    paths.iter().map(PathBuf::as_path).filter(|path| seen.insert(identity(path))).collect()
}

fn identity(path: &Path) -> PathBuf {
    path.canonicalize().unwrap_or_else(|_| path.to_owned())
}

fn same_file(one: &Path, other: &Path) -> bool {
    identity(one) == identity(other)
}
