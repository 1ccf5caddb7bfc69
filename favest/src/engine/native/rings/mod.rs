//! The route for ring grids: a Legendre sum for each order, and an FFT along each ring.

mod fourier;
mod group;
mod modes;
mod order;
mod stages;
mod transpose;

use super::buffer::{Buffer, WHAT};
use super::legendre::{Correction, Legendre, TILE};
use super::simd::{Isa, LANES};
use super::values::{for_each_part, parts};
use crate::coefficients::Table;
use crate::engine::{Expansion, Precision, Precomputed, Transform, Weights};
use crate::error::Result;
use crate::fields::{Field, FieldMut};
use crate::memory;
use crate::process::cached;
use crate::rule::{Grid, Reweighting, Ring, Rings, Rule};
use crate::workers::Workers;
use group::Group;
use order::{Shuffle, Staging};
use stages::Stages;
use std::collections::BTreeSet;
use std::sync::{Arc, OnceLock};

/// The tables that all workspaces of a plan share.
pub(super) struct RingTables {
    isa: Isa,
    rule: Rule,
    legendre: Legendre,
    rings: Vec<Ring>,
    groups: Vec<Group>,
    /// `None` if the caller's points are already in ring order.
    shuffle: Option<Shuffle>,
    /// The weight of each point in ring order, if the rule is a list with weights.
    weights: Option<Vec<f64>>,
    /// Whether each southern ring is the mirror image of a northern one, weights included.
    mirrored: bool,
    /// Made by the first exact analysis.
    correction: OnceLock<Correction>,
}

impl RingTables {
    pub fn new(
        isa: Isa,
        rule: &Rule,
        rings: &Rings,
        [degree, order]: [usize; 2],
        workers: &Workers,
    ) -> Result<Self> {
        let own_weights = rule.rings().is_none() && rule.has_weights();
        let per_point = 8 * usize::from(own_weights) + 24 * usize::from(rings.slots.is_some());
        memory::require(WHAT, rule.len() * per_point + bytes(&rings.rings, degree, workers))?;
        let weights = own_weights.then(|| {
            let mut weights = vec![0.0; rule.len()];
            (0..rule.len()).for_each(|index| weights[rings.slot(index)] = rule.weight(index));
            weights
        });
        let shuffle = Shuffle::new(rings);
        let latitudes: Vec<_> = rings.rings.iter().map(|ring| ring.latitude).collect();
        let legendre = Legendre::new(isa, [degree, order], &latitudes, workers);
        let mirrored = !own_weights && is_mirrored(&legendre, &rings.rings);
        // An exact analysis may read further than a side's reach.
        let reach =
            |side| if rule.needs_reweighting() { legendre.tiles() } else { legendre.reach(side) };
        let (groups, rings) = (group::groups(&legendre, &rings.rings, reach), rings.rings.clone());
        let (rule, correction) = (rule.clone(), OnceLock::new());
        Ok(RingTables {
            isa,
            rule,
            legendre,
            rings,
            groups,
            shuffle,
            weights,
            mirrored,
            correction,
        })
    }
}

/// An upper estimate of the bytes of the tables and one workspace: the Legendre tables, the
/// patches and their shifts, an FFT plan for each length of ring, and each thread's scratch space.
fn bytes(rings: &[Ring], degree: usize, workers: &Workers) -> usize {
    let northern = rings.iter().filter(|ring| ring.latitude.cos >= 0.0).count();
    let pairs = northern.max(rings.len() - northern);
    let longest = rings.iter().map(|ring| ring.len).max().unwrap_or(0);
    let lengths: BTreeSet<usize> = rings.iter().map(|ring| ring.len).collect();
    let ffts = 100 * lengths.iter().sum::<usize>();
    let scratch = workers.count() * (160 * longest + 600 * longest.min(1 << 15) + 900 * degree);
    Legendre::bytes(degree, pairs)
        + if rings.iter().all(|ring| ring.first_longitude == rings[0].first_longitude) {
            64
        } else {
            96
        } * (pairs + 2 * LANES)
            * (degree + TILE)
        + ffts
        + scratch
}

fn is_mirrored(legendre: &Legendre, rings: &[Ring]) -> bool {
    let shape = |ring: usize| (rings[ring].len, rings[ring].first_longitude, rings[ring].weight);
    (0..legendre.sides()).step_by(2).all(|north| {
        let mut lanes = legendre.rings(north).iter().zip(legendre.rings(north + 1));
        lanes.all(|(north, south)| south.is_none() || north.map(shape) == south.map(shape))
    })
}

impl Precomputed for RingTables {
    fn transform(self: Arc<Self>, _: &Workers) -> Result<Box<dyn Transform>> {
        let patches = Buffer::new(self.legendre.tiles() * self.legendre.sides())?;
        Ok(Box::new(RingRoute {
            tables: self,
            stages: Stages::new(patches),
            staging: Staging::default(),
        }))
    }
}

struct RingRoute {
    tables: Arc<RingTables>,
    stages: Stages,
    staging: Staging,
}

impl Transform for RingRoute {
    fn forward(
        &mut self,
        workers: &Workers,
        field: Field,
        (weights, precision): (Weights, Precision),
        out: &mut [Table],
    ) -> Result<()> {
        let tables = &*self.tables;
        let field = match &tables.shuffle {
            Some(shuffle) => shuffle.read(workers, &mut self.staging, field)?,
            None => field,
        };
        let make = || {
            let reweighting = Reweighting::new(&tables.rule, tables.legendre.degree(), workers)?;
            let is_regular = !matches!(tables.rule.grid(), Some(Grid::OtherLatitudes { .. }));
            Ok(Correction::new(&tables.legendre, &reweighting, is_regular))
        };
        let correction =
            (weights == Weights::Exact).then(|| cached(&tables.correction, make)).transpose()?;
        for part in parts(field.form()) {
            self.stages.analyze(
                tables,
                workers,
                (field, part),
                (weights, correction, precision),
                out,
            );
        }
        Ok(())
    }

    fn adjoint(&mut self, workers: &Workers, expansion: Expansion, field: FieldMut) -> Result<()> {
        let (tables, single) = (&*self.tables, field.is_single());
        let mut fill = |mut field: FieldMut| {
            for_each_part(expansion, field.form(), |expansion, part| {
                self.stages.synthesize(
                    tables,
                    workers,
                    (expansion, single),
                    (field.reborrow(), part),
                )
            })
        };
        match &tables.shuffle {
            Some(shuffle) => shuffle.write(workers, &mut self.staging, field, fill),
            None => fill(field),
        }
    }
}
