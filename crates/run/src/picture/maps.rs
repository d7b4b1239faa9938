//! Colour maps of 2-D runs, and of slices through 3-D runs.

use grp4_plot::{Map, format_number};

use super::section::Section;
use super::still::{AXES, Still};
use super::view::{ValueRange, View, widest};
use crate::error::Error;

/// The maps of one variable, all on the same colour scale.
pub(super) fn maps(
    still: &mut Still,
    variable: &str,
    fixed: ValueRange,
    view: &View,
) -> Result<(Vec<Map>, ValueRange), Error> {
    let grid = still.case.grid();
    let span = |axis: usize| still.span(axis, view.window[axis]);
    let spans = [span(0)?, span(1)?, span(2)?];
    let visible = |axis: usize| {
        let ([low, high], [start, end]) = (view.window[axis], grid.bounds(axis));
        [low.max(start), high.min(end)]
    };

    // Each plane's two axes, its place along the third, and the cells behind it.
    let (mut planes, mut regions) = (Vec::new(), Vec::new());
    if grid.dimensions() == 2 {
        planes.push(([0, 1], None));
        regions.push(spans);
    } else {
        let middles = [2, 1, 0].map(|axis| (axis, visible(axis)[0].midpoint(visible(axis)[1])));
        for (normal, coordinate) in view.slice.map_or(middles.to_vec(), |slice| vec![slice]) {
            let (layer, centre) = still.layer(normal, coordinate);
            planes.push(([[1, 2], [0, 2], [0, 1]][normal], Some(centre)));
            let mut region = spans.clone();
            region[normal] = layer;
            regions.push(region);
        }
    }

    // If a body's file has gone, the covered cells still show.
    let shapes = still.case.shapes().unwrap_or_default();
    if !shapes.is_empty() && view.sections.get().is_none() {
        let cut = |&(axes, depth): &([usize; 2], _)| {
            Section::new(&shapes, axes, axes.map(visible), depth)
        };
        let _ = view.sections.set(planes.iter().map(cut).collect::<Result<_, _>>()?);
    }
    let mut sections = view.sections.get().into_iter().flatten();

    let means = still.means(variable, &regions)?;
    let mut solids = still.solids(&regions)?.into_iter().flatten();
    let mut maps = Vec::new();
    for (((axes, depth), region), values) in planes.into_iter().zip(&regions).zip(means) {
        let bounds = axes.map(|axis| still.bounds(axis, &region[axis]));
        let mut map = Map::new(variable, bounds, axes.map(|axis| region[axis].bins()), values)
            .map_err(Error::failed)?
            .axes(AXES[axes[0]], AXES[axes[1]])
            .window(axes.map(visible));
        for (side, axis) in axes.into_iter().enumerate() {
            if let Some(faces) = still.faces(axis, &region[axis]) {
                map = map.faces(side, faces).map_err(Error::failed)?;
            }
        }
        if let Some(depth) = depth {
            map = map.title(format!("{} = {}", AXES[3 - axes[0] - axes[1]], format_number(depth)));
        }
        if let Some(section) = sections.next() {
            map = section.lay_over(map)?;
        }
        if view.blocks {
            map = map.boxes(still.outlines(axes, depth));
        }
        map = solids.next().into_iter().fold(map, Map::solid);
        map = view.contours.into_iter().fold(map, Map::contours);
        maps.push(if view.schlieren { map.schlieren() } else { map });
    }

    let range = maps.iter().map(Map::value_range).fold(None, widest);
    let shared = range.filter(|[low, high]| maps.len() > 1 && low < high);
    if let Some(scale) = fixed.or(shared) {
        maps = maps.into_iter().map(|map| map.range(scale)).collect();
    }
    Ok((maps, range))
}
