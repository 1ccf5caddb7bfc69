//! Which file has each combination of the joined axes. Exactly one must.

use std::path::PathBuf;

use favest_io::{Budget, Result, element_count, fail};

use super::axis::SharedAxis;
use crate::array::{row_major_strides, unravel};

pub(super) struct Arrangement {
    pub paths: Vec<PathBuf>,
    pub axes: Vec<SharedAxis>,
    /// For each axis and file, the index on the axis of each of the file's entries.
    pub indices: Vec<Vec<Vec<usize>>>,
    /// For each combination in row-major order its file, and its number among that file's own.
    cells: Vec<(usize, usize)>,
}

impl Arrangement {
    /// Fails if two files overlap, or if no file has some combination.
    pub fn new(
        paths: Vec<PathBuf>,
        axes: Vec<SharedAxis>,
        indices: Vec<Vec<Vec<usize>>>,
        mut budget: Budget,
    ) -> Result<Self> {
        let mut this = Self { paths, axes, indices, cells: Vec::new() };
        let shape = this.shape();
        let (count, strides) = (element_count(&shape)?, row_major_strides(shape.iter().copied()));
        let mut cells = Vec::new();
        for file in 0..this.paths.len() {
            let own = this.shape_of(file);
            for number in 0..budget.charge(&own, 5 * size_of::<usize>())? {
                let steps = unravel(number, &own).into_iter().zip(&this.indices).zip(&strides);
                let cell: usize = steps.map(|((k, all), stride)| all[file][k] * stride).sum();
                cells.push((cell, file, number));
            }
        }
        cells.sort_unstable();
        let path = |file: usize| this.paths[file].display();
        if let Some([(cell, a, _), (_, b, _)]) = cells.windows(2).find(|two| two[0].0 == two[1].0) {
            if shape.is_empty() {
                fail!(
                    Conflict: "{} and {} overlap: they hold the same variables, and no time, level, \
                     member or tile tells them apart; leave one out, or give each such a coordinate",
                    path(*a),
                    path(*b)
                );
            }
            let place = this.shown(*cell);
            if a == b {
                fail!(Conflict: "{} has {place} twice, so it cannot be joined; remove one", path(*a));
            }
            fail!(
                Conflict: "{} and {} overlap, since both have {place}; remove it from one",
                path(*a),
                path(*b)
            );
        }
        if cells.len() < count {
            let gap = (0..cells.len()).find(|&k| cells[k].0 != k).unwrap_or(cells.len());
            let having = |(axis, k): (usize, usize)| {
                let file = this.indices[axis].iter().position(|own| own.contains(&k)).unwrap_or(0);
                let axis = &this.axes[axis];
                format!("{} has {}", path(file), axis.shown(&axis.entries[k]))
            };
            let having: Vec<_> = unravel(gap, &shape).into_iter().enumerate().map(having).collect();
            fail!(
                Absent: "{}, but no file has these together; add that file, or leave some out",
                having.join(" and ")
            );
        }
        this.cells = cells.into_iter().map(|(_, file, number)| (file, number)).collect();
        Ok(this)
    }

    fn shape(&self) -> Vec<usize> {
        self.axes.iter().map(|axis| axis.entries.len()).collect()
    }

    fn shape_of(&self, file: usize) -> Vec<usize> {
        self.indices.iter().map(|all| all[file].len()).collect()
    }

    fn shown(&self, cell: usize) -> String {
        let entries = self.axes.iter().zip(unravel(cell, &self.shape()));
        entries.map(|(axis, k)| axis.shown(&axis.entries[k])).collect::<Vec<_>>().join(", ")
    }

    /// The file that has these indices on the axes, and their indices in that file.
    pub fn find(&self, index: &[usize]) -> (usize, Vec<usize>) {
        let cell = self.axes.iter().zip(index).fold(0, |at, (axis, k)| at * axis.entries.len() + k);
        let (file, number) = self.cells[cell];
        (file, unravel(number, &self.shape_of(file)))
    }
}
