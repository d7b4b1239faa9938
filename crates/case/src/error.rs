//! Errors that point at the input which caused them.

use std::fmt;
use std::ops::Range;
use std::sync::Arc;

pub(crate) type Result<T, E = CaseError> = std::result::Result<T, E>;

/// Bad input: what is wrong, where, and what to change.
///
/// Its `Display` shows all three, with the offending text underlined.
#[derive(Clone, Debug)]
pub struct CaseError(Box<Details>);

#[derive(Clone, Debug)]
struct Details {
    message: String,
    help: Option<String>,
    location: Option<Location>,
}

impl CaseError {
    pub(crate) fn new(message: impl Into<String>) -> Self {
        Self(Box::new(Details { message: message.into(), help: None, location: None }))
    }

    pub(crate) fn with_help(mut self, help: impl Into<String>) -> Self {
        self.0.help = Some(help.into());
        self
    }

    pub(crate) fn reworded(mut self, reword: impl FnOnce(&str) -> String) -> Self {
        self.0.message = reword(&self.0.message);
        self
    }

    /// Points at `origin`, unless the error already has a closer place.
    pub(crate) fn at(mut self, origin: &Origin) -> Self {
        self.0.location.get_or_insert_with(|| origin.locate());
        self
    }

    /// What is wrong.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// What to change.
    pub fn help(&self) -> Option<&str> {
        self.0.help.as_deref()
    }

    /// Where the fault is, if it has a place.
    pub fn location(&self) -> Option<&Location> {
        self.0.location.as_ref()
    }
}

impl fmt::Display for CaseError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.message())?;
        if let Some(location) = self.location() {
            location.underline(f)?;
        }
        match self.help() {
            Some(help) => write!(f, "\nhelp: {help}"),
            None => Ok(()),
        }
    }
}

impl std::error::Error for CaseError {}

/// A place in a file or in a command-line option.
#[derive(Clone, Debug)]
pub struct Location {
    source: String,
    line: usize,
    column: usize,
    width: usize,
    text: String,
}

impl Location {
    /// The file's path, the built-in case's name, or the option, such as `--set`.
    pub fn source(&self) -> &str {
        &self.source
    }

    /// The line, counted from 1.
    pub fn line(&self) -> usize {
        self.line
    }

    /// The column in characters, counted from 1.
    pub fn column(&self) -> usize {
        self.column
    }

    /// The whole line.
    pub fn text(&self) -> &str {
        &self.text
    }

    fn underline(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const SHOWN: usize = 120;
        let skipped = if self.column > SHOWN - 20 { self.column - SHOWN / 2 } else { 0 };
        let printable = |c: char| if c.is_control() { ' ' } else { c };
        let shown: String = self.text.chars().skip(skipped).take(SHOWN).map(printable).collect();
        let indent = self.column - 1 - skipped;
        let marks = "^".repeat(self.width.clamp(1, SHOWN - indent));
        let Self { source, line, column, .. } = self;
        let margin = " ".repeat(line.to_string().len());
        write!(f, "\n{margin}--> {source}:{line}:{column}\n{margin} |\n{line} | {shown}")?;
        write!(f, "\n{margin} | {:indent$}{marks}", "")
    }
}

#[derive(Debug)]
struct Source {
    name: String,
    text: String,
    /// The lines of the file that come before `text`.
    skipped_lines: usize,
    is_option: bool,
}

/// A stretch of a file or an option, kept with each value in case it proves wrong.
#[derive(Clone, Debug)]
pub(crate) struct Origin {
    source: Arc<Source>,
    span: Range<usize>,
}

impl Origin {
    pub(crate) fn file(name: &str, text: &str) -> Self {
        Self::whole(name, text.into(), 0, false)
    }

    pub(crate) fn option(name: &str, text: &str) -> Self {
        Self::whole(name, text.into(), 0, true)
    }

    /// The piece of a file that follows its first `skipped_lines`.
    pub(crate) fn piece(name: &str, text: String, skipped_lines: usize) -> Self {
        Self::whole(name, text, skipped_lines, false)
    }

    fn whole(name: &str, text: String, skipped_lines: usize, is_option: bool) -> Self {
        let span = 0..text.len();
        let source = Source { name: name.into(), text, skipped_lines, is_option };
        Self { source: Arc::new(source), span }
    }

    pub(crate) fn is_option(&self) -> bool {
        self.source.is_option
    }

    pub(crate) fn text(&self) -> &str {
        &self.source.text[self.span.clone()]
    }

    /// The part at these offsets into [`Self::text`], or all of it if there is no such part.
    pub(crate) fn part(&self, span: Range<usize>) -> Self {
        if self.text().get(span.clone()).is_none() {
            return self.clone();
        }
        let start = self.span.start;
        Self { source: self.source.clone(), span: start + span.start..start + span.end }
    }

    /// The part that `piece`, a slice of [`Self::text`], occupies.
    pub(crate) fn slice(&self, piece: &str) -> Self {
        let start = piece.as_ptr().addr().saturating_sub(self.text().as_ptr().addr());
        self.part(start..start + piece.len())
    }

    /// The part from the start of `piece`, a slice of [`Self::text`], to the end.
    pub(crate) fn onwards(&self, piece: &str) -> Self {
        Self { source: self.source.clone(), span: self.slice(piece).span.start..self.span.end }
    }

    /// The part at `span` of a string's `content`. Escapes hide it; then this is the whole string.
    pub(crate) fn inside_string(&self, content: &str, span: Range<usize>) -> Self {
        match self.text().find(content) {
            Some(start) => self.part(start + span.start..start + span.end),
            None => self.clone(),
        }
    }

    pub(crate) fn error(&self, message: impl Into<String>) -> CaseError {
        CaseError::new(message).at(self)
    }

    pub(crate) fn locate(&self) -> Location {
        let (before, after) = self.source.text.split_at(self.span.start);
        let lead = before.rsplit('\n').next().unwrap_or_default();
        Location {
            source: self.source.name.clone(),
            line: self.source.skipped_lines + before.matches('\n').count() + 1,
            column: lead.chars().count() + 1,
            width: self.text().lines().next().unwrap_or_default().chars().count(),
            text: lead.to_owned() + after.lines().next().unwrap_or_default(),
        }
    }
}
