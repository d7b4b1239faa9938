//! A table of the case file whose keys are known to be valid.

use crate::document::Node;
use crate::error::{CaseError, Result};
use crate::names::{self, fold};

const SECTIONS: [&str; 17] = [
    "equations",
    "domain",
    "time",
    "define",
    "initial",
    "boundary",
    "body",
    "source",
    "sponge",
    "equilibrium",
    "exact",
    "probes",
    "integrals",
    "fields",
    "refinement",
    "scheme",
    "output",
];

/// Where keys belong, for the help on one that has strayed.
const KEYS: [(&str, &[&str]); 7] = [
    (
        "equations",
        &[
            "gamma",
            "p_infinity",
            "gravity",
            "gas_constant",
            "tracers",
            "viscosity",
            "prandtl",
            "schmidt",
            "diffusivity",
        ],
    ),
    (
        "domain",
        &[
            "cells",
            "geometry",
            "area",
            "x_spacing",
            "y_spacing",
            "z_spacing",
            "solid",
            "solid_wall",
        ],
    ),
    ("time", &["start", "end", "cfl", "steady"]),
    ("initial", &["file", "resample"]),
    ("refinement", &["levels", "tolerance"]),
    ("scheme", &["weights", "solver", "contacts"]),
    ("output", &["times", "every", "checkpoint_seconds", "picture", "window"]),
];

#[derive(Clone, Copy)]
pub(crate) struct Section<'a> {
    name: &'a str,
    node: &'a Node,
}

impl<'a> Section<'a> {
    /// The whole file.
    pub(crate) fn root(node: &'a Node) -> Result<Self> {
        Self::new("", node, &SECTIONS)
    }

    /// Refuses any key that is not `valid`, so that none is ignored.
    pub(crate) fn new(name: &'a str, node: &'a Node, valid: &[&str]) -> Result<Self> {
        let section = Self { name, node };
        let (folded, mut seen) =
            (valid.iter().map(|key| fold(key)).collect::<Vec<_>>(), Vec::new());
        for entry in node.entries()? {
            let key = fold(&entry.key);
            if !folded.contains(&key) {
                return Err(section.unknown(&entry.key, valid).at(&entry.origin));
            }
            if seen.contains(&key) {
                let error = entry.origin.error(format!("`{key}` is given twice"));
                return Err(error.with_help("letter case does not tell keys apart; keep one"));
            }
            seen.push(key);
        }
        Ok(section)
    }

    pub(crate) fn node(&self) -> &'a Node {
        self.node
    }

    pub(crate) fn get(&self, key: &str) -> Option<&'a Node> {
        self.node.get(key)
    }

    pub(crate) fn has_any(&self, keys: &[&str]) -> bool {
        keys.iter().any(|key| self.get(key).is_some())
    }

    /// The value of a key that must be there. `example` is a value to suggest.
    pub(crate) fn require(&self, key: &str, example: &str) -> Result<&'a Node> {
        self.get(key).ok_or_else(|| {
            let error = self.node.origin.error(format!("`{key}` is missing from [{}]", self.name));
            error.with_help(format!("add it, as in {key} = {example}"))
        })
    }

    pub(crate) fn optional(&self, name: &'a str, valid: &[&str]) -> Result<Option<Self>> {
        self.get(name).map(|node| Self::new(name, node, valid)).transpose()
    }

    pub(crate) fn required(&self, name: &'a str, valid: &[&str]) -> Result<Self> {
        self.optional(name, valid)?.ok_or_else(|| {
            let error = self.node.origin.error(format!("the section [{name}] is missing"));
            error.with_help("add it; `grp4 show sod` prints a whole case to copy")
        })
    }

    /// Refuses these keys, which are valid in the section but not together with another.
    pub(crate) fn forbid(&self, keys: &[&str], reason: &str, help: &str) -> Result<()> {
        let keys: Vec<String> = keys.iter().map(|key| fold(key)).collect();
        match self.node.entries()?.iter().find(|entry| keys.contains(&fold(&entry.key))) {
            Some(entry) => {
                Err(entry.origin.error(format!("`{}` {reason}", entry.key)).with_help(help))
            }
            None => Ok(()),
        }
    }

    fn unknown(&self, key: &str, valid: &[&str]) -> CaseError {
        let folded = fold(key);
        let home = KEYS.iter().find(|(_, keys)| keys.contains(&folded.as_str()));
        let axis = ["y", "z"].into_iter().find(|axis| {
            let along_x = folded.split('_').map(|part| if part == *axis { "x" } else { part });
            let along_x = along_x.collect::<Vec<_>>().join("_");
            along_x != folded && valid.contains(&along_x.as_str())
        });
        let help = match (home, axis) {
            _ if self.name.is_empty() && folded == "bodies" => "did you mean `[[body]]`?".into(),
            (Some((home, _)), _) => format!("`{folded}` belongs in [{home}]"),
            (_, Some(axis)) => format!("remove it, or add `{axis} = [low, high]` to [domain]"),
            _ => names::suggest(key, valid),
        };
        let message = match self.name {
            "" => format!("unknown section `{key}`"),
            name => format!("unknown key `{key}` in [{name}]"),
        };
        CaseError::new(message).with_help(help)
    }
}
