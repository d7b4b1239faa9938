//! How a run's `case.toml` differs from the case that it was written for.

use crate::document::{Entry, Node, Value};
use crate::error::{CaseError, Origin, Result};
use crate::names::fold;
use crate::overrides::{Draft, can_change_on_resuming, keeps_spelling};

/// A key whose value differs, as its section and name, and where to look in the edited file.
pub(crate) struct Edit {
    path: Vec<String>,
    origin: Origin,
}

/// The keys that differ between two case files. Comments, layout and order do not count.
pub(crate) fn between(original: &str, edited: &Origin) -> Result<Vec<Edit>> {
    let original = Draft::parse(&Origin::file("the stored case", original))?;
    let edited = Draft::parse(edited)?;
    let (before, after) = (keys(original.root()), keys(edited.root()));
    let is_in = |keys: &[(Vec<String>, &Entry)], path: &[String], entry: &Entry| {
        keys.iter().any(|(other, theirs)| other == path && is_same(&theirs.node, &entry.node))
    };
    let changed = after.iter().filter(|(path, entry)| !is_in(&before, path, entry));
    let changed = changed.map(|(path, entry)| (path, &entry.origin));
    let removed = before.iter().filter(|(path, _)| after.iter().all(|(other, _)| other != path));
    let removed = removed.map(|(path, _)| (path, &edited.root().origin));
    let edit = |(path, origin): (&Vec<String>, &Origin)| Edit {
        path: path.clone(),
        origin: origin.clone(),
    };
    Ok(changed.chain(removed).map(edit).collect())
}

/// The text to resume with. `written` is what the run wrote, and `stored` what its checkpoint holds.
pub(crate) fn resumable(written: &str, stored: &str, edited: Origin) -> Result<Origin> {
    let edits = between(written, &edited)?;
    if let Some(Edit { path, origin }) = edits.iter().find(|e| !can_change_on_resuming(&e.path)) {
        let key = path.join(".");
        let message = format!("`{key}` was edited, and cannot change when a run resumes");
        return Err(CaseError::new(message).at(origin).with_help(
            "to use the edit, give this file to `grp4 run` with a new --out; to resume without it, \
             undo it or move the file away",
        ));
    }
    // The file lacks the output times that lie past its end, which a longer run will want.
    let stored_file = Origin::file("the stored case", stored);
    let times = Draft::parse(&stored_file)?.value("output", "times");
    let has_own_times = edits.iter().any(|edit| edit.path == ["output", "times"]);
    let Some(times) = times.filter(|_| written != stored && !has_own_times) else {
        return Ok(edited);
    };
    let mut draft = Draft::parse(&edited)?;
    draft.set(&["output", "times"], times, &stored_file)?;
    Ok(Origin::file(edited.locate().source(), &draft.to_toml()))
}

/// Every key of every section, and any value outside a section.
fn keys(root: &Node) -> Vec<(Vec<String>, &Entry)> {
    let mut keys = Vec::new();
    for section in root.entries().unwrap_or_default() {
        let name = fold(&section.key);
        let Ok(entries) = section.node.entries() else {
            keys.push((vec![name], section));
            continue;
        };
        let key = |entry: &Entry| {
            if keeps_spelling(&name) { entry.key.clone() } else { fold(&entry.key) }
        };
        keys.extend(entries.iter().map(|entry| (vec![name.clone(), key(entry)], entry)));
    }
    keys
}

fn is_same(left: &Node, right: &Node) -> bool {
    match (&left.value, &right.value) {
        (Value::Number(a), Value::Number(b)) => a.to_bits() == b.to_bits(),
        (Value::Text(a), Value::Text(b)) => a == b,
        (Value::Switch(a), Value::Switch(b)) => a == b,
        (Value::List(a), Value::List(b)) => {
            a.len() == b.len() && a.iter().zip(b).all(|(a, b)| is_same(a, b))
        }
        (Value::Table(a), Value::Table(b)) => {
            let is_in_right = |entry: &Entry| {
                b.iter().any(|other| {
                    fold(&other.key) == fold(&entry.key) && is_same(&other.node, &entry.node)
                })
            };
            a.len() == b.len() && a.iter().all(is_in_right)
        }
        _ => false,
    }
}
