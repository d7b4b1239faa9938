//! A tile: the box of cells that one thread takes through a stage within its cache. Nothing here
//! depends on the law, so the kernel and the terms share it.

mod ahead;
mod arena;
pub(crate) mod arithmetic;
mod buffer;
mod calm;
pub(crate) mod gather;
pub(crate) mod idle;
mod marks;
pub(crate) mod metric;
pub(crate) mod moments;
mod negligible;
pub(crate) mod nudge;
mod record;
mod scratch;
mod sheets;
mod span;
mod stack;
mod strip;
mod sweep;
mod targets;

pub(crate) use ahead::Ahead;
pub(crate) use arena::{CACHE_LINE, Loan, aligned, with_bits, with_numbers};
pub(crate) use buffer::{Buffer, ROW, Trail};
pub(crate) use marks::{Marks, lanes_of, marked_columns, marked_vectors};
pub(crate) use negligible::Negligible;
pub(crate) use record::Tile;
pub(crate) use scratch::{FaceSolution, Faces, Scratch};
pub(crate) use sheets::{Sheets, fetch_next_row};
pub(crate) use span::{MOST_COLUMNS, Row, Site, Span, Stride, VECTOR, stretch};
pub(crate) use stack::{Stack, Window};
pub(crate) use strip::{Band, BandMut, Strip, StripMut};
pub(crate) use sweep::{Inputs, Job, Sweep, Tolerance};
pub(crate) use targets::{
    Flux, Planes, SharedTargets, Tap, Targets, WrittenCells, rows, turned_rows,
};
