//! Whole fields from an analysis: on other points, from their derivatives, and gradients.

use super::aliasing::Capacity;
use super::notice::{Notice, NoticeKind};
use super::pipeline::Domain;
use super::route::analyzer::Member;
use super::{Analysis, Missing, Output};
use crate::coefficients::Table;
use crate::engine::Expansion;
use crate::error::{Error, Result};
use crate::fields::{Fields, FieldsMut};
use std::f64::consts::PI;

/// A mean of this share of the root mean square is more than finite differences or packing leave.
const LARGE_MEAN: f64 = 0.05;

/// The outputs that determine each part of a wind, in the order of a vector's tables: first the
/// derivative, then the potential.
const SOURCES: [[Output; 2]; 2] =
    [[Output::Divergence, Output::VelocityPotential], [Output::Vorticity, Output::StreamFunction]];

/// Each of these writes one field into `out` for each that it is given, on
/// [`Options::points`](super::Options::points) or else on the input's positions, and returns the
/// batch's notices. Vectors in `out` may be east and north or Cartesian.
///
/// They fail as [`coefficients`](Self::coefficients) does, and for arrays of another size or kind.
/// `out` may then be partly written. Missing values give [missing results](super::Missing), and
/// only the gradient is defined in a region.
impl Analysis {
    /// Vector or scalar fields, up to [`degree_at_points`](Self::degree_at_points).
    pub fn regrid(&self, fields: &Fields, out: FieldsMut) -> Result<Vec<Notice>> {
        let (members, synthesis) = (self.for_points()?.members(fields)?, self.synthesis()?);
        let scalar = matches!(members.first(), Some(Member::Scalars(_)));
        let targets = synthesis.targets(out, members.len(), scalar)?;
        let capacity = Capacity::of_results(self)?;
        let done = self.synthesize(members, targets, |workspace, tables, target| {
            let field = Expansion::of(target.form().basis, tables);
            synthesis.evaluate_field(workspace, field, target.reborrow())?;
            Ok(capacity.and_then(|capacity| capacity.warning(tables)))
        });
        let (aliased, mut notices) = self.with_radial_note(fields, done)?;
        notices.extend(first_of_batch(aliased));
        Ok(notices)
    }

    /// The gradients of scalar fields, on a sphere of [`Options::radius`](super::Options::radius).
    pub fn gradient(&self, scalars: &Fields, out: FieldsMut) -> Result<Vec<Notice>> {
        self.check_band()?;
        if let Domain::Region(regional) = &self.domain {
            return regional.gradient(scalars, out, &self.options);
        }
        if let Domain::Ocean(ocean) = &self.domain {
            return ocean.gradient(scalars, out, &self.options);
        }
        let (members, synthesis) = (self.for_points()?.scalars(&[scalars])?, self.synthesis()?);
        let targets = synthesis.targets(out, members.len(), false)?;
        let done = self.synthesize(members, targets, |workspace, tables, target| {
            let curl_free = synthesis.gains.part_from(Output::VelocityPotential, &tables[0])?;
            let field = Expansion::Vector([Some(&curl_free), None]);
            synthesis.evaluate_field(workspace, field, target.reborrow())
        });
        done.map(|(_, notices)| notices)
    }

    /// The winds that have the given vorticity or stream function, and the given divergence or
    /// velocity potential. A part that nothing is given for is zero, with a note. In a
    /// [`Place`](super::Place), the components count the scalars in the order given.
    ///
    /// It also fails for no scalars, for other outputs than these four, and for two of one part.
    /// With [`Missing::Land`], it fails for a vorticity or a divergence that has holes.
    ///
    /// ```
    /// use favest::analysis::{Analysis, Options, Output};
    /// use favest::{Fields, FieldsMut, Rule};
    ///
    /// let (rule, options) = (Rule::gauss_legendre(8)?, Options::default());
    /// let vorticity: Vec<f64> = rule.points().map(|[_, _, z]| 40.0 * z / options.radius).collect();
    /// let mut wind = vec![[0.0_f64; 2]; rule.len()];
    /// let given = [(Output::Vorticity, Fields::scalar(&vorticity))];
    /// Analysis::new(&rule.clone().into(), &options)?.wind(given, FieldsMut::interleaved(&mut wind))?;
    /// assert!(rule.angles().zip(wind).all(|([_, t], [u, _])| (u - 20.0 * t.sin()).abs() < 1e-10));
    /// # Ok::<(), favest::Error>(())
    /// ```
    pub fn wind<'a>(
        &self,
        scalars: impl IntoIterator<Item = (Output, Fields<'a>)>,
        out: FieldsMut,
    ) -> Result<Vec<Notice>> {
        let (kinds, batches): (Vec<Output>, Vec<Fields>) = scalars.into_iter().unzip();
        let sources = sources_of_parts(&kinds)?;
        let members = self.for_points()?.scalars(&Vec::from_iter(&batches))?;
        let synthesis = self.synthesis()?;
        let targets = synthesis.targets(out, members.len(), false)?;
        let (means, mut notices) =
            self.synthesize(members, targets, |workspace, tables, target| {
                let part = |at: usize| synthesis.gains.part_from(kinds[at], &tables[at]);
                let [curl_free, div_free] = sources.map(|source| source.map(part).transpose());
                let parts = [curl_free?, div_free?];
                let field = Expansion::Vector(parts.each_ref().map(Option::as_ref));
                synthesis.evaluate_field(workspace, field, target.reborrow())?;
                Ok(kinds.iter().zip(tables).find_map(|(&kind, table)| large_mean(kind, table)))
            })?;
        let is_derivative = |kind: &Output| matches!(kind, Output::Vorticity | Output::Divergence);
        let tells_of_land = |notice: &Notice| {
            matches!(
                notice.kind,
                NoticeKind::Filled | NoticeKind::LeftOut | NoticeKind::AbsentPoints
            )
        };
        if self.options.missing == Some(Missing::Land)
            && kinds.iter().any(is_derivative)
            && notices.iter().chain(self.notices()).any(tells_of_land)
        {
            let message = "the vorticity and the divergence at sea do not determine the flow \
                           around the land; give the stream function and the velocity potential";
            return Err(Error::Unsuitable(message.into()));
        }
        notices.extend(first_of_batch(means));
        notices.extend(lacking_part(&kinds, sources));
        Ok(notices)
    }
}

/// A note if nothing is given for one of the two parts.
pub(super) fn lacking_part(kinds: &[Output], sources: [Option<usize>; 2]) -> Option<Notice> {
    let part = sources.iter().position(Option::is_none)?;
    let (given, absent) = (kinds[0].long_name(), SOURCES[part][0]);
    let message = format!("only the {given} is given, so the wind has no {absent}");
    Some(Notice::new(NoticeKind::ZeroPart, message))
}

/// The notice of the first field that has one.
fn first_of_batch(notices: Vec<Option<Notice>>) -> Option<Notice> {
    notices.into_iter().enumerate().find_map(|(field, notice)| Some(notice?.of_field(field)))
}

/// For the curl-free and the divergence-free part, which of the scalars gives it.
pub(super) fn sources_of_parts(kinds: &[Output]) -> Result<[Option<usize>; 2]> {
    let sources = SOURCES.map(|part| kinds.iter().position(|kind| part.contains(kind)));
    if kinds.is_empty() || sources.iter().flatten().count() != kinds.len() {
        let names: Vec<_> = kinds.iter().map(|kind| kind.name()).collect();
        let allowed =
            "vorticity or stream_function, divergence or velocity_potential, or one of each";
        return Err(Error::out_of_range("the list of a wind's scalars", names, allowed));
    }
    Ok(sources)
}

/// A warning if a vorticity or a divergence has a mean, which is impossible for a wind.
pub(super) fn large_mean(kind: Output, table: &Table) -> Option<Notice> {
    let constant = table.get(0, 0);
    let is_derivative = matches!(kind, Output::Vorticity | Output::Divergence);
    (is_derivative && constant.norm() > LARGE_MEAN * table.dot(table).sqrt()).then(|| {
        let mean = constant.re / (4.0 * PI).sqrt();
        let message = format!(
            "the {kind} has a global mean of {mean:.3e}, which no wind has; it is left out"
        );
        Notice::new(NoticeKind::GlobalMean, message)
    })
}
