//! Case files, expressions and built-in cases.
