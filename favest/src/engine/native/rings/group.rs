//! What the plan keeps for the Fourier stage of each group of rings.

use super::transpose::GROUP;
use crate::engine::native::fft::LaneFft;
use crate::engine::native::legendre::{Legendre, TILE};
use crate::rule::Ring;
use num_complex::Complex64;
use rustfft::{Fft, FftPlanner};
use std::collections::HashMap;
use std::sync::Arc;

/// Longer rings are transformed one by one, as a group of them would take more than 4 MB.
const LONGEST_ABREAST: usize = 1 << 15;

/// One number for each ring of a group.
#[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C, align(64))]
pub(super) struct Abreast(pub [f64; GROUP]);

pub(super) struct Group {
    pub side: usize,
    /// Its first lane on that side.
    pub first: usize,
    pub ffts: Ffts,
    /// The real and imaginary parts of `exp(imφ_0)` for each order, unless all rings start at 0.
    pub shifts: Option<Arc<[[Abreast; 2]]>>,
}

pub(super) enum Ffts {
    /// The rings have one length, and each takes a lane.
    Abreast(Arc<LaneFft>),
    /// A forward FFT for each ring. A group without rings has none.
    Apart([Option<Arc<dyn Fft<f64>>>; GROUP]),
}

/// The groups of every side in turn. They share their tables where they can.
pub(super) fn groups(
    legendre: &Legendre,
    rings: &[Ring],
    reach: impl Fn(usize) -> usize,
) -> Vec<Group> {
    let (mut planner, mut abreast, mut shifts) =
        (FftPlanner::new(), HashMap::new(), HashMap::new());
    let mut groups = Vec::new();
    for side in 0..legendre.sides() {
        for (number, lanes) in legendre.rings(side).as_chunks::<GROUP>().0.iter().enumerate() {
            let lanes = lanes.map(|ring| ring.map(|ring| rings[ring]));
            let mut lengths = lanes.iter().flatten().map(|ring| ring.len);
            let ffts = match lengths.next() {
                Some(len) if len <= LONGEST_ABREAST && lengths.all(|other| other == len) => {
                    let new = || Arc::new(LaneFft::new(len));
                    Ffts::Abreast(abreast.entry(len).or_insert_with(new).clone())
                }
                _ => Ffts::Apart(lanes.map(|ring| Some(planner.plan_fft_forward(ring?.len)))),
            };
            let starts = lanes.map(|ring| ring.map_or(0.0, |ring| ring.first_longitude));
            let shifts = (starts != [0.0; GROUP]).then(|| {
                let orders = reach(side) * TILE;
                let key = starts.map(f64::to_bits);
                let known = shifts.get(&key).filter(|known: &&Arc<[_]>| known.len() >= orders);
                let table = known.cloned().unwrap_or_else(|| waves(starts, orders));
                shifts.insert(key, table.clone());
                table
            });
            groups.push(Group { side, first: number * GROUP, ffts, shifts });
        }
    }
    groups
}

fn waves(starts: [f64; GROUP], orders: usize) -> Arc<[[Abreast; 2]]> {
    let lanes = starts.map(|start| {
        let mut values = vec![Complex64::ZERO; orders];
        fill_waves(&mut values, 0.0, start);
        values
    });
    let part = |m: usize, part: fn(Complex64) -> f64| Abreast(lanes.each_ref().map(|l| part(l[m])));
    (0..orders).map(|m| [part(m, |z| z.re), part(m, |z| z.im)]).collect()
}

/// Writes `exp(i(first + j·step))`. Products of two short tables are accurate to rounding, and need
/// far fewer sines.
pub(super) fn fill_waves(values: &mut [Complex64], first: f64, step: f64) {
    let run = values.len().isqrt();
    let near: Vec<_> = (0..run).map(|j| Complex64::cis(j as f64 * step)).collect();
    for (index, values) in values.chunks_mut(run).enumerate() {
        let far = Complex64::cis(first + (index * run) as f64 * step);
        values.iter_mut().zip(&near).for_each(|(value, near)| *value = far * near);
    }
}
