//! The part of the tasks that the tests share.

pub mod validation;
