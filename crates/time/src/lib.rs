//! Time steps for any operator.
