//! Images of at most 256 colours, which GIF needs and which make a PNG several times smaller.

use std::collections::HashMap;

use super::runs::Runs;
use crate::error::PlotError;
use crate::scene::Colour;

pub(crate) struct Indexed {
    pub size: [u32; 2],
    pub palette: Vec<Colour>,
    pub indices: Vec<u8>,
}

/// A colour of the original image, and the nearest one in the palette so far.
struct Shade {
    colour: Colour,
    weight: f32,
    nearest: u8,
    distance_squared: i32,
}

impl Indexed {
    /// The palette grows by whichever colour it serves worst, weighted by how common that colour is.
    /// Unlike a palette of averages, this keeps the paper white and flat regions exact.
    pub(super) fn new(size: [u32; 2], runs: &Runs) -> Self {
        let mut counts: HashMap<Colour, usize> = HashMap::new();
        for (colour, length) in runs.iter() {
            *counts.entry(colour).or_default() += length;
        }
        let shade = |(colour, count): (Colour, usize)| Shade {
            colour,
            weight: (count as f32).powf(0.75),
            nearest: 0,
            distance_squared: 3 * 256 * 256,
        };
        let mut shades: Vec<Shade> = counts.into_iter().map(shade).collect();
        // The map's order varies from run to run, and the file must not.
        shades.sort_unstable_by_key(|shade| shade.colour);

        let mut palette = Vec::new();
        for index in 0..=u8::MAX {
            let harm = |shade: &Shade| shade.weight * shade.distance_squared as f32;
            let inexact = shades.iter().filter(|shade| shade.distance_squared > 0);
            let Some(worst) = inexact.max_by(|a, b| harm(a).total_cmp(&harm(b))) else { break };
            let colour = worst.colour;
            palette.push(colour);
            for shade in &mut shades {
                let [r, g, b] =
                    [0, 1, 2].map(|c| i32::from(shade.colour[c]) - i32::from(colour[c]));
                let distance_squared = r * r + g * g + b * b;
                if distance_squared < shade.distance_squared {
                    (shade.nearest, shade.distance_squared) = (index, distance_squared);
                }
            }
        }

        let nearest: HashMap<_, _> =
            shades.iter().map(|shade| (shade.colour, shade.nearest)).collect();
        let mut indices = Vec::with_capacity(size[0] as usize * size[1] as usize);
        for (colour, length) in runs.iter() {
            indices.resize(indices.len() + length, nearest[&colour]);
        }
        Self { size, palette, indices }
    }

    pub(crate) fn png(&self) -> Result<Vec<u8>, PlotError> {
        let mut bytes = Vec::new();
        let mut encoder = png::Encoder::new(&mut bytes, self.size[0], self.size[1]);
        encoder.set_color(png::ColorType::Indexed);
        encoder.set_palette(self.palette.as_flattened());
        // Filters predict by subtraction, which means nothing for indices.
        encoder.set_filter(png::Filter::NoFilter);
        let mut writer = encoder.write_header().map_err(PlotError::encoding)?;
        writer.write_image_data(&self.indices).map_err(PlotError::encoding)?;
        writer.finish().map_err(PlotError::encoding)?;
        Ok(bytes)
    }
}
