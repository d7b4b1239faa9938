//! What is added to the law: one file or folder for each term.

mod gravity;
mod list;
mod solids;
mod sources;
mod term;

pub(crate) use list::Terms;
