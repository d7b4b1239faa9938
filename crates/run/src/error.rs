//! Why a run did not succeed.

use std::fmt::{self, Display};

use grp4_case::CaseError;

/// What kind of thing went wrong. When ranks disagree, the later kind prevails.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The solver could not go on, or a file could not be written.
    Failed,
    /// The input is at fault, and nothing was written.
    BadInput,
    /// The caller stopped the run.
    Interrupted,
}

/// A failure, with a message for the user that names its cause.
#[derive(Clone, Debug)]
pub struct Error {
    pub(crate) kind: ErrorKind,
    pub(crate) message: Option<String>,
}

impl Error {
    pub(crate) fn new(kind: ErrorKind, message: impl Display) -> Self {
        Self { kind, message: Some(message.to_string()) }
    }

    /// An error of the kind [`ErrorKind::Failed`].
    pub fn failed(message: impl Display) -> Self {
        Self::new(ErrorKind::Failed, message)
    }

    /// An error of the kind [`ErrorKind::BadInput`].
    pub fn bad_input(message: impl Display) -> Self {
        Self::new(ErrorKind::BadInput, message)
    }

    /// The kind, which is the same on all ranks.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// The message, or `None` on the ranks that leave the telling to another.
    pub fn message(&self) -> Option<&str> {
        self.message.as_deref()
    }

    pub(crate) fn with_line(self, line: impl Display) -> Self {
        Self { message: self.message.map(|message| format!("{message}\n{line}")), ..self }
    }
}

impl Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.message().unwrap_or("another rank has stopped the run"))
    }
}

impl std::error::Error for Error {}

impl From<CaseError> for Error {
    fn from(error: CaseError) -> Self {
        Self::bad_input(error)
    }
}

impl From<grp4_io::Error> for Error {
    fn from(error: grp4_io::Error) -> Self {
        match error {
            grp4_io::Error::Write { .. } => Self::failed(error),
            _ => Self::bad_input(error),
        }
    }
}
