//! The gas in each volume of the layer, and its limited gradients.

use grp4_lanes::each;
use grp4_mesh::{Block, Field};

use super::gas::{GAS, LAST, Point};
use super::records::Records;
use super::setting::Setting;
use super::slopes;
use crate::problem::layer::{Vector, dot};

/// One block of a state, with its plane of troubled cells.
pub(crate) type Part<'a> = (Block, &'a Field, &'a [f64]);
/// Shows each of this rank's parts.
pub(crate) type Parts<'a> = &'a dyn Fn(&mut dyn FnMut(Part));

#[derive(Default)]
pub(super) struct Flow {
    /// Each cell's conserved state, and then 1 if it is troubled.
    cells: Records,
    /// The same for each volume, and then its primitive state.
    volumes: Records,
    /// See [`slopes::find`].
    slopes: Records,
    count: usize,
    pub(super) viscosities: Vec<f64>,
    temperatures: Vec<f64>,
}

impl Flow {
    /// All ranks must call it, each with its own parts of the state.
    pub(super) fn gather(&mut self, setting: Setting, parts: Parts) {
        let (Setting { problem, layer, material, .. }, count) = (setting, setting.count());
        self.count = count;
        self.cells.resize(layer.cells.len(), count + 1);
        self.cells.numbers.fill(0.0);
        parts(&mut |(block, field, troubled)| {
            let (start, [width, rows, layers]) = (block.start(), block.cells());
            for (y, z) in (0..layers).flat_map(|z| (0..rows).map(move |y| (y, z))) {
                for number in layer.run([start[0], start[1] + y, start[2] + z], width) {
                    let local = [layer.cells[number].index[0] - start[0], y, z];
                    let place = field.layout().index(each!(axis => local[axis] as isize));
                    let record = &mut self.cells.numbers[number * (count + 1)..][..count + 1];
                    for variable in 0..problem.equations.variable_count() {
                        // The sum over ranks turns −0 into 0, so one rank must too.
                        record[setting.slot(variable)] = field.plane(variable)[place] + 0.0;
                    }
                    record[LAST] -= material.p_infinity;
                    record[count] = troubled[place];
                }
            }
        });
        problem.exchange.sum(&mut self.cells.numbers);

        let cells = &self.cells;
        self.volumes.fill(layer.volumes.len(), 2 * count + 1, &|number, record| {
            let (volume, (mean, primitive)) =
                (&layer.volumes[number], record.split_at_mut(count + 1));
            let leader = &cells[volume.members[0]];
            mean.copy_from_slice(leader);
            for &member in &volume.members[1..] {
                let share = layer.cells[member].size / volume.size;
                (0..count).for_each(|k| mean[k] += share * (cells[member][k] - leader[k]));
                mean[count] = mean[count].max(cells[member][count]);
            }
            primitive[..GAS]
                .copy_from_slice(&Point::of_conserved(material.gamma, mean).primitive());
            (GAS..count).for_each(|k| primitive[k] = mean[k] / mean[0]);
        });
        let mut records = std::mem::take(&mut self.slopes);
        records.fill(layer.volumes.len(), 4 * count + 2, &|number, record| {
            slopes::find(setting, |volume| self.primitive(volume), number, record)
        });
        self.slopes = records;
        self.find_viscosities(setting);
    }

    fn find_viscosities(&mut self, setting: Setting) {
        let Some(viscosity) = setting.viscosity() else {
            return;
        };
        let (volumes, mut temperatures) =
            (0..setting.layer.volumes.len(), std::mem::take(&mut self.temperatures));
        temperatures.clear();
        temperatures
            .extend(volumes.map(|volume| self.gas(volume).theta() / setting.material.gas_constant));
        self.viscosities.resize(temperatures.len(), 0.0);
        viscosity.law.evaluate(&temperatures, &mut self.viscosities);
        self.temperatures = temperatures;
    }

    /// Keeps another's volumes, without their slopes.
    pub(super) fn copy_means(&mut self, other: &Self) {
        self.count = other.count;
        self.volumes.copy(&other.volumes);
    }

    #[inline]
    pub(super) fn conserved(&self, volume: usize) -> &[f64] {
        &self.volumes[volume][..self.count]
    }

    #[inline]
    pub(super) fn primitive(&self, volume: usize) -> &[f64] {
        &self.volumes[volume][self.count + 1..]
    }

    #[inline]
    pub(super) fn gas(&self, volume: usize) -> Point {
        Point::new(self.primitive(volume))
    }

    #[inline]
    pub(super) fn is_troubled(&self, volume: usize) -> bool {
        self.volumes[volume][self.count] != 0.0
    }

    #[inline]
    pub(super) fn is_shocked(&self, volume: usize) -> bool {
        self.slopes[volume][4 * self.count] != 0.0
    }

    #[inline]
    pub(super) fn excess_damping(&self, volume: usize) -> f64 {
        self.slopes[volume][4 * self.count + 1]
    }

    /// That of a primitive variable, not limited.
    #[inline]
    pub(super) fn gradient(&self, volume: usize, k: usize) -> Vector {
        let slope = &self.slopes[volume][4 * k..][..3];
        [slope[0], slope[1], slope[2]]
    }

    /// How a primitive variable changes from a volume's centroid to the end of an arm.
    #[inline]
    pub(super) fn change(&self, volume: usize, k: usize, arm: Vector) -> f64 {
        dot(self.gradient(volume, k), arm) * self.slopes[volume][4 * k + 3]
    }

    #[inline]
    pub(super) fn gas_at(&self, volume: usize, arm: Vector) -> Point {
        let own = self.primitive(volume);
        let primitive: [f64; GAS] = each!(k => own[k] + self.change(volume, k, arm));
        Point::new(&primitive)
    }
}
