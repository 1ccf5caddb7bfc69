//! The decomposition of currents with [land](super::Missing::Land).
//!
//! No one field on the globe gives all the outputs. Derivatives need a smooth continuation over
//! the land, since a jump at the coast would ring. Potentials need a field with no vorticity or
//! divergence of its own there. So a field with holes is analysed once for each that is asked for.

use super::route::analyzer::{Aim, Member};
use super::route::screening::OnLand;
use super::synthesis::Destination;
use super::{Analysis, Method, Notice, Output};
use crate::coefficients::Table;
use crate::engine::Precision;
use crate::error::Result;
use crate::methods::missing::{Holes, Maskable};
use crate::plan::Workspace;
use std::array::from_fn;

/// The outputs that take the smooth continuation. The divergence-free part is that less the
/// curl-free part, so that the two add up to the current right up to the coast. A fit
/// that leaves out the land is slow, so there only the first two take it.
const SMOOTH: [Output; 4] =
    [Output::Vorticity, Output::Divergence, Output::UDivFree, Output::VDivFree];

impl Analysis {
    /// As [`helmholtz`](Self::helmholtz), on the globe.
    pub(super) fn helmholtz_with_land(
        &self,
        members: Vec<Member>,
        destinations: Vec<Destination>,
    ) -> Result<Vec<Notice>> {
        let (analyzer, synthesis) = (self.for_points()?, self.synthesis()?);
        let degree = analyzer.plan().degree();
        let is_asked =
            |output: &Output| destinations.iter().any(|arrays| arrays[*output as usize].is_some());
        let smooth = if self.method() == Method::Fit { &SMOOTH[..2] } else { &SMOOTH };
        let needs_smooth = smooth.iter().any(is_asked);
        let needs_split = Output::ALL[Output::StreamFunction as usize..].iter().any(is_asked);
        let first = if needs_smooth { OnLand::Smooth } else { OnLand::Gradient };
        let targets = members.clone().into_iter().zip(destinations).enumerate();
        let jobs = members.into_iter().zip(targets);
        let (more, mut notices) = analyzer.each(
            jobs,
            Aim::new(first, Precision::Double),
            &self.options,
            |workspace, tables, job, holes| {
                let (index, (member, mut target)) = job;
                if holes.is_some_and(Holes::is_everywhere) {
                    return target.mark(&|_| true).map(|()| Vec::new());
                }
                let (mut split, mut notices) = (None, Vec::new());
                if holes.is_some() && needs_smooth && needs_split {
                    let both = split.insert([Table::zeros(degree)?, Table::zeros(degree)?]);
                    notices =
                        analyzer.split_again(workspace, index, &member, both, &self.options)?;
                }
                self.keep_band(tables)?;
                split.as_mut().map(|split| self.keep_band(split)).transpose()?;
                let mut write = |workspace: &mut Workspace| {
                    let mut arrays =
                        target.each_mut().map(|array| array.as_mut().map(|a| a.reborrow()));
                    let Some(split) = &split else {
                        return synthesis.write_outputs(workspace, tables, arrays);
                    };
                    let of_split =
                        from_fn(|k| arrays[k].take_if(|_| !smooth.contains(&Output::ALL[k])));
                    synthesis.write_outputs(workspace, split, of_split)?;
                    synthesis.write_rest(workspace, tables, &split[0], arrays)
                };
                match self.needs_second_plan()? {
                    true => synthesis.plan().with_workspace(|own| write(own)),
                    false => write(workspace),
                }?;
                holes.map(|holes| self.mark(holes, &mut target)).transpose()?;
                Ok(notices)
            },
        )?;
        notices.extend(more.into_iter().flatten());
        Ok(notices)
    }
}
