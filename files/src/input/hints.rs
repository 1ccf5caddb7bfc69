//! What the user says of a file's positions and directions, and the geometry that the caller lends.

use std::rc::Rc;

/// The user's answers for the cases in which a file alone is ambiguous.
#[derive(Clone, Default)]
pub struct Hints {
    /// The names of the latitude and the longitude.
    pub positions: Option<[String; 2]>,
    /// Which way the two components point.
    pub components: Option<Directions>,
    /// Whether the latitude comes before the longitude among unnamed axes of equal length.
    pub latitude_first: Option<bool>,
    /// The columns of a text file that split its rows into slices. An empty list makes one field
    /// of them, and of positions that change along an axis such as time.
    pub slices_by: Option<Vec<String>>,
    /// The indices that [`Reader::select`](super::Reader::select) will be given, in order.
    pub slices: Vec<(Option<String>, usize)>,
    /// Whether the second of two variables may lie on a grid of its own. The caller must then
    /// heed [`Reader::staggered`](super::Reader::staggered).
    pub staggered: bool,
    /// Without it, files whose positions or directions must be computed are refused.
    pub geometry: Option<Rc<dyn Geometry>>,
}

/// Which way the two components of a vector point.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Directions {
    /// To the east and to the north.
    EastNorth,
    /// Along the grid's x axis, and a quarter turn to the left of it.
    Grid,
    /// Along the grid's x axis, and a quarter turn to the right of it.
    MirroredGrid,
}

/// A result of the [`Geometry`], or a message.
pub type Computed<T> = Result<T, String>;

/// Replaces the components of one slice along x and y by those to the east and north.
pub type Rotation = Box<dyn Fn(&mut [f64], &mut [f64]) -> Computed<()>>;

/// The mathematics that reading needs. It is the library's, which depends on this crate and so
/// cannot be called from here. Points are longitude and latitude in degrees, and a `shape` is the
/// rows and columns of each of a grid's panels.
pub trait Geometry {
    /// The centres of all HEALPix cells.
    fn healpix(&self, nside: usize, nested: bool) -> Computed<Vec<[f64; 2]>>;

    /// The true position of a point about a rotated pole. The pole is given by its latitude, its
    /// longitude, and the grid's longitude of the true pole.
    fn true_position(&self, pole: [f64; 3], point: [f64; 2]) -> [f64; 2];

    /// Whether the row index grows to the left of the column index, if the grid is orthogonal.
    fn is_right_handed(&self, points: &[[f64; 2]], shape: [usize; 2]) -> Computed<Option<bool>>;

    /// The rotation for an x axis along which the index of `axis`, 0 or 1, grows.
    fn rotation_along(
        &self,
        points: &[[f64; 2]],
        shape: [usize; 2],
        axis: usize,
    ) -> Computed<Rotation>;

    /// The rotation for an x axis at these angles, in radians anticlockwise from east.
    fn rotation_by(&self, angles: &[f64]) -> Rotation;
}

impl Hints {
    pub(super) fn geometry(&self) -> crate::Result<&dyn Geometry> {
        let cause = "the grid's geometry must be computed, but this reader was opened without a way to compute it";
        self.geometry.as_deref().ok_or_else(|| crate::Error::new(cause))
    }
}
