//! What the architecture promises.

mod blocks;
mod imports;
