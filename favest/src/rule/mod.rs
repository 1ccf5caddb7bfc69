//! Points on the sphere, with or without quadrature weights.

mod describe;
mod gauss;
mod grid;
mod highest_degree;
mod list;
mod low_rank;
mod meridian;
mod nested;
mod other_latitudes;
mod recognize;
mod reduced;
mod reweighting;
mod rings;
mod womersley;

pub use grid::Grid;
pub(crate) use low_rank::{Mode, Reweighting};
pub(crate) use other_latitudes::reaches_poles;
pub(crate) use rings::{Latitude, Ring, Rings};

use crate::error::Result;
use crate::frame::Frame;
use list::List;
use std::path::Path;
use std::sync::Arc;

/// Where a field is sampled: points of the unit sphere, and the weights of the forward transform.
///
/// Grids run from north to south, with longitude fastest and starting at 0, and their weights sum
/// to 4π. They store no points, so they cost almost no memory. Cloning any rule is cheap.
///
/// Every constructor fails for an empty rule, past [`MAX_POINTS`](crate::MAX_POINTS) and past
/// memory.
///
/// ```
/// let rule = favest::Rule::gauss_legendre(30)?;
/// assert_eq!(rule.len(), 31 * 62);
/// let area: f64 = rule.weights().into_iter().flatten().sum();
/// assert!((area - 4.0 * std::f64::consts::PI).abs() < 1e-12);
/// # Ok::<(), favest::Error>(())
/// ```
#[derive(Clone)]
pub struct Rule {
    nodes: Arc<Nodes>,
    grid: Option<Grid>,
}

enum Nodes {
    Rings(Rings),
    List(List),
}

impl Rule {
    /// Any points and weights. Points within 1e-5 of the unit sphere, such as those rounded to
    /// single precision, are moved onto it.
    ///
    /// Fails for unequal lengths, a point off the sphere or a value that is not finite.
    pub fn new(points: Vec<[f64; 3]>, weights: Vec<f64>) -> Result<Self> {
        List::from_points(points, Some(weights)).map(Self::of_list)
    }

    /// Points without weights, for the adjoint and for [`fit`](crate::fit()).
    pub fn from_points(points: Vec<[f64; 3]>) -> Result<Self> {
        List::from_points(points, None).map(Self::of_list)
    }

    /// Points as `[longitude, colatitude]` in radians. At a pole, the longitude says which way
    /// east and north are.
    ///
    /// Fails for a colatitude outside `[0, π]`, and as [`new`](Self::new) does.
    pub fn from_angles(angles: &[[f64; 2]], weights: Option<Vec<f64>>) -> Result<Self> {
        List::from_angles(angles, weights).map(Self::of_list)
    }

    /// The paper's rule for `degree` L: L+1 Gauss–Legendre rings of 2L+2 points.
    pub fn gauss_legendre(degree: usize) -> Result<Self> {
        crate::limits::check_degree(degree)?;
        Self::gauss_legendre_grid(degree + 1, 2 * degree + 2)
    }

    /// A Gaussian grid of any size.
    pub fn gauss_legendre_grid(latitudes: usize, longitudes: usize) -> Result<Self> {
        Self::of_grid(Grid::GaussLegendre { latitudes, longitudes })
    }

    /// A regular grid from pole to pole, with Clenshaw–Curtis weights.
    pub fn regular(latitudes: usize, longitudes: usize) -> Result<Self> {
        Self::of_grid(Grid::Regular { latitudes, longitudes })
    }

    /// A regular grid that starts half a step from the poles, with Fejér's weights.
    pub fn regular_without_poles(latitudes: usize, longitudes: usize) -> Result<Self> {
        Self::of_grid(Grid::RegularWithoutPoles { latitudes, longitudes })
    }

    /// A reduced Gaussian grid, from the number of points on each ring from north to south.
    ///
    /// Its short rings cannot tell high orders apart, so its
    /// [resolved degree](Self::resolved_degree) is the highest at which that error is below 1e-9.
    pub fn reduced_gaussian(lengths: &[usize]) -> Result<Self> {
        let (grid, rings) = reduced::grid(lengths)?;
        Ok(Rule { nodes: Arc::new(Nodes::Rings(rings)), grid: Some(grid) })
    }

    /// ECMWF's octahedral grid O`n`: `n` Gaussian rings in each hemisphere, with 20 points on the
    /// first and 4 more on each next one. It resolves degree `n - 1` at least.
    pub fn octahedral(n: usize) -> Result<Self> {
        crate::limits::check_range(
            "the number of rings in a hemisphere",
            n,
            1..=grid::MAX_LATITUDES / 2,
        )?;
        let lengths = (0..n).chain((0..n).rev()).map(|ring| 20 + 4 * ring);
        Self::reduced_gaussian(&lengths.collect::<Vec<_>>())
    }

    /// The 12·nside² HEALPix centres in ring order. Their equal weights are exact for no degree.
    pub fn healpix(nside: usize) -> Result<Self> {
        Self::of_grid(Grid::Healpix { nside })
    }

    /// HEALPix in nested order. Fails unless `nside` is a power of two.
    pub fn healpix_nested(nside: usize) -> Result<Self> {
        let grid = Grid::Healpix { nside };
        let mut rings = grid.rings()?;
        rings.slots = Some(nested::ring_indices(nside, &rings.rings)?);
        Ok(Rule { nodes: Arc::new(Nodes::Rings(rings)), grid: Some(grid) })
    }

    /// One of Womersley's designs, with equal weights: his text files of `x y z` lines or, with
    /// the feature `mat`, the Matlab package's `.mat` files.
    ///
    /// Fails, naming the line, if the file is anything else or is cut short.
    pub fn read_design(path: impl AsRef<Path>) -> Result<Self> {
        womersley::read(path.as_ref()).map(Self::of_list)
    }

    /// The known global grid that these points are, if any: with its exact nodes and its own
    /// weights, but in this rule's order.
    ///
    /// The points may come in any order and start at any longitude. Their coordinates may be
    /// rounded, by up to 0.05° and a tenth of the grid's spacing. None may be repeated. Rings at
    /// [other latitudes](Grid::OtherLatitudes) are moved by at most 0.001°.
    pub fn recognize(&self) -> Option<Rule> {
        match &*self.nodes {
            Nodes::Rings(_) => Some(self.clone()),
            Nodes::List(list) => recognize::known_grid(list).map(|(grid, rings)| Rule {
                nodes: Arc::new(Nodes::Rings(rings)),
                grid: Some(grid),
            }),
        }
    }

    /// [`recognize`](Self::recognize) for the two axes of a grid, in degrees, with longitude
    /// running fastest. It makes no list of the points.
    pub(crate) fn recognize_axes(latitudes: &[f64], longitudes: &[f64]) -> Option<Rule> {
        let colatitudes: Vec<f64> = latitudes.iter().map(|lat| (90.0 - lat).to_radians()).collect();
        let longitudes: Vec<f64> = longitudes.iter().map(|lon| lon.to_radians()).collect();
        let (grid, rings) = recognize::known_axes(&colatitudes, &longitudes)?;
        Some(Rule { nodes: Arc::new(Nodes::Rings(rings)), grid: Some(grid) })
    }

    fn of_list(list: List) -> Self {
        Rule { nodes: Arc::new(Nodes::List(list)), grid: None }
    }

    fn of_grid(grid: Grid) -> Result<Self> {
        Ok(Rule { nodes: Arc::new(Nodes::Rings(grid.rings()?)), grid: Some(grid) })
    }

    /// The number of points, which is never zero.
    #[allow(clippy::len_without_is_empty)]
    pub fn len(&self) -> usize {
        match &*self.nodes {
            Nodes::Rings(rings) => rings.len(),
            Nodes::List(list) => list.points.len(),
        }
    }

    /// The points as unit vectors.
    pub fn points(&self) -> impl ExactSizeIterator<Item = [f64; 3]> + '_ {
        (0..self.len()).map(|index| match &*self.nodes {
            Nodes::Rings(_) => self.frame(index).point(),
            Nodes::List(list) => list.points[index],
        })
    }

    /// The points as `[longitude, colatitude]` in radians.
    pub fn angles(&self) -> impl ExactSizeIterator<Item = [f64; 2]> + '_ {
        (0..self.len()).map(|index| self.angle(index))
    }

    /// The weights, if the rule has any.
    pub fn weights(&self) -> Option<impl ExactSizeIterator<Item = f64> + '_> {
        self.has_weights().then(|| (0..self.len()).map(|index| self.weight(index)))
    }

    /// The grid that the rule was made as or [recognised](Self::recognize) to be.
    pub fn grid(&self) -> Option<Grid> {
        self.grid
    }

    /// The highest degree that [`Plan::analyze`](crate::Plan::analyze) recovers exactly, on any
    /// known grid but HEALPix: 71 on 73×144 with poles.
    pub fn resolved_degree(&self) -> Option<usize> {
        self.grid?.resolved_degree()
    }

    pub(crate) fn has_weights(&self) -> bool {
        !matches!(&*self.nodes, Nodes::List(List { weights: None, .. }))
    }

    /// 1 if there are none.
    #[inline]
    pub(crate) fn weight(&self, index: usize) -> f64 {
        match &*self.nodes {
            Nodes::Rings(rings) => rings.locate(index).0.weight,
            Nodes::List(list) => list.weights.as_ref().map_or(1.0, |weights| weights[index]),
        }
    }

    #[inline]
    pub(crate) fn angle(&self, index: usize) -> [f64; 2] {
        match &*self.nodes {
            Nodes::Rings(rings) => {
                let (ring, longitude) = rings.locate(index);
                [longitude, ring.latitude.colatitude]
            }
            Nodes::List(list) => list.angles[index],
        }
    }

    #[inline]
    pub(crate) fn frame(&self, index: usize) -> Frame {
        match &*self.nodes {
            Nodes::Rings(rings) => {
                let (ring, longitude) = rings.locate(index);
                let (sin_phi, cos_phi) = longitude.sin_cos();
                ring.latitude.frame(cos_phi, sin_phi)
            }
            Nodes::List(list) => list.frame(index),
        }
    }

    /// The rings of a grid.
    pub(crate) fn rings(&self) -> Option<&Rings> {
        match &*self.nodes {
            Nodes::Rings(rings) => Some(rings),
            Nodes::List(_) => None,
        }
    }

    /// The rings, at most `limit` of them, that a list of points lies on to within `tolerance`.
    pub(crate) fn find_rings(&self, tolerance: f64, limit: usize) -> Option<Rings> {
        match &*self.nodes {
            Nodes::Rings(_) => None,
            Nodes::List(list) => recognize::exact_rings(list, tolerance, limit),
        }
    }
}

impl std::fmt::Debug for Rule {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Rule").field("len", &self.len()).field("grid", &self.grid).finish()
    }
}
