//! Input as users give it, through the public API.

mod arrays;
mod exact;
mod expressions;
mod files;
mod gas;
mod grids;
mod measures;
mod npz;
mod overrides;
mod refusals;
mod resample;
mod support;
mod tables;
