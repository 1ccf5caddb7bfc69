//! Points that are given twice, as in a grid whose last column repeats its first.

use crate::error::{Flaw, Place, Result};
use crate::memory;
use crate::sample::Form;
use std::collections::BTreeMap;

const WHAT: &str = "a list of repeated points";
/// Longitudes this close in degrees are the same: single precision rounds 360 by up to 2e-5.
const SAME_LONGITUDE: f64 = 1e-3;
/// Latitudes are compared in steps of a ten-millionth of a degree, which hides the rounding of a
/// conversion from radians.
const LATITUDE_STEPS: f64 = 1e7;
/// Two values of one point are the same within this share of the field's peak. Packing into 16 bits
/// moves a value by 2e-5 of it.
const SAME_VALUE: f64 = 1e-3;
/// Up to this share of the peak, they may differ by coarse packing: 8 bits have steps of 0.008 of
/// it, and tiles that were packed apart may be two steps apart.
pub(crate) const PACKING_NOISE: f64 = 0.02;

/// How well the copies of the points agree. Each `at` is the index of a copy's number.
enum Agreement {
    Same,
    /// The largest difference is no more than packing explains.
    Noisy {
        at: usize,
        difference: f64,
    },
    /// The copy has another value than the earlier point `twin`.
    Conflict {
        at: usize,
        twin: usize,
    },
}

#[derive(Clone)]
pub(crate) struct Repeats {
    /// For each distinct point, where it first stands among those given.
    kept: Vec<usize>,
    /// For each given point, its index among the distinct ones.
    distinct_index: Vec<usize>,
    /// How many of the last points the caller does not give. Their values are missing.
    absent: usize,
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
        Ok((kept.len() < keys.len()).then_some(Repeats { kept, distinct_index, absent: 0 }))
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
            absent: 0,
        })
    }

    /// The repeats, if any, of `len` points of which the last ones are absent.
    pub fn with_absent(repeats: Option<Self>, len: usize, absent: usize) -> Result<Self> {
        if let Some(repeats) = repeats {
            return Ok(Repeats { absent, ..repeats });
        }
        memory::require(WHAT, len * size_of::<[usize; 2]>())?;
        Ok(Repeats { kept: (0..len).collect(), distinct_index: (0..len).collect(), absent })
    }

    /// The number of points that follow the given ones. The numbers of a field must include them.
    pub fn absent(&self) -> usize {
        self.absent
    }

    /// The number of points with their repeats.
    pub fn given(&self) -> usize {
        self.distinct_index.len() - self.absent
    }

    /// The number of points that repeat an earlier one.
    pub fn count(&self) -> usize {
        self.distinct_index.len() - self.kept.len()
    }

    /// Of one value for each given point, those of the distinct points.
    pub fn distinct<T: Copy>(&self, values: &[T]) -> Vec<T> {
        self.kept.iter().map(|&point| values[point]).collect()
    }

    /// Each point that repeats an earlier one, with that one.
    fn copies(&self) -> impl Iterator<Item = (usize, usize)> {
        let twins = self.distinct_index.iter().map(|&index| self.kept[index]).enumerate();
        twins.take(self.given()).filter(|(point, twin)| point != twin)
    }

    /// Gives the copies of each point one value. If that took an average, it returns where they
    /// differed most, and by how much.
    pub fn reconcile(
        &self,
        index: usize,
        form: Form,
        numbers: &mut [f64],
    ) -> Result<Option<(Place, f64)>> {
        self.share(numbers, form.width());
        match self.agreement(numbers, form.width()) {
            Agreement::Same => Ok(None),
            Agreement::Conflict { at, twin } => {
                Err(Flaw::Conflict { twin }.at(form.place(index, at)))
            }
            Agreement::Noisy { at, difference } => {
                self.average(numbers, form.width());
                Ok(Some((form.place(index, at), difference)))
            }
        }
    }

    /// Where only one copy of a point has a value, gives it to the others too.
    fn share(&self, numbers: &mut [f64], width: usize) {
        for to_twin in [true, false] {
            for (point, twin) in self.copies() {
                let (from, to) = if to_twin { (point, twin) } else { (twin, point) };
                if numbers[to * width].is_nan() {
                    numbers.copy_within(from * width..(from + 1) * width, to * width);
                }
            }
        }
    }

    /// Compares each copy with its earlier point. Each point has `width` numbers.
    fn agreement(&self, numbers: &[f64], width: usize) -> Agreement {
        let peak = numbers.iter().fold(0.0, |peak, number| number.abs().max(peak));
        let (mut largest, mut worst) = (0.0, (0, 0));
        let (mut as_copy, mut as_column) = (0.0, 0.0);
        for (point, twin) in self.copies() {
            for k in 0..width {
                let value = |point: usize| numbers[point * width + k];
                let difference = value(point) - value(twin);
                if difference.abs() > PACKING_NOISE * peak {
                    return Agreement::Conflict { at: point * width + k, twin };
                } else if difference.abs() > largest {
                    (largest, worst) = (difference.abs(), (point * width + k, twin));
                }
                // A last column that is mislabelled as the first lies one step west of it, and
                // so differs by a third of what its outer neighbours do.
                let one_step = (value(point - 1) - value(twin + 1)) / 3.0;
                as_copy += (difference / peak).powi(2);
                as_column += ((difference - one_step) / peak).powi(2);
            }
        }
        match worst {
            _ if largest <= SAME_VALUE * peak => Agreement::Same,
            // A mislabelled column must explain the differences clearly better than noise does.
            (at, twin) if 2.0 * as_column < as_copy => Agreement::Conflict { at, twin },
            (at, _) => Agreement::Noisy { at, difference: largest },
        }
    }

    /// Gives each distinct point the mean of all its values.
    fn average(&self, numbers: &mut [f64], width: usize) {
        let mut counts = BTreeMap::new();
        for (point, twin) in self.copies() {
            let count = counts.entry(twin).or_insert(1.0);
            *count += 1.0;
            for k in 0..width {
                let difference = numbers[point * width + k] - numbers[twin * width + k];
                numbers[twin * width + k] += difference / *count;
            }
        }
    }

    /// Moves the values of the distinct points to the front, and returns them.
    pub fn remove<'a>(&self, numbers: &'a mut [f64], width: usize) -> &'a mut [f64] {
        for (index, &point) in self.kept.iter().enumerate() {
            numbers.copy_within(point * width..(point + 1) * width, index * width);
        }
        &mut numbers[..self.kept.len() * width]
    }

    /// The index of a given point among the distinct ones.
    pub fn distinct_index(&self, point: usize) -> usize {
        self.distinct_index[point]
    }
}
