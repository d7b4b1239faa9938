//! The names that a case gives to its tracers, probes, integrals and fields.

use crate::error::{Origin, Result};
use crate::expression::is_name;
use crate::names::fold;

const LONGEST: usize = 64;

/// The names that are in use in one place, such as the columns of a file.
pub(crate) struct Labels {
    /// What a new name is for, such as `tracer`.
    noun: &'static str,
    /// Each name, folded, and what it names.
    taken: Vec<(String, &'static str)>,
}

impl Labels {
    pub(crate) fn new(noun: &'static str) -> Self {
        Self { noun, taken: Vec::new() }
    }

    /// Adds names that belong to `owner`, such as `a variable`.
    pub(crate) fn reserving(
        mut self,
        owner: &'static str,
        names: impl IntoIterator<Item: AsRef<str>>,
    ) -> Self {
        self.taken.extend(names.into_iter().map(|name| (fold(name.as_ref()), owner)));
        self
    }

    /// Takes a name, unless it is in use or no identifier. So no file has to quote one.
    pub(crate) fn claim(&mut self, name: &str, origin: &Origin) -> Result<String> {
        let noun = self.noun;
        if !is_name(name) || name.chars().count() > LONGEST {
            let shown: String = name.chars().take(LONGEST).flat_map(char::escape_debug).collect();
            let message = format!("the {noun}'s name `{shown}` is not an identifier");
            let help = format!("use up to {LONGEST} letters, digits and `_`, with a letter first");
            return Err(origin.error(message).with_help(help));
        }
        let folded = fold(name);
        if let Some((_, owner)) = self.taken.iter().find(|taken| taken.0 == folded) {
            let message = format!("the {noun}'s name `{name}` clashes with {owner}");
            let help = "choose another name; letter case does not tell names apart";
            return Err(origin.error(message).with_help(help));
        }
        self.taken.push((folded, "an earlier one"));
        Ok(name.to_owned())
    }
}

/// Refuses more than `most` of something.
pub(crate) fn check_count(count: usize, most: usize, what: &str, origin: &Origin) -> Result<()> {
    if count > most {
        let error = origin.error(format!("{count} {what} are more than the limit of {most}"));
        return Err(error.with_help(format!("use fewer {what}")));
    }
    Ok(())
}
