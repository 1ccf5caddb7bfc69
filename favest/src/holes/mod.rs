//! A smooth continuation of a field into the holes of a global grid.
