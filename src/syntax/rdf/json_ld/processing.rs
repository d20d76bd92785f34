//! Context Processing (JSON-LD 1.1 Processing Algorithms and API, section 4.1).
//!
//! A document applies the same few contexts again and again, so each result is remembered.

use super::context::{Against, Context, Document, LocalContext};
use super::fault::{Loss, Losses, boolean, check_direction, invalid, string, string_or_null};
use super::terms::{Terms, Written, is_iri_or_blank};
use crate::support::error::{Error, ErrorKind, Result};
use crate::support::stack::deep;
use crate::syntax::json::{Json, Tree};
use crate::syntax::rdf::sink::rdf_1_2;
use crate::syntax::rdf::{Options, iri};
use crate::syntax::resolver::{Miss, Place, Reference};
use crate::syntax::text::Stream;
use foldhash::{HashMap, HashSet};
use std::rc::Rc;

pub(super) const MAX_NESTING: usize = 2_000;
/// Positions in a JSON text have 32 bits.
const MAX_BYTES: usize = u32::MAX as usize;
/// How many contexts one context may refer to, directly or not. This also ends a cycle.
const MAX_REFERENCES: usize = 200;
/// The largest [`Context::size`], and the most that remembered contexts may add up to.
const MAX_DEFINITIONS: usize = 2_000_000;

/// Why a local context applies.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Scope {
    Embedded,
    /// It may override protected terms.
    Property,
    /// It does not reach nested nodes, unless it says so.
    Type,
}

/// An active context, the document and index of a local one, and the scope.
type Application = (*const Context, *const Document, usize, Scope);

pub(super) struct Contexts<'a> {
    options: &'a Options,
    /// The base of the document, to which `null` returns.
    base: Rc<str>,
    /// By URL. They are kept to the end, so an address stands for one document.
    documents: HashMap<String, Rc<Document>>,
    /// The active context, kept so that its address is not used again, and the result.
    results: HashMap<Application, [Rc<Context>; 2]>,
    remembered: usize,
    /// The scoped contexts that have been checked for errors.
    checked: HashSet<(*const Document, usize)>,
    /// The contexts that the current one has referred to.
    references: usize,
    /// In the order of their first definition.
    pub(super) prefixes: Vec<(String, String)>,
    prefix_names: HashSet<String>,
    pub(super) losses: Losses,
}

/// Reads a whole JSON text.
pub(super) fn read_document(mut stream: Stream, place: Place, options: &Options) -> Result<Rc<Document>> {
    let source = stream.read_all(MAX_BYTES, |stream| options.report_progress(stream))?;
    let tree = Tree::parse(&source)?;
    if let Some(json) = tree.first_deeper_than(MAX_NESTING) {
        let error = Error::refused(format!("the JSON-LD nests past the limit of {MAX_NESTING} levels"));
        return Err(error.at(&json.origin()).help("flatten it, or convert it to Turtle, which may nest to any depth"));
    }
    Ok(Rc::new(Document { tree, place }))
}

impl<'a> Contexts<'a> {
    pub(super) fn new(base: Rc<str>, options: &'a Options) -> Self {
        let (documents, results, checked, prefixes, prefix_names, losses) = Default::default();
        Self {
            options,
            base,
            documents,
            results,
            remembered: 0,
            checked,
            references: 0,
            prefixes,
            prefix_names,
            losses,
        }
    }

    pub(super) fn apply(&mut self, active: &Rc<Context>, local: &LocalContext, scope: Scope) -> Result<Rc<Context>> {
        self.references = 0;
        self.recall(active, Written { json: local.json(), document: &local.document }, scope, false)
    }

    /// `is_remote` is set for the context of a document that a URL refers to.
    fn recall(
        &mut self,
        active: &Rc<Context>,
        local: Written<'_>,
        scope: Scope,
        is_remote: bool,
    ) -> Result<Rc<Context>> {
        let application = (Rc::as_ptr(active), Rc::as_ptr(local.document), local.json.index(), scope);
        if let Some([_, result]) = self.results.get(&application) {
            return Ok(Rc::clone(result));
        }
        let result = self.process(active, local, scope, is_remote)?;
        if self.remembered > MAX_DEFINITIONS / 4 {
            self.results.clear();
            self.remembered = 0;
        }
        self.results.insert(application, [Rc::clone(active), Rc::clone(&result)]);
        Ok(result)
    }

    fn process(
        &mut self,
        active: &Rc<Context>,
        local: Written<'_>,
        scope: Scope,
        is_remote: bool,
    ) -> Result<Rc<Context>> {
        let stated = local.json.member("@propagate").map(|value| boolean(value, "invalid @propagate value"));
        let propagates = stated.transpose()?.unwrap_or(scope != Scope::Type);
        let previous = (!propagates).then(|| Rc::clone(active.previous.as_ref().unwrap_or(active)));
        let mut result = Rc::clone(active);
        for json in local.json.one_or_many() {
            self.options.cancel.check()?;
            let part = Written { json, ..local };
            let mut next = if json.is_string() {
                let document = self.load(part)?;
                let remote = Written { json: remote_context(&document, json)?, document: &document };
                result = deep(|| self.recall(&result, remote, scope, true))?;
                continue;
            } else if json.is_object() {
                self.extend(&result, part, scope, is_remote)?
            } else if !json.is_null() {
                return Err(invalid(json, "invalid local context", "expected an object, a URL or null"));
            } else if scope != Scope::Property && result.has_protected_terms() {
                return Err(invalid(json, "invalid context nullification", "the context has protected terms"));
            } else {
                Context::empty(&self.base)
            };
            next.previous = next.previous.take().or_else(|| previous.clone());
            self.remembered += next.own_size();
            if next.size() > MAX_DEFINITIONS {
                let message = format!("the contexts that apply here are past the limit of {MAX_DEFINITIONS} terms");
                return Err(Error::refused(message).at(&json.origin()));
            }
            result = Rc::new(next);
            self.check_scoped(&result)?;
        }
        Ok(result)
    }

    /// Applies one object.
    fn extend(&mut self, active: &Rc<Context>, local: Written<'_>, scope: Scope, is_remote: bool) -> Result<Context> {
        if let Some(version) = local.json.member("@version") {
            match version.token().parse::<f64>() {
                Ok(1.1) => {}
                Ok(1.2) => return Err(rdf_1_2("JSON-LD 1.2").at(&version.origin())),
                _ => return Err(invalid(version, "invalid @version value", "expected the number 1.1")),
            }
        }
        let import = local.json.member("@import");
        let imported = import.map(|json| Ok::<_, Error>((json, self.load(Written { json, ..local })?))).transpose()?;
        let imported = imported.as_ref().map(|(json, document)| imported_context(document, *json)).transpose()?;
        let (mut order, mut written) = (Vec::new(), HashMap::default());
        for part in imported.into_iter().chain([local]) {
            for (key, json) in part.json.members() {
                order.push(key.string()?);
                written.insert(key.string()?, Written { json, ..part });
            }
        }
        let mut context = Context::upon(active);
        let setting = |name: &str| written.get(name).map(|it: &Written<'_>| it.json);
        if let Some(base) = setting("@base").filter(|_| !is_remote) {
            context.base = new_base(base, context.base.as_deref())?;
        }
        if let Some(vocabulary) = setting("@vocab") {
            context.vocabulary = new_vocabulary(vocabulary, &context)?;
        }
        if let Some(language) = setting("@language") {
            context.language = string_or_null(language, "invalid default language")?.map(Rc::from);
        }
        setting("@direction").map(check_direction).transpose()?;
        let directed =
            setting("@direction").into_iter().chain(written.values().filter_map(|it| it.json.get("@direction")));
        if let Some(direction) = directed.filter(|it| !it.is_null()).min_by_key(|it| it.index()) {
            self.losses.add(Loss::Direction, direction);
        }
        let protects = setting("@protected").map(|value| boolean(value, "invalid @protected value")).transpose()?;
        context.terms.reserve(written.len());
        let mut terms = Terms {
            context: &mut context,
            written: &written,
            finished: HashMap::with_capacity_and_hasher(written.len(), Default::default()),
            states_version: setting("@version").is_some(),
            protects: protects.unwrap_or(false),
            overrides_protected: scope == Scope::Property,
        };
        order.iter().try_for_each(|term| terms.define(term))?;
        for term in order {
            let namespace = context.term(&term).filter(|it| it.is_prefix).and_then(|it| it.iri.clone());
            if let Some(namespace) = namespace.filter(|_| self.prefix_names.insert(term.to_string())) {
                self.prefixes.push((term.into_owned(), namespace));
            }
        }
        Ok(context)
    }

    /// A scoped context must be valid even if its term is never used. Each is tried once, which also ends cycles.
    fn check_scoped(&mut self, context: &Rc<Context>) -> Result<()> {
        let mut scoped: Vec<_> = context.terms.values().flatten().filter_map(|it| it.context.as_ref()).collect();
        scoped.retain(|local| self.checked.insert((Rc::as_ptr(&local.document), local.index)));
        scoped.sort_by_key(|local| (&local.document.place.base, local.index));
        let references = self.references;
        for local in scoped {
            deep(|| self.apply(context, local, Scope::Property)).map_err(|error| match error.kind() {
                ErrorKind::Input => error.within("JSON-LD error \"invalid scoped context\""),
                _ => error,
            })?;
        }
        self.references = references;
        Ok(())
    }

    /// The document that a string refers to.
    fn load(&mut self, Written { json, document }: Written<'_>) -> Result<Rc<Document>> {
        let written = string(json, "invalid @import value")?;
        let url = iri::resolve(&document.place.base, &written);
        self.references += 1;
        if self.references > MAX_REFERENCES {
            let cause = format!("the context includes itself, or more than {MAX_REFERENCES} others");
            return Err(invalid(json, "context overflow", cause));
        }
        if let Some(known) = self.documents.get(url.as_ref()) {
            return Ok(Rc::clone(known));
        }
        let reference = Reference { iri: &url, written: &written, endings: &[".jsonld", ".json"] };
        let place = document.place.find(reference).map_err(|miss| not_found(&url, miss).at(&json.origin()))?;
        let loaded = read_document(Stream::open(&place.path)?, place, self.options)?;
        self.documents.insert(url.into_owned(), Rc::clone(&loaded));
        Ok(loaded)
    }
}

fn not_found(url: &str, miss: Miss) -> Error {
    let cause = match miss {
        Miss::OutOfReach => "data may refer only to files in or under its own folder, and a text or a pipe to none",
        Miss::Unknown if url.starts_with("file:") => "there is no such file",
        Miss::Unknown => "nothing is fetched from the network",
    };
    Error::refused(format!("JSON-LD error \"loading remote context failed\": cannot read <{url}>, since {cause}"))
        .help(format!("name a local copy with --resolve {url}=FILE"))
}

fn remote_context<'d>(document: &'d Document, reference: Json<'_>) -> Result<Json<'d>> {
    let cause = || format!("{} is no object with a @context", document.place.path.display());
    document.tree.root().member("@context").ok_or_else(|| invalid(reference, "invalid remote context", cause()))
}

fn imported_context<'d>(document: &'d Rc<Document>, reference: Json<'_>) -> Result<Written<'d>> {
    let json = remote_context(document, reference)?;
    if !json.is_object() {
        return Err(invalid(json, "invalid remote context", "@import needs a context that is one object"));
    }
    match json.member("@import") {
        Some(nested) => Err(invalid(nested, "invalid context entry", "an imported context cannot import another")),
        None => Ok(Written { json, document }),
    }
}

fn new_base(json: Json<'_>, base: Option<&str>) -> Result<Option<Rc<str>>> {
    const CODE: &str = "invalid base IRI";
    let Some(text) = string_or_null(json, CODE)? else { return Ok(None) };
    if base.is_none() && !iri::has_scheme(&text) {
        return Err(invalid(json, CODE, "it is relative, and there is no base"));
    }
    Ok(Some(iri::resolve(base.unwrap_or_default(), &text).into()))
}

fn new_vocabulary(json: Json<'_>, context: &Context) -> Result<Option<Rc<str>>> {
    const CODE: &str = "invalid vocab mapping";
    let Some(text) = string_or_null(json, CODE)? else { return Ok(None) };
    let iri = context.expand(&text, Against::Both).filter(|iri| is_iri_or_blank(iri));
    Ok(Some(iri.ok_or_else(|| invalid(json, CODE, "expected an IRI"))?.into()))
}
