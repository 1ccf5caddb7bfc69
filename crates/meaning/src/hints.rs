//! What the user says of a file's positions and directions.

/// The user's answers for the cases in which a file alone is ambiguous.
#[derive(Clone, Default)]
pub struct Hints {
    /// The names of the latitude and the longitude.
    pub positions: Option<[String; 2]>,
    /// Which way the two components point.
    pub components: Option<Directions>,
    /// Which way the direction beside a speed is meant.
    pub direction: Option<Bearing>,
    /// The names of a speed along a line of sight and of its azimuth, which stand for the vector.
    pub along: Option<[String; 2]>,
    /// Whether the user passed the arrays one by one, as in `helmholtz(u, v)`. That says what each
    /// is, but they may have been computed from others, whose attributes they still carry.
    pub passed_as_arguments: bool,
    /// Whether the latitude comes before the longitude among unnamed axes of equal length.
    pub latitude_first: Option<bool>,
    /// The columns of a text file that split its rows into slices. An empty list makes one field
    /// of them, and of positions that change along an axis such as time.
    pub slices_by: Option<Vec<String>>,
    /// The indices that [`Reader::select`](crate::reader::Reader::select) will be given, in order.
    pub slices: Vec<(Option<String>, usize)>,
    /// Whether the second of two variables may lie on a grid of its own. The caller must then
    /// heed [`Reader::staggered`](crate::reader::Reader::staggered).
    pub staggered: bool,
    /// Whether to leave auxiliary coordinates and bounds unread, as they may be costly to compute.
    pub without_companions: bool,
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

/// What the direction beside a speed tells.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Bearing {
    /// Where the flow comes from, as is usual for winds.
    From,
    /// Where the flow goes to, as is usual for currents.
    To,
}
