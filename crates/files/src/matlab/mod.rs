//! The arrays of a `.mat` file, and the Matlab package's own: `T`, `x`, `w`, `F1` and `F2`.

mod hdf5;

use std::fs::File;
use std::io::{BufRead, BufReader, Write};

use favest_io::{Budget, Precision, Result, element_count, fail, shape_text};
use favest_mat::{self as mat, Variable};
use favest_meaning::array::{Array, Dimension, Parts};
use favest_meaning::layout::sites::{harmonic, harmonic_count};
use favest_meaning::vocabulary::names::{CARTESIAN, COEFFICIENTS, Synonyms};
use favest_meaning::vocabulary::positions::{POSITION, RADIANS, WEIGHT};

/// The Matlab package's names of the curl-free and the divergence-free coefficients.
pub(crate) const TABLES: [[&str; 2]; 2] = [["F1", "alm"], ["F2", "blm"]];

pub(crate) fn read(mut file: BufReader<File>, limit: u64) -> Result<Vec<Array>> {
    let labels = match mat::is_ours(file.fill_buf()?) {
        true => mat::labels::read(&mut file)?,
        false => Vec::new(),
    };
    // Rearranging a variable takes a second copy of it.
    let variables = match mat::is_version_7_3(file.fill_buf()?) {
        true => hdf5::read(file.into_inner(), limit / 2)?,
        false => mat::read(file, limit / 2)?,
    };
    let is_packed = |v: &Variable| matches!(v.shape[..], [2 | 3, _] | [_, 2 | 3]);
    // Where both are there, `x` has the angles and `X` is a copy in another form.
    let points =
        ["x", "X"].into_iter().find(|&n| variables.iter().any(|v| v.name == n && is_packed(v)));
    let has_triple =
        ["y", "z"].iter().all(|n| variables.iter().any(|v| v.name.eq_ignore_ascii_case(n)));
    let points = points.filter(|_| !has_triple);
    let mut arrays = Vec::new();
    for variable in variables {
        let name = variable.name.clone();
        let found = match (name.as_str(), TABLES.iter().position(|names| names.contains(&&*name))) {
            (_, Some(which)) => vec![coefficients(variable, COEFFICIENTS[which][0])?],
            ("T", _) if points.is_some() || has_triple => components(parts(variable), &CARTESIAN),
            ("x" | "X", _) if points == Some(&name) => match variable.shape[..] {
                [2, _] => components(parts(variable), &RADIANS),
                [3, _] | [_, 3] => components(parts(variable), &POSITION),
                _ => components(parts(variable), &RADIANS),
            },
            ("x" | "X", _) if points.is_some() => continue,
            ("w", _) if points.is_some() => {
                vec![vector(parts(variable)).map(|w| w.renamed(WEIGHT[0]))]
            }
            _ => vec![vector(parts(variable))],
        };
        arrays.extend(found.iter().flat_map(Parts::split));
    }
    for (name, labels) in labels {
        let is_axis = |array: &&mut Array| {
            mat::labels::name_of(&array.name) == name && array.shape() == [labels.len()]
        };
        if let Some(axis) = arrays.iter_mut().find(is_axis) {
            *axis = Array::of_labels(&axis.name, axis.dimensions.clone(), labels);
        }
    }
    Ok(arrays)
}

fn parts(Variable { name, mut shape, re, im }: Variable) -> Parts {
    shape.reverse();
    let array = |values| Array::in_memory(&name, Dimension::unnamed(&shape), values).reversed();
    Parts { re: array(re), im: im.map(array) }
}

/// Matlab has no arrays of one dimension: a row or a column stands for one.
fn vector(parts: Parts) -> Parts {
    match parts.re.shape()[..] {
        [1, _] => parts.map(|array| array.at(0, 0)),
        [_, 1] => parts.map(|array| array.at(1, 0)),
        _ => parts,
    }
}

/// The rows of an array under these names, or else its columns.
fn components(parts: Parts, names: &[Synonyms]) -> Vec<Parts> {
    let Some(axis) = parts.re.shape()[..2].iter().position(|&len| len == names.len()) else {
        return vec![parts];
    };
    // The points come before the slices here, and after them everywhere else.
    let rank = parts.re.dimensions.len() - 1;
    let order: Vec<usize> = (1..rank).chain([0]).collect();
    let component =
        |array: &Array, k: usize| array.at(axis, k).transposed(&order).renamed(names[k][0]);
    (0..names.len()).map(|k| parts.map(|array| component(array, k))).collect()
}

/// Where a harmonic lies in a column-major (2L+1)×L table.
fn table_index(index: usize, degree: usize) -> usize {
    let (l, m) = harmonic(index);
    favest::front_end::matlab_index(degree, l, m)
}

/// Tables of coefficients as lists, with the slices first.
fn coefficients(variable: Variable, new_name: &str) -> Result<Parts> {
    let Variable { name, shape, re, im } = variable;
    let (rows, degree) = (shape[0], shape[1]);
    if degree == 0 || rows % 2 == 0 || rows / 2 != degree {
        fail!("{name} is {}, but coefficients of degree L are (2L+1)×L", shape_text(&shape));
    }
    let count = harmonic_count(degree);
    let list = |mut tables: Vec<f64>| {
        let mut values = Vec::new();
        for table in tables.chunks_mut(rows * degree) {
            values.extend((0..count).map(|k| std::mem::take(&mut table[table_index(k, degree)])));
            if let Some(k) = table.iter().position(|&value| value != 0.0) {
                fail!(
                    "{name}({},{}) is not zero, but its order exceeds its degree; \
                     order m belongs in row L+1+m and degree l in column l",
                    k % rows + 1,
                    k / rows + 1
                );
            }
        }
        Ok(values)
    };
    let shape = [&[count], &shape[2..]].concat();
    let order: Vec<usize> = (1..shape.len()).chain([0]).collect();
    let lists =
        Variable { name: new_name.into(), shape, re: list(re)?, im: im.map(list).transpose()? };
    Ok(parts(lists).map(|array| array.transposed(&order)))
}

/// Fails unless `count` arrays of this shape fit the format, and the memory in which they are built.
pub(crate) fn check_size(shape: &[usize], count: usize, limit: u64) -> Result<()> {
    // The doubles in 2 GiB, less room for the header of a variable.
    const MOST_VALUES: usize = (1 << 28) - 64;
    if element_count(shape)? >= MOST_VALUES {
        fail!("a MAT-file cannot hold more than 2 GiB in one variable; write .npz or .nc instead");
    }
    match Budget(limit).charge(shape, 8 * (count + 1)) {
        Ok(_) => Ok(()),
        Err(_) => fail!(
            "a MAT-file is put together in memory, and this one would not fit; write .npz or .nc instead"
        ),
    }
}

/// Writes arrays with their shapes. Those of [`TABLES`] come as lists, with the slices first.
pub(crate) fn write(out: &mut dyn Write, arrays: &[Parts]) -> Result<()> {
    let variables =
        arrays.iter().map(|parts| match TABLES.iter().any(|names| names[0] == parts.re.name) {
            true => table(parts),
            false => variable(parts),
        });
    let is_single = arrays.iter().map(|parts| parts.re.precision == Precision::Single);
    mat::write_classes(&mut *out, variables.collect::<Result<Vec<_>>>()?.iter().zip(is_single))?;
    for Parts { re: axis, .. } in arrays.iter().filter(|parts| !parts.re.labels.is_empty()) {
        let name = mat::labels::name_of(&axis.name);
        if arrays.iter().any(|other| other.re.name == name) {
            fail!(
                "the labels of {} need the name {name}, which is taken; write .npz or .nc instead",
                axis.name
            );
        }
        mat::labels::write(out, &axis.name, &axis.labels)?;
    }
    Ok(())
}

fn variable(Parts { re, im }: &Parts) -> Result<Variable> {
    let column_major = |array: &Array| {
        let mut values = Vec::with_capacity(array.shape().iter().product());
        let append = |block: &[f64]| {
            values.extend(block);
            Ok(())
        };
        array.reversed().for_each_block(append).map(|()| values)
    };
    let mut shape = re.shape();
    while shape.len() < 2 {
        shape.insert(0, 1);
    }
    let (name, im) = (re.name.clone(), im.as_ref().map(column_major).transpose()?);
    Ok(Variable { name, shape, re: column_major(re)?, im })
}

fn table(lists: &Parts) -> Result<Variable> {
    let mut slices = lists.re.shape();
    let count = slices.pop().unwrap_or(0);
    let degree = count.isqrt();
    let order: Vec<usize> = [slices.len()].into_iter().chain(0..slices.len()).collect();
    let Variable { name, re, im, .. } = variable(&lists.map(|array| array.transposed(&order)))?;
    let shape = [&[2 * degree + 1, degree], &slices[..]].concat();
    let spread = |lists: Vec<f64>| {
        let mut tables = vec![0.0; shape.iter().product()];
        for (table, list) in tables.chunks_mut(shape[0] * degree).zip(lists.chunks(count)) {
            (0..count).for_each(|k| table[table_index(k, degree)] = list[k]);
        }
        tables
    };
    Ok(Variable { name, re: spread(re), im: im.map(spread), shape })
}
