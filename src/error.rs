//! The crate's one error type. An error has a message for the user, and a kind that decides the exit code.

use std::panic::AssertUnwindSafe;
use std::path::Path;
use std::sync::Arc;
use std::{fmt, io};

use serde::{Deserialize, Serialize};

pub type Result<T> = std::result::Result<T, Error>;

/// Why something could not be done. Its text is one line that names the cause.
///
/// ```
/// use std::error::Error as _;
/// let error = korselt::Table::open("absent.h5").err().expect("there is no such file");
/// assert_eq!(error.kind(), korselt::ErrorKind::Input);
/// assert!(error.source().is_some_and(|source| source.is::<std::io::Error>()));
/// ```
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Error {
    #[serde(rename = "cause")]
    kind: ErrorKind,
    message: String,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    field: Option<String>,
    /// The error that caused this one. It does not travel between ranks.
    #[serde(skip)]
    source: Option<Arc<ForeignError>>,
}

/// A foreign error is only ever read, so a panic cannot leave it half changed.
type ForeignError = AssertUnwindSafe<Box<dyn std::error::Error + Send + Sync>>;

/// The sorts of [`Error`] that a program may want to tell apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum ErrorKind {
    /// Bad usage or input. Nothing was overwritten.
    Input,
    /// The work failed, or a check found a fault.
    Failure,
    /// A stored file is not as it was written.
    Damage,
    /// A request or a time limit ended the work. A run into a folder has saved all that it finished.
    Stop,
    /// The reader of the output has gone.
    ClosedPipe,
}

impl Error {
    /// Which sort of error it is.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// The field of a job that is at fault, such as `bound` or `max-d`, if one is.
    pub fn field(&self) -> Option<&str> {
        self.field.as_deref()
    }

    pub(crate) fn new(kind: ErrorKind, message: impl fmt::Display) -> Self {
        Self { kind, message: one_line(message), field: None, source: None }
    }

    pub(crate) fn input(message: impl fmt::Display) -> Self {
        Self::new(ErrorKind::Input, message)
    }

    pub(crate) fn failure(message: impl fmt::Display) -> Self {
        Self::new(ErrorKind::Failure, message)
    }

    pub(crate) fn stop() -> Self {
        Self::new(
            ErrorKind::Stop,
            "stopped with all finished work saved; run the same command again to resume",
        )
    }

    /// Says where the error arose.
    pub(crate) fn at(self, place: impl fmt::Display) -> Self {
        Self { message: one_line(format_args!("{place}: {}", self.message)), ..self }
    }

    /// Says what the user can do about it.
    pub(crate) fn with_advice(self, advice: impl fmt::Display) -> Self {
        Self { message: one_line(format_args!("{}; {advice}", self.message)), ..self }
    }

    pub(crate) fn with_kind(self, kind: ErrorKind) -> Self {
        Self { kind, ..self }
    }

    pub(crate) fn in_field(self, name: &str) -> Self {
        Self { field: Some(name.to_owned()), ..self }
    }

    pub(crate) fn caused_by(self, source: impl std::error::Error + Send + Sync + 'static) -> Self {
        Self { source: Some(Arc::new(AssertUnwindSafe(Box::new(source)))), ..self }
    }

    pub(crate) fn exit_code(&self) -> u8 {
        match self.kind {
            ErrorKind::ClosedPipe => 0,
            ErrorKind::Failure | ErrorKind::Damage => 1,
            ErrorKind::Input => 2,
            ErrorKind::Stop => 75,
        }
    }
}

fn one_line(message: impl fmt::Display) -> String {
    message.to_string().replace(char::is_control, " ")
}

impl fmt::Display for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.message)
    }
}

impl std::error::Error for Error {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        Some(&*self.source.as_ref()?.0)
    }
}

/// Gives a foreign error its kind and its file.
pub trait Context<T> {
    /// The message reads "cannot `action` `path`: ...".
    fn or_cannot(self, kind: ErrorKind, action: &str, path: &Path) -> Result<T>;
}

impl<T, E: std::error::Error + Send + Sync + 'static> Context<T> for std::result::Result<T, E> {
    fn or_cannot(self, kind: ErrorKind, action: &str, path: &Path) -> Result<T> {
        self.map_err(|error| {
            Error::new(kind, format!("cannot {action} {}: {error}", path.display())).caused_by(error)
        })
    }
}

/// The error of a write to standard output.
pub fn output_error(error: io::Error) -> Error {
    let is_closed = error.kind() == io::ErrorKind::BrokenPipe;
    let kind = if is_closed { ErrorKind::ClosedPipe } else { ErrorKind::Failure };
    Error::new(kind, format!("cannot write the output: {error}")).caused_by(error)
}
