//! Points that are given twice, as in a grid whose last column repeats its first.

use crate::error::Result;
use crate::memory;

const WHAT: &str = "a list of repeated points";
/// Longitudes this close in degrees are the same: single precision rounds 360 by up to 2e-5.
const SAME_LONGITUDE: f64 = 1e-3;
/// Latitudes are compared in steps of a ten-millionth of a degree, which hides the rounding of a
/// conversion from radians.
const LATITUDE_STEPS: f64 = 1e7;
/// Two values of one point may differ by this share of the field's peak. Packing into 16 bits
/// moves a value by 2e-5 of it.
const SAME_VALUE: f64 = 1e-3;

pub(super) struct Repeats {
    /// For each distinct point, where it first stands among those given.
    kept: Vec<usize>,
    /// For each given point, its index among the distinct ones.
    distinct_index: Vec<usize>,
}

impl Repeats {
    /// `None` if all the points, as longitude and latitude in degrees, differ.
    pub fn among(points: &[[f64; 2]]) -> Result<Option<Self>> {
        memory::require(WHAT, points.len() * size_of::<[f64; 6]>())?;
        let key = |&[lon, lat]: &[f64; 2]| {
            [(lat * LATITUDE_STEPS).round() + 0.0, (lon + SAME_LONGITUDE).rem_euclid(360.0)]
        };
        let keys: Vec<[f64; 2]> = points.iter().map(key).collect();
        let mut order: Vec<usize> = (0..keys.len()).collect();
        order.sort_unstable_by(|&a, &b| {
            keys[a][0].total_cmp(&keys[b][0]).then(keys[a][1].total_cmp(&keys[b][1]))
        });
        let same = |&a: &usize, &b: &usize| {
            keys[a][0] == keys[b][0] && keys[b][1] - keys[a][1] < SAME_LONGITUDE
        };
        let mut first = vec![0; keys.len()];
        for group in order.chunk_by(same) {
            let earliest = group.iter().fold(usize::MAX, |least, &point| least.min(point));
            group.iter().for_each(|&point| first[point] = earliest);
        }
        let kept: Vec<usize> = (0..first.len()).filter(|&point| first[point] == point).collect();
        let distinct_index = first.iter().map(|at| kept.partition_point(|k| k < at)).collect();
        Ok((kept.len() < keys.len()).then_some(Repeats { kept, distinct_index }))
    }

    /// The repeats of a grid that has these repeats in each of its rows.
    pub fn in_rows(&self, rows: usize) -> Result<Self> {
        memory::require(WHAT, rows * self.given() * size_of::<[usize; 2]>())?;
        let in_each = |indices: &[usize], stride: usize| {
            (0..rows).flat_map(|row| indices.iter().map(move |at| row * stride + at)).collect()
        };
        Ok(Repeats {
            kept: in_each(&self.kept, self.given()),
            distinct_index: in_each(&self.distinct_index, self.kept.len()),
        })
    }

    /// The number of points with their repeats.
    pub fn given(&self) -> usize {
        self.distinct_index.len()
    }

    /// The number of points that repeat an earlier one.
    pub fn count(&self) -> usize {
        self.given() - self.kept.len()
    }

    /// Of one value for each given point, those of the distinct points.
    pub fn distinct<T: Copy>(&self, values: &[T]) -> Vec<T> {
        self.kept.iter().map(|&point| values[point]).collect()
    }

    /// The first number that disagrees with its point's earlier copy, and that earlier point.
    /// Each point has `width` numbers.
    pub fn conflict(&self, numbers: &[f64], width: usize) -> Option<(usize, usize)> {
        let peak = numbers.iter().fold(0.0, |peak, number| number.abs().max(peak));
        let twins = self.distinct_index.iter().map(|&index| self.kept[index]).enumerate();
        twins.filter(|(point, twin)| point != twin).find_map(|(point, twin)| {
            let differs = |&k: &usize| {
                (numbers[point * width + k] - numbers[twin * width + k]).abs() > SAME_VALUE * peak
            };
            (0..width).find(differs).map(|k| (point * width + k, twin))
        })
    }

    /// Moves the values of the distinct points to the front, and returns them.
    pub fn remove<'a>(&self, numbers: &'a mut [f64], width: usize) -> &'a [f64] {
        for (index, &point) in self.kept.iter().enumerate() {
            numbers.copy_within(point * width..(point + 1) * width, index * width);
        }
        &numbers[..self.kept.len() * width]
    }

    /// The index of a given point among the distinct ones.
    pub fn distinct_index(&self, point: usize) -> usize {
        self.distinct_index[point]
    }
}
