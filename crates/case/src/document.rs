//! A case file as a tree of values that remember where they were written.

use std::ops::Range;
use std::sync::Arc;

use toml_edit::{Document, Item, TableLike};

use crate::error::{CaseError, Origin, Result};
use crate::names::{self, fold};

#[derive(Clone, Debug)]
pub(crate) enum Value {
    Number(f64),
    Text(String),
    Switch(bool),
    List(Vec<Node>),
    Table(Vec<Entry>),
    /// Given by an override, since TOML has no such value.
    Array(Arc<CellArray>),
    /// A kind of TOML value that no key takes, described for messages.
    Other(&'static str),
}

/// A value for each cell, in C order.
#[derive(Debug)]
pub(crate) struct CellArray {
    pub(crate) shape: Vec<usize>,
    pub(crate) values: Vec<f64>,
}

#[derive(Clone, Debug)]
pub(crate) struct Node {
    pub(crate) value: Value,
    pub(crate) origin: Origin,
}

/// A key as it was spelt, its place, and its value.
#[derive(Clone, Debug)]
pub(crate) struct Entry {
    pub(crate) key: String,
    pub(crate) origin: Origin,
    pub(crate) node: Node,
}

/// Parses a file into our tree, and into the form that keeps its comments for editing.
pub(crate) fn parse(file: &Origin) -> Result<(Node, toml_edit::DocumentMut)> {
    let document = Document::parse(file.text().to_owned()).map_err(|error| {
        let origin = file.part(error.span().unwrap_or(0..0));
        let help = syntax_help(error.message(), origin.locate().text());
        origin.error(format!("this is not valid TOML: {}", error.message())).with_help(help)
    })?;
    let value = Reader { whole: file }.table(document.as_table());
    Ok((Node { value, origin: file.part(0..0) }, document.into_mut()))
}

fn syntax_help(message: &str, line: &str) -> &'static str {
    let line = line.split('#').next().unwrap_or_default();
    let value = line.split_once('=').map(|(_, value)| value.trim());
    let is_numeric = |value: &str| value.chars().all(|c| "0123456789.,+-eE[] ".contains(c));
    match value {
        _ if message.contains("duplicate") => "keep only one of the two",
        _ if line.contains(['“', '”', '‘', '’']) => {
            "use straight quotes (\"), not curly ones"
        }
        Some(value) if value.contains('\\') => "write a path with `/`, or in single quotes",
        Some(value) if !value.is_empty() && is_numeric(value) => {
            "a number has a point with digits on both sides, as in 0.5 and 1.0; a list is [0.0, 1.0]"
        }
        Some(value) if !value.is_empty() && !value.contains(['"', '\'']) => {
            "names and expressions go in quotes, as in end = \"1/pi\""
        }
        _ => "a line is `[section]`, `key = value` or `# comment`; quotes and brackets must close",
    }
}

struct Reader<'a> {
    whole: &'a Origin,
}

impl Reader<'_> {
    fn origin(&self, span: Option<Range<usize>>) -> Origin {
        match span {
            Some(span) if !self.whole.is_option() => self.whole.part(span),
            _ => self.whole.clone(),
        }
    }

    fn table(&self, table: &dyn TableLike) -> Value {
        let entry = |(key, item): (&str, &Item)| {
            let origin = self.origin(table.key(key).and_then(|key| key.span()));
            let value = match item {
                Item::Value(value) => self.value(value).value,
                Item::Table(table) => self.table(table),
                Item::ArrayOfTables(tables) => {
                    let node = |table: &toml_edit::Table| Node {
                        value: self.table(table),
                        origin: self.origin(table.span()),
                    };
                    Value::List(tables.iter().map(node).collect())
                }
                Item::None => Value::Other("nothing"),
            };
            let place = item.span().map_or(origin.clone(), |span| self.origin(Some(span)));
            Entry { key: key.to_owned(), origin, node: Node { value, origin: place } }
        };
        Value::Table(table.iter().map(entry).collect())
    }

    fn value(&self, value: &toml_edit::Value) -> Node {
        use toml_edit::Value as Toml;
        let origin = self.origin(value.span());
        let value = match value {
            Toml::String(text) => Value::Text(text.value().clone()),
            Toml::Integer(number) => Value::Number(*number.value() as f64),
            Toml::Float(number) => Value::Number(*number.value()),
            Toml::Boolean(is_on) => Value::Switch(*is_on.value()),
            Toml::Datetime(_) => Value::Other("a date"),
            Toml::Array(items) => Value::List(items.iter().map(|item| self.value(item)).collect()),
            Toml::InlineTable(table) => self.table(table),
        };
        Node { value, origin }
    }
}

impl Node {
    pub(crate) fn from_option(value: &toml_edit::Value, option: &Origin) -> Self {
        Reader { whole: option }.value(value)
    }

    pub(crate) fn wrong_type(&self, expected: &str) -> CaseError {
        let found = match self.value {
            Value::Number(_) => "a number",
            Value::Text(_) => "text",
            Value::Switch(_) => "true or false",
            Value::List(_) => "a list",
            Value::Table(_) => "a table",
            Value::Array(_) => "an array",
            Value::Other(description) => description,
        };
        self.origin.error(format!("this cannot be {found}")).with_help(format!("give {expected}"))
    }

    /// The items of a list. A single value stands for a list of one.
    pub(crate) fn items(&self) -> &[Node] {
        match &self.value {
            Value::List(items) => items,
            _ => std::slice::from_ref(self),
        }
    }

    pub(crate) fn entries(&self) -> Result<&[Entry]> {
        match &self.value {
            Value::Table(entries) => Ok(entries),
            _ => Err(self.wrong_type("a section, with its keys on the lines below its [name]")),
        }
    }

    /// The value of a key in any letter case, if this is a table that has it.
    pub(crate) fn get(&self, key: &str) -> Option<&Node> {
        let Value::Table(entries) = &self.value else { return None };
        let key = fold(key);
        entries.iter().find(|entry| fold(&entry.key) == key).map(|entry| &entry.node)
    }

    /// The option that this text names, in any letter case.
    pub(crate) fn choice<T: Copy>(&self, what: &str, options: &[(&str, T)]) -> Result<T> {
        let valid: Vec<&str> = options.iter().map(|(name, _)| *name).collect();
        let Value::Text(text) = &self.value else {
            return Err(self.wrong_type(&format!("one of {}", names::listed(&valid))));
        };
        let found = options.iter().find(|(name, _)| fold(name) == fold(text));
        found.map(|(_, option)| *option).ok_or_else(|| {
            let mut help = format!("the choices are {}", names::listed(&valid));
            if let Some(nearest) = names::nearest(text, &valid) {
                help = format!("did you mean `{nearest}`? Otherwise {help}");
            }
            self.origin.error(format!("unknown {what} `{text}`")).with_help(help)
        })
    }
}
