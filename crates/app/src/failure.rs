//! Why a command did not succeed, and the exit status that says so.

use std::fmt::Display;
use std::process::ExitCode;

use grp4_case::CaseError;

use crate::console;

/// The exit statuses besides 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Exit {
    Failed = 1,
    BadInput = 2,
    Interrupted = 130,
}

#[derive(Debug)]
pub(crate) struct Failure {
    pub(crate) exit: Exit,
    /// `None` on the ranks that leave the telling to another.
    pub(crate) message: Option<String>,
}

impl Failure {
    pub(crate) fn new(exit: Exit, message: impl Display) -> Self {
        Self { exit, message: Some(message.to_string()) }
    }

    pub(crate) fn failed(message: impl Display) -> Self {
        Self::new(Exit::Failed, message)
    }

    pub(crate) fn bad_input(message: impl Display) -> Self {
        Self::new(Exit::BadInput, message)
    }

    pub(crate) fn silenced(self) -> Self {
        Self { message: None, ..self }
    }

    pub(crate) fn with_line(self, line: impl Display) -> Self {
        Self { message: self.message.map(|message| format!("{message}\n{line}")), ..self }
    }

    pub(crate) fn report(self) -> ExitCode {
        if let Some(message) = self.message {
            let label = if self.exit == Exit::Interrupted { "" } else { "error: " };
            console::note(format!("{label}{}", message.trim_end()));
        }
        ExitCode::from(self.exit as u8)
    }
}

impl From<CaseError> for Failure {
    fn from(error: CaseError) -> Self {
        Self::bad_input(error)
    }
}

impl From<grp4_io::Error> for Failure {
    fn from(error: grp4_io::Error) -> Self {
        match error {
            grp4_io::Error::Write { .. } => Self::failed(error),
            _ => Self::bad_input(error),
        }
    }
}
