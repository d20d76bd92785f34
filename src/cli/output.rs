//! Where results go. A file is written beside its destination and renamed over it when complete,
//! so it is replaced whole or not at all.

use crate::support::draft;
use crate::support::error::{Error, ErrorKind, Result};
use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};
use tempfile::TempPath;

static STREAM_STARTED: AtomicBool = AtomicBool::new(false);

/// Whether bytes have gone where they cannot be taken back.
pub(super) fn stream_started() -> bool {
    STREAM_STARTED.load(Ordering::SeqCst)
}

/// A folder for files that are never kept.
pub(super) fn scratch_folder() -> Result<tempfile::TempDir> {
    let within = std::env::temp_dir();
    draft::folder(&within).map_err(|error| cannot_write(&within, &error))
}

/// The system's own message would name the temporary file.
pub(super) fn cannot_write(path: &Path, error: &io::Error) -> Error {
    let cause = match error.kind() {
        io::ErrorKind::NotFound => "there is no such folder".to_owned(),
        kind => kind.to_string(),
    };
    Error::new(ErrorKind::Io, format!("cannot write {}: {cause}", path.display()))
}

/// Puts several files in place. None is unless all are complete, and no limit or signal comes between them.
pub(super) fn finish_together(mut outputs: Vec<Output>) -> Result<()> {
    outputs.iter_mut().try_for_each(Output::flush)?;
    draft::without_exit(|| outputs.into_iter().try_for_each(Output::finish))
}

/// A buffered writer. Dropped without [`Output::finish`], it leaves an existing file as it was.
pub(super) struct Output {
    writer: BufWriter<Sink>,
    /// The temporary file and its destination.
    draft: Option<(TempPath, PathBuf)>,
}

struct Sink {
    name: String,
    target: Box<dyn Write + Send>,
    is_stream: bool,
    abandoned: bool,
}

impl Output {
    /// Standard output for `None` or `-`.
    pub(super) fn open(path: Option<&Path>) -> Result<Self> {
        match path.filter(|path| path.as_os_str() != "-") {
            None => Ok(Self::new("standard output".to_owned(), Box::new(io::stdout()), None)),
            Some(path) => Self::create(path).map_err(|error| cannot_write(path, &error)),
        }
    }

    fn new(name: String, target: Box<dyn Write + Send>, draft: Option<(TempPath, PathBuf)>) -> Self {
        let sink = Sink { name, target, is_stream: draft.is_none(), abandoned: false };
        Self { writer: BufWriter::with_capacity(1 << 16, sink), draft }
    }

    fn create(path: &Path) -> io::Result<Self> {
        let name = path.display().to_string();
        let existing = fs::metadata(path).ok();
        // A device, a pipe or a descriptor that the caller holds open cannot be replaced.
        if existing.as_ref().is_some_and(|metadata| !metadata.is_file())
            || ["/dev/stdout", "/dev/stderr", "/dev/fd"].iter().any(|special| path.starts_with(special))
        {
            return Ok(Self::new(name, Box::new(File::options().append(true).open(path)?), None));
        }
        if existing.as_ref().is_some_and(|metadata| metadata.permissions().readonly()) {
            return Err(io::ErrorKind::PermissionDenied.into());
        }
        let destination = path.canonicalize().or_else(|_| std::path::absolute(path))?;
        let (file, draft) = draft::file(destination.parent().unwrap_or(&destination))?;
        if let Some(metadata) = existing {
            file.set_permissions(metadata.permissions())?;
        }
        Ok(Self::new(name, Box::new(file), Some((draft, destination))))
    }

    /// Flushes, and puts the file in its place.
    pub(super) fn finish(mut self) -> Result<()> {
        self.writer.flush()?;
        if let Some((draft, destination)) = self.draft.take() {
            draft.persist(destination).map_err(|error| self.writer.get_ref().blame(&error.error))?;
        }
        Ok(())
    }
}

impl Drop for Output {
    fn drop(&mut self) {
        self.writer.get_mut().abandoned = true;
    }
}

impl Write for Output {
    #[inline]
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.writer.write(bytes)
    }

    #[inline]
    fn write_all(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.writer.write_all(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.writer.flush()
    }
}

impl Sink {
    fn blame(&self, error: &io::Error) -> io::Error {
        io::Error::new(error.kind(), format!("cannot write {}: {error}", self.name))
    }
}

impl Write for Sink {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.abandoned {
            return Ok(bytes.len());
        }
        if self.is_stream && !STREAM_STARTED.swap(true, Ordering::SeqCst) {
            super::progress::finish();
        }
        self.target.write(bytes).map_err(|error| self.blame(&error))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.target.flush().map_err(|error| self.blame(&error))
    }
}

/// Writes one whole result.
pub(super) fn write(path: Option<&Path>, content: impl FnOnce(&mut Output) -> Result<()>) -> Result<()> {
    let mut output = Output::open(path)?;
    content(&mut output)?;
    output.finish()
}

/// A reader that went away is no failure, and must not hide a verdict's exit status.
pub(super) fn tolerate_closed_pipe(written: Result<()>) -> Result<()> {
    written.or_else(|error| if error.kind() == ErrorKind::BrokenPipe { Ok(()) } else { Err(error) })
}

/// Writes a whole answer that is already made. The exit status stands even if nobody reads it.
pub(super) fn deliver(mut output: Output, answer: &str) -> Result<()> {
    tolerate_closed_pipe(output.write_all(answer.as_bytes()).map_err(Error::from).and_then(|()| output.finish()))
}
