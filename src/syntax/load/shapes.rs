//! The shapes graph: the triples of the SHACL files, and of all that they import.

use super::imports::Imports;
use crate::graph::Graph;
use crate::schema::{Prefixes, Schema};
use crate::support::error::Result;
use crate::syntax::rdf::{Collector, Document, Options};
use crate::syntax::resolver::Place;
use crate::syntax::shacl::{self, ShapesFile};
use crate::syntax::text::{self, Stream};
use std::ops::Range;
use std::sync::Arc;

/// RDF files in one collector, each with the span of its triples.
pub(super) struct RdfFiles {
    pub(super) collector: Collector,
    pub(super) files: Vec<(Place, Range<usize>)>,
}

impl RdfFiles {
    pub(super) fn new(collector: Collector) -> Self {
        Self { collector, files: Vec::new() }
    }

    pub(super) fn read(&mut self, stream: Stream, mut place: Place, options: &Options) -> Result<()> {
        let start = self.collector.triple_count();
        place.base = self.collector.read(stream, options.format_of(&place.path), &place, options)?;
        self.files.push((place, start..self.collector.triple_count()));
        Ok(())
    }

    /// Tells `imports` of the files with these numbers.
    fn announce(&self, files: impl IntoIterator<Item = usize>, imports: &mut Imports<'_>) {
        for (place, triples) in files.into_iter().map(|file| &self.files[file]) {
            imports.add(place, self.collector.ontology_header(triples.clone()));
        }
    }

    /// Which file said what. The collector must have settled.
    fn sources(&self, lenient: bool) -> Vec<ShapesFile> {
        let source = |(place, span): &(Place, Range<usize>)| {
            let triples = if self.files.len() > 1 { self.collector.triples(span.clone()) } else { &[] };
            ShapesFile { name: text::name(&place.path), base: place.base.clone(), lenient, triples: triples.to_vec() }
        };
        self.files.iter().map(source).collect()
    }

    /// Takes over a file of another collection, with the very same blank nodes.
    fn share(&mut self, other: &Self, file: usize) {
        let ((place, triples), start) = (other.files[file].clone(), self.collector.triple_count());
        self.collector.share(&other.collector, triples);
        self.files.push((place, start..self.collector.triple_count()));
    }
}

/// A shapes graph whose imports have been read, but which has to wait for the data graph.
pub(super) struct Shapes<'a> {
    store: Store,
    imports: Imports<'a>,
    lenient: bool,
}

enum Store {
    /// The shapes graph is the data graph, which comes from these files.
    Data(Vec<ShapesFile>),
    Apart(Box<RdfFiles>),
}

impl<'a> Shapes<'a> {
    /// `own` has the SHACL files that are not data, and `shared` numbers those among the data, which has settled.
    pub(super) fn gather(mut own: RdfFiles, data: &RdfFiles, shared: &[usize], options: &'a Options) -> Result<Self> {
        let mut imports = Imports::new(options);
        own.announce(0..own.files.len(), &mut imports);
        data.announce(shared.iter().copied(), &mut imports);
        let mut next = imports.next()?;
        let is_data = own.files.is_empty() && shared.len() == data.files.len() && next.is_none();
        if !is_data {
            shared.iter().for_each(|&file| own.share(data, file));
        }
        while let Some(place) = next {
            own.read(Stream::open(&place.path)?, place, options)?;
            own.announce([own.files.len() - 1], &mut imports);
            next = imports.next()?;
        }
        Ok(Self {
            store: if is_data { Store::Data(data.sources(options.lenient)) } else { Store::Apart(Box::new(own)) },
            imports,
            lenient: options.lenient,
        })
    }

    /// Reads the shapes into the schema. Returns whether they may read the named graphs of the data.
    pub(super) fn lower(self, data: &Arc<Graph>, data_prefixes: &Prefixes, schema: &mut Schema) -> Result<bool> {
        let (shapes, files) = match self.store {
            Store::Apart(mut own) => {
                own.collector.settle(Some(data));
                let files = own.sources(self.lenient);
                let Document { graph, prefixes, warnings } = own.collector.finish(Some(data));
                schema.prefixes = prefixes;
                schema.warnings.extend(warnings);
                (Arc::new(graph), files)
            }
            Store::Data(files) => {
                schema.prefixes = data_prefixes.clone();
                (Arc::clone(data), files)
            }
        };
        schema.warnings.extend(self.imports.finish(&shapes));
        shacl::read(&shapes, &files, schema)?;
        let name = files.iter().map(|file| file.name.as_str()).collect::<Vec<_>>().join(", ");
        schema.warnings.extend(super::advice::on_shapes(schema, &name, data));
        Ok(data.named.names.len() > 0 && super::named_graphs::may_be_read_in(&shapes))
    }
}
