//! Input as users give it, through the public API.

mod exact;
mod expressions;
mod files;
mod npz;
mod overrides;
mod refusals;
mod support;
mod tables;
