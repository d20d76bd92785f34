//! The results of runs, as stored: one line for each, in CSV or JSON Lines.
//!
//! A line is written whole and flushed, so an interruption can damage only the last one, which
//! then lacks its line end and is dropped. Fields may be added; any other change needs a new version.

use crate::engine::solve::{Semantics, Verdict};
use crate::support::error::{Error, ErrorKind, Result};
use crate::support::source::Location;
use crate::syntax::text::extension;
use foldhash::HashMap;
use serde::{Deserialize, Serialize};
use std::fmt;
use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

pub(super) const VERSION: u32 = 1;

const CSV_HEADER: &str = "version,instance,semantics,contender,status,answer,expected,seconds,cpu_seconds,megabytes,\
                          time_limit,memory_limit,fingerprint,message\n";

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Record {
    pub(super) version: u32,
    pub(super) instance: String,
    pub(super) semantics: String,
    pub(super) contender: String,
    pub(super) status: Status,
    pub(super) answer: Option<Answer>,
    pub(super) expected: Option<Answer>,
    pub(super) seconds: f64,
    pub(super) cpu_seconds: f64,
    pub(super) megabytes: u64,
    pub(super) time_limit: f64,
    pub(super) memory_limit: u64,
    pub(super) fingerprint: String,
    /// One line.
    pub(super) message: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum Status {
    Solved,
    Wrong,
    Timeout,
    Memout,
    Error,
    /// The contender cannot take this instance or semantics.
    Skipped,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(super) enum Answer {
    Conforms,
    Violates,
    Vacuous,
    /// All that a solver shows by finding no correct assignment that fails a target.
    ConformsOrVacuous,
}

impl Answer {
    pub(super) fn agrees(self, other: Self) -> bool {
        let allows = |vague, exact| vague == Self::ConformsOrVacuous && exact != Self::Violates;
        self == other || allows(self, other) || allows(other, self)
    }

    pub(super) fn of(verdict: Verdict) -> Option<Self> {
        match verdict {
            Verdict::Conforms => Some(Self::Conforms),
            Verdict::Violates => Some(Self::Violates),
            Verdict::Vacuous => Some(Self::Vacuous),
            Verdict::Unknown => None,
        }
    }
}

impl fmt::Display for Status {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.serialize(f)
    }
}

impl fmt::Display for Answer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.serialize(f)
    }
}

impl fmt::Display for Record {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} {} {}: ", self.instance, self.semantics, self.contender)?;
        match (self.status, self.answer, self.expected) {
            (Status::Wrong, Some(answer), Some(expected)) => write!(f, "WRONG: {answer}, but {expected} is expected"),
            (_, Some(answer), _) => write!(f, "{answer} in {:.2} s, {} MB", self.seconds, self.megabytes),
            (Status::Error | Status::Skipped, ..) => write!(f, "{}: {}", self.status, self.message),
            (status, ..) => write!(f, "{status}"),
        }
    }
}

type Key = (String, String, String);

impl Record {
    fn key(&self) -> Key {
        (self.instance.clone(), self.semantics.clone(), self.contender.clone())
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Encoding {
    Csv,
    JsonLines,
}

impl Encoding {
    pub(crate) fn of(path: &Path) -> Result<Self> {
        match extension(path).as_deref().filter(|_| path.extension().is_some_and(|last| last != "gz")) {
            Some("csv") => Ok(Self::Csv),
            Some("jsonl" | "ndjson" | "json") => Ok(Self::JsonLines),
            _ => Err(fault(path, 0, "a results file must end in .csv or .jsonl")),
        }
    }

    fn header(self) -> &'static str {
        if self == Self::Csv { CSV_HEADER } else { "" }
    }

    fn line(self, record: &Record) -> io::Result<Vec<u8>> {
        if self == Self::JsonLines {
            return Ok([serde_json::to_vec(record)?, b"\n".into()].concat());
        }
        let mut writer = csv::WriterBuilder::new().has_headers(false).from_writer(Vec::new());
        writer.serialize(record)?;
        writer.into_inner().map_err(csv::IntoInnerError::into_error)
    }

    pub(crate) fn write(self, records: &[Record], out: &mut dyn Write) -> io::Result<()> {
        out.write_all(self.header().as_bytes())?;
        records.iter().try_for_each(|record| out.write_all(&self.line(record)?))
    }

    /// One line as `T`. `header` is the file's first line.
    fn parse<T: serde::de::DeserializeOwned>(self, header: &str, line: &str) -> Result<T, String> {
        if self == Self::JsonLines {
            return serde_json::from_str(line).map_err(|error| error.to_string());
        }
        let text = format!("{header}\n{line}");
        let first = csv::Reader::from_reader(text.as_bytes()).into_deserialize().next();
        first.ok_or("an empty line")?.map_err(|error| error.to_string())
    }

    /// The records of a file, and the length of its whole lines.
    fn read(self, path: &Path, bytes: &[u8]) -> Result<(Vec<Record>, usize)> {
        #[derive(Deserialize)]
        struct Versioned {
            version: u32,
        }
        let whole = bytes.iter().rposition(|&byte| byte == b'\n').map_or(0, |end| end + 1);
        let opening: &[u8] = if self == Self::Csv { b"version,instance," } else { b"{\"version\":" };
        if (whole == 0 || self == Self::Csv) && !bytes.starts_with(opening) && !opening.starts_with(bytes) {
            return Err(fault(path, 1, "this is not a results file of bench"));
        }
        let text = String::from_utf8_lossy(&bytes[..whole]);
        let header = text.lines().next().unwrap_or_default();
        // Joining CSV files repeats the header.
        let lines =
            (1..).zip(text.lines()).filter(|(_, line)| !line.is_empty() && (self != Self::Csv || *line != header));
        let record = |(number, line)| match self.parse(header, line) {
            Ok(Versioned { version }) if version != VERSION => Err(fault(
                path,
                number,
                &format!("these results have version {version}, and this release reads {VERSION}"),
            )),
            _ => self
                .parse(header, line)
                .map_err(|cause| fault(path, number, &format!("not a result of bench: {cause}"))),
        };
        Ok((lines.map(record).collect::<Result<_>>()?, whole))
    }
}

fn fault(path: &Path, line: u64, message: &str) -> Error {
    Error::input(message).located(Location { line, ..Location::file(path.display().to_string()) })
}

fn unusable(path: &Path, error: &io::Error) -> Error {
    Error::new(ErrorKind::Io, format!("cannot use {}: {error}", path.display()))
}

/// The records so far. By default they are kept nowhere.
#[derive(Default)]
pub(crate) struct Log {
    earlier: HashMap<Key, Record>,
    file: Option<(File, Encoding)>,
}

impl Log {
    /// Makes the file, or reads it so as to go on. A file that holds anything else is left untouched.
    pub(crate) fn open(path: &Path) -> Result<Self> {
        let encoding = Encoding::of(path)?;
        let mut file = File::options().append(true).create(true).open(path).map_err(|error| unusable(path, &error))?;
        let bytes = fs::read(path).map_err(|error| unusable(path, &error))?;
        let (records, whole) = encoding.read(path, &bytes)?;
        if whole > 0 && !bytes.starts_with(encoding.header().as_bytes()) {
            return Err(
                fault(path, 1, "the columns are not the ones that this release writes").help("rewrite it with --merge")
            );
        }
        file.set_len(whole as u64)?;
        if whole == 0 {
            file.write_all(encoding.header().as_bytes())?;
        }
        Ok(Self {
            earlier: records.into_iter().map(|record| (record.key(), record)).collect(),
            file: Some((file, encoding)),
        })
    }

    pub(super) fn find(&self, instance: &str, semantics: Semantics, contender: &str) -> Option<&Record> {
        self.earlier.get(&(instance.to_owned(), semantics.to_string(), contender.to_owned()))
    }

    pub(super) fn append(&mut self, record: &Record) -> Result<()> {
        if let Some((file, encoding)) = &mut self.file {
            file.write_all(&encoding.line(record)?)?;
        }
        Ok(())
    }
}

/// The records of several files, by instance. Of repeated runs the first counts, unless a later one is wrong.
pub(crate) fn merge(paths: &[PathBuf]) -> Result<Vec<Record>> {
    let (mut merged, mut places) = (Vec::<Record>::new(), HashMap::default());
    for path in paths {
        let bytes = fs::read(path).map_err(|error| unusable(path, &error))?;
        for record in Encoding::of(path)?.read(path, &bytes)?.0 {
            let place = *places.entry(record.key()).or_insert(merged.len());
            match merged.get_mut(place) {
                None => merged.push(record),
                Some(first) if first.fingerprint != record.fingerprint => {
                    let (contender, instance) = (record.contender, record.instance);
                    return Err(fault(
                        path,
                        0,
                        &format!("{contender} on {instance} ran before with other limits, flags or inputs"),
                    ));
                }
                Some(first) if record.status == Status::Wrong => *first = record,
                Some(_) => {}
            }
        }
    }
    merged.sort_by(|one, other| one.instance.cmp(&other.instance));
    Ok(merged)
}
