//! From the files of a request to a schema and a graph. Each file is read once, so any may be a pipe.

mod advice;
mod detect;
mod imports;
mod named_graphs;
mod ontologies;
mod shapes;

pub(crate) use advice::nothing_targeted;

use super::rdf::{self, Collector, Document};
use super::resolver::{Place, Reach, Resolver, identity};
use super::shacl::ShapesFile;
use super::text::{self, Stream};
use crate::graph::{Graph, GraphBuilder};
use crate::schema::{Language, Schema};
use crate::support::error::{Error, Result};
use crate::support::source::Source;
use shapes::{RdfFiles, Shapes};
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
    pub(crate) resolver: Arc<Resolver>,
    /// No document may make us read a file that the resolver does not name.
    pub(crate) confined: bool,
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

    /// A schema file may refer to any file, a data file to those under its folder, and a text to none.
    /// Only a ShEx text counts as a file here, which the library has always promised.
    fn place(&self, path: &Path, language: Option<Language>) -> Place {
        let is_text = self.texts.iter().any(|(name, _)| name == path);
        let reach = match language {
            _ if self.confined => Reach::Nothing,
            Some(Language::Shex) => Reach::Anywhere,
            _ if is_text => Reach::Nothing,
            Some(_) => Reach::Anywhere,
            None => Reach::of_data(path),
        };
        Place { path: path.to_owned(), base: self.options.base_of(path), reach, resolver: Arc::clone(&self.resolver) }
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
struct SchemaFiles<'a> {
    ssl: Vec<Based>,
    shex: Vec<(Arc<Source>, Place)>,
    shacl: Vec<&'a Path>,
    /// The SHACL files that are not also data.
    shapes: RdfFiles,
    /// The SHACL files that are also data, still unread.
    shared: Vec<(&'a Path, Stream)>,
}

pub(crate) fn load(request: &Request) -> Result<Loaded> {
    let paths = request.schemas.iter().chain(&request.data).chain(&request.maps);
    if paths.filter(|path| text::is_stdin(path)).count() > 1 {
        return Err(Error::input("standard input (-) can be read only once"));
    }
    request.resolver.check()?;
    let schema_options = rdf::Options { format: None, ..request.options.clone() };
    let files = SchemaFiles::open(request, &schema_options)?;
    let mut schema = Schema::default();
    schema.language = files.language()?;
    match schema.language {
        Language::Ssl => super::ssl::read(&files.ssl, &mut schema)?,
        Language::Shex => super::shex::read(&files.shex, &schema_options, &mut schema)?,
        Language::Shacl => {}
    }
    let maps: Vec<Based> = request
        .maps
        .iter()
        .map(|path| Ok((request.open(path)?.into_source()?, request.options.base_of(path))))
        .collect::<Result<_>>()?;
    let (data, shared) = read_data(request, files.shared)?;
    let is_shacl = schema.language == Language::Shacl;
    let shapes = is_shacl.then(|| Shapes::gather(files.shapes, &data, &shared, &schema_options)).transpose()?;
    let data = data.collector.finish(None);
    let mut graph = Arc::new(data.graph);
    schema.warnings.extend(data.warnings);
    let shapes_read_graphs = shapes.map_or(Ok(false), |shapes| shapes.lower(&graph, &data.prefixes, &mut schema))?;
    if graph.named.names.len() > 0
        && !shapes_read_graphs
        && !maps.iter().any(|(map, _)| named_graphs::may_be_read_by(&map.text))
        && let Some(graph) = Arc::get_mut(&mut graph)
    {
        graph.named.discard();
    }
    schema.prefixes.merge(&data.prefixes);
    for (map, base) in &maps {
        super::shape_map::read(map, base, request.options.lenient, &data.prefixes, &mut schema)?;
    }
    Ok(Loaded { schema, graph })
}

/// The graph of the data files.
pub(crate) fn data_alone(request: &Request) -> Result<Document> {
    request.resolver.check()?;
    Ok(read_data(request, Vec::new())?.0.collector.finish(None))
}

/// The schema of a SHACL shapes graph that no file holds.
pub(crate) fn from_shapes_graph(shapes: &Arc<Graph>) -> Result<Schema> {
    const NAME: &str = "the shapes graph";
    let mut schema = Schema::default();
    schema.language = Language::Shacl;
    schema.warnings.extend(imports::none_followed(shapes, NAME));
    let file = ShapesFile { name: NAME.to_owned(), base: String::new(), lenient: false, triples: Vec::new() };
    super::shacl::read(shapes, &[file], &mut schema)?;
    schema.warnings.extend(advice::on_shapes(&schema, NAME, &GraphBuilder::default().build()));
    Ok(schema)
}

impl<'a> SchemaFiles<'a> {
    fn open(request: &'a Request, options: &rdf::Options) -> Result<Self> {
        let (ssl, shex, shacl, shared) = Default::default();
        let mut files =
            Self { ssl, shex, shacl, shapes: RdfFiles::new(Collector::for_shapes(request.detached)), shared };
        for path in distinct(&request.schemas) {
            let mut stream = request.open(path)?;
            let language = detect::language(text::extension(path).as_deref(), stream.peek()?);
            let place = request.place(path, Some(language));
            match language {
                Language::Ssl => files.ssl.push((stream.into_source()?, place.base)),
                Language::Shex => files.shex.push((stream.into_source()?, place)),
                Language::Shacl => {
                    files.shacl.push(path);
                    if request.is_data(path) {
                        files.shared.push((path, stream));
                    } else {
                        files.shapes.read(stream, place, options)?;
                    }
                }
            }
        }
        Ok(files)
    }

    fn language(&self) -> Result<Language> {
        let examples = [
            (Language::Ssl, ".ssl", self.ssl.first().map(|(source, _)| source.name.clone())),
            (Language::Shex, "ShEx", self.shex.first().map(|(source, _)| source.name.clone())),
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

/// Reads the data, which includes the SHACL files in `unread`. Returns their numbers among the data files too.
fn read_data(request: &Request, mut unread: Vec<(&Path, Stream)>) -> Result<(RdfFiles, Vec<usize>)> {
    let paths =
        if request.data.is_empty() { unread.iter().map(|&(path, _)| path).collect() } else { distinct(&request.data) };
    let (mut data, mut shared) = (RdfFiles::new(Collector::for_data()), Vec::new());
    for path in paths {
        let (mut stream, language) = match unread.iter().position(|(schema, _)| same_file(schema, path)) {
            Some(index) => (unread.swap_remove(index).1, Some(Language::Shacl)),
            None => (request.open(path)?, None),
        };
        shared.extend(language.map(|_| data.files.len()));
        let advice = advice::check_data(path, &mut stream)?;
        data.read(stream, request.place(path, language), &request.options).map_err(|error| error.or_help(advice))?;
    }
    data.collector.settle(None);
    Ok((data, shared))
}

/// A file that is named twice counts once, or its blank nodes would double.
fn distinct(paths: &[PathBuf]) -> Vec<&Path> {
    let mut seen = foldhash::HashSet::default();
    paths.iter().map(PathBuf::as_path).filter(|path| seen.insert(identity(path))).collect()
}

fn same_file(one: &Path, other: &Path) -> bool {
    identity(one) == identity(other)
}
