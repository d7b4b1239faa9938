//! Changes to a case from the command line.

use std::sync::Arc;

use toml_edit::{DocumentMut, InlineTable, Item, TableLike};

use crate::document::{self, CellArray, Entry, Node, Value};
use crate::error::{Origin, Result};
use crate::names::{self, fold};

/// Changes to make to a case as it loads. Of two that set the same key, the later wins.
///
/// They are checked with the rest of the case, so a misspelt key is an error here too.
#[derive(Clone, Debug, Default)]
pub struct Overrides {
    changes: Vec<Change>,
    cells: Option<Origin>,
}

#[derive(Clone, Debug)]
struct Change {
    /// The key that the option implies. Without one, the option's text is `key=value`.
    key: Option<&'static str>,
    option: Origin,
    /// The value, if the text only stands for it.
    array: Option<Arc<CellArray>>,
}

impl Overrides {
    /// No changes.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the grid: `400`, `960x240` or `64x64x64`.
    ///
    /// A single number on a 2-D or 3-D case counts the cells along x; the other axes keep their
    /// proportion to it.
    pub fn cells(self, cells: &str) -> Self {
        Self { cells: Some(Origin::option("--cells", cells)), ..self }
    }

    /// Sets `scheme.name`.
    pub fn scheme(self, name: &str) -> Self {
        self.with(Some("scheme.name"), "--scheme", name)
    }

    /// Sets `time.cfl` to a number or a constant expression.
    pub fn cfl(self, cfl: &str) -> Self {
        self.with(Some("time.cfl"), "--cfl", cfl)
    }

    /// Sets `time.end` to a number or a constant expression.
    pub fn end(self, end: &str) -> Self {
        self.with(Some("time.end"), "--end", end)
    }

    /// Sets any key, as `section.key=VALUE`. The value is TOML, or else a bare string.
    ///
    /// A key of a body is `body.NAME.key`.
    pub fn set(self, assignment: &str) -> Self {
        self.with(None, "--set", assignment)
    }

    /// Sets a variable of `[initial]` to a value for each cell, indexed `[z, y, x]` in C order.
    ///
    /// The expressions of the other variables are then taken at the cells' centres.
    pub fn initial_array(mut self, variable: &str, shape: &[usize], values: Vec<f64>) -> Self {
        let option = Origin::option("arrays", &format!("initial.{variable} = array{shape:?}"));
        let array = Some(Arc::new(CellArray { shape: shape.to_vec(), values }));
        self.changes.push(Change { key: None, option, array });
        self
    }

    fn with(mut self, key: Option<&'static str>, option: &str, text: &str) -> Self {
        self.changes.push(Change { key, option: Origin::option(option, text), array: None });
        self
    }

    pub(crate) fn cells_option(&self) -> Option<&Origin> {
        self.cells.as_ref()
    }

    /// Refuses changes that would make a resumed run a different problem.
    pub(crate) fn check_resumable(&self) -> Result<()> {
        let refuse = |option: &Origin| {
            let help = "only `time.end`, `time.steady`, `refinement.tolerance` and the keys of [output] can change; start a new run";
            Err(option.error("this cannot change when a run resumes").with_help(help))
        };
        for change in &self.changes {
            let (path, _) = change.split()?;
            if !can_change_on_resuming(&path) {
                return refuse(&change.option);
            }
        }
        self.cells.as_ref().map_or(Ok(()), refuse)
    }

    /// Whether a key of one of these sections is set.
    pub(crate) fn changes_any_of(&self, sections: &[&str]) -> bool {
        let paths = self.changes.iter().filter_map(|change| change.split().ok());
        paths.into_iter().any(|(path, _)| sections.contains(&path[0].as_str()))
    }

    pub(crate) fn apply(&self, draft: &mut Draft) -> Result<()> {
        for change in &self.changes {
            let (path, text) = change.split()?;
            let path: Vec<&str> = path.iter().map(String::as_str).collect();
            // Keys that are alternatives to the new one give way, or it could never be set.
            match path[..] {
                ["output", "every"] => draft.remove("output", |key| key == "times"),
                ["output", "times"] => draft.remove("output", |key| key == "every"),
                ["initial", "file"] => draft.remove("initial", |key| key != "resample"),
                ["exact", "kind"] => draft.remove("exact", |_| true),
                ["exact", _] => draft.remove("exact", |key| key == "kind"),
                ["body", name, "file"] => draft.remove_from_body(name, "inside", &change.option)?,
                ["body", name, "inside"] => draft.remove_from_body(name, "file", &change.option)?,
                _ => {}
            }
            if let [section @ ("initial" | "exact" | "sponge" | "equilibrium"), key] = path[..] {
                let pair = ["density", "temperature"];
                if pair.contains(&key) {
                    draft.remove(section, |other| other != key && pair.contains(&other));
                }
            }
            let value = text.parse().unwrap_or_else(|_| toml_edit::Value::from(text));
            let node = draft.set(&path, value, &change.option)?;
            if let Some(array) = &change.array {
                node.value = Value::Array(array.clone());
            }
        }
        Ok(())
    }
}

pub(crate) fn can_change_on_resuming(path: &[String]) -> bool {
    path[0] == "output"
        || path == ["time", "end"]
        || path == ["time", "steady"]
        || path == ["refinement", "tolerance"]
}

/// Whether a section's keys are the user's own names, whose letter case is kept.
pub(crate) fn keeps_spelling(section: &str) -> bool {
    ["define", "probes", "integrals", "fields"].contains(&section)
}

impl Change {
    fn split(&self) -> Result<(Vec<String>, &str)> {
        let text = self.option.text();
        let malformed = || {
            let error = self.option.error("this is not of the form section.key=VALUE");
            error.with_help("for example: --set scheme.weights=js")
        };
        let (key, value) = match self.key {
            Some(key) => (key, text),
            None => text.split_once('=').ok_or_else(malformed)?,
        };
        let mut path: Vec<String> = key.split('.').map(fold).collect();
        if path[0] == "body" && path.len() < 3 {
            let error = self.option.error("this is not of the form body.NAME.key=VALUE");
            return Err(error.with_help("for example: --set body.wing.rotate=-5"));
        }
        let longest = if path[0] == "body" { 4 } else { 3 };
        if !(2..=longest).contains(&path.len()) || path.iter().any(String::is_empty) {
            return Err(malformed());
        }
        if keeps_spelling(&path[0]) {
            path[1] = key.split('.').nth(1).unwrap_or_default().trim().to_owned();
        }
        Ok((path, value.trim()))
    }
}

/// A case file under change: the tree to read, and the text to save, kept in step.
#[derive(Clone, Debug)]
pub(crate) struct Draft {
    root: Node,
    text: DocumentMut,
}

impl Draft {
    pub(crate) fn parse(file: &Origin) -> Result<Self> {
        document::parse(file).map(|(root, text)| Self { root, text })
    }

    pub(crate) fn root(&self) -> &Node {
        &self.root
    }

    /// A value as it is written.
    pub(crate) fn value(&self, section: &str, key: &str) -> Option<toml_edit::Value> {
        let sections = self.root.entries().ok()?;
        let section = &sections[find(sections, section)?];
        let entries = section.node.entries().ok()?;
        self.text.get(&section.key)?.get(&entries[find(entries, key)?].key)?.as_value().cloned()
    }

    pub(crate) fn to_toml(&self) -> String {
        self.text.to_string()
    }

    pub(crate) fn set(
        &mut self,
        path: &[&str],
        mut value: toml_edit::Value,
        option: &Origin,
    ) -> Result<&mut Node> {
        let ((mut node, mut item), first) = match path {
            ["body", name, ..] => (self.body(name, option)?, 2),
            _ => ((&mut self.root, self.text.as_item_mut()), 0),
        };
        for (depth, key) in path.iter().enumerate().skip(first) {
            let (Value::Table(entries), Some(table)) = (&mut node.value, item.as_table_like_mut())
            else {
                let parent = path[..depth].join(".");
                let help = format!("set the whole of it: --set '{parent}={{ {key} = ... }}'");
                return Err(option.error(format!("`{parent}` is not a table")).with_help(help));
            };
            let index = find(entries, key).unwrap_or_else(|| {
                let node = Node { value: Value::Table(Vec::new()), origin: option.clone() };
                entries.push(Entry { key: (*key).to_owned(), origin: option.clone(), node });
                entries.len() - 1
            });
            let Entry { key, node: inner, .. } = &mut entries[index];
            let empty = if depth == 0 { toml_edit::table() } else { InlineTable::new().into() };
            (node, item) = (inner, table.entry(key).or_insert(empty));
        }
        *node = Node::from_option(&value, option);
        *value.decor_mut() = item.as_value().map(|old| old.decor().clone()).unwrap_or_default();
        *item = Item::Value(value);
        Ok(node)
    }

    /// The table of the body with this name, in the tree and in the text.
    fn body(&mut self, name: &str, option: &Origin) -> Result<(&mut Node, &mut Item)> {
        let own_name = |body: &Node| match body.get("name").map(|node| &node.value) {
            Some(Value::Text(text)) => text.clone(),
            _ => String::new(),
        };
        let known: Vec<_> =
            self.root.get("body").iter().flat_map(|list| list.items()).map(own_name).collect();
        let missing = || {
            let help = match known.is_empty() {
                true => "add a [[body]] to the case file".into(),
                false => {
                    names::suggest(name, &known.iter().map(String::as_str).collect::<Vec<_>>())
                }
            };
            option.error(format!("the case has no body `{name}`")).with_help(help)
        };
        let number = known.iter().position(|own| fold(own) == fold(name)).ok_or_else(missing)?;
        let Value::Table(sections) = &mut self.root.value else { return Err(missing()) };
        let index = find(sections, "body").ok_or_else(missing)?;
        let Entry { key, node, .. } = &mut sections[index];
        let item = self.text.get_mut(key).ok_or_else(missing)?;
        if matches!(node.value, Value::Table(_)) {
            return Ok((node, item));
        }
        let Value::List(bodies) = &mut node.value else { return Err(missing()) };
        Ok((&mut bodies[number], item.get_mut(number).ok_or_else(missing)?))
    }

    fn remove_from_body(&mut self, name: &str, key: &str, option: &Origin) -> Result<()> {
        let (node, item) = self.body(name, option)?;
        if let (Value::Table(entries), Some(table)) = (&mut node.value, item.as_table_like_mut()) {
            for entry in entries.extract_if(.., |entry| fold(&entry.key) == key) {
                table.remove(&entry.key);
            }
        }
        Ok(())
    }

    /// Removes the keys of a section that `unwanted` picks, and the section if that empties it.
    pub(crate) fn remove(&mut self, section: &str, unwanted: impl Fn(&str) -> bool) {
        let Value::Table(sections) = &mut self.root.value else { return };
        let Some(index) = find(sections, section) else { return };
        let Entry { key: section, node, .. } = &mut sections[index];
        let table = self.text.get_mut(section).and_then(Item::as_table_like_mut);
        let (Value::Table(entries), Some(table)) = (&mut node.value, table) else { return };
        for entry in entries.extract_if(.., |entry| unwanted(&fold(&entry.key))) {
            TableLike::remove(table, &entry.key);
        }
        if entries.is_empty() {
            self.text.remove(section);
            sections.remove(index);
        }
    }
}

fn find(entries: &[Entry], key: &str) -> Option<usize> {
    let exact = entries.iter().position(|entry| entry.key == key);
    exact.or_else(|| entries.iter().position(|entry| fold(&entry.key) == fold(key)))
}
