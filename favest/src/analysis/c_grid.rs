//! The decomposition of a field that comes from a C grid.

use super::{Analysis, Notice, Output};
use crate::error::Result;
use crate::fields::{Fields, FieldsMut};

/// As [`Analysis::helmholtz`]. For fields that were averaged onto the centres of a C grid,
/// `of_faces` has the [vorticity and the divergence](crate::front_end::FaceCalculus::derivatives)
/// of each. They take the place of finite differences, while harmonics have no use for them.
pub fn helmholtz_with_faces<'a>(
    analysis: &Analysis,
    fields: &Fields,
    of_faces: Option<&[Fields; 2]>,
    outputs: impl IntoIterator<Item = (Output, FieldsMut<'a>)>,
) -> Result<Vec<Notice>> {
    analysis.helmholtz_with_faces(fields, of_faces, outputs)
}
