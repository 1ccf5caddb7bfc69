//! Coefficients in `serde`'s formats. Reading goes through the constructors, so their checks apply.
//!
//! Files outlive releases, so the names and the order of the fields never change.

use super::{Coefficients, ScalarCoefficients, Table};
use num_complex::Complex64;
use serde::de::Error;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

#[derive(Serialize, Deserialize)]
#[serde(rename = "Coefficients")]
struct VectorRecord<T> {
    curl_free: T,
    div_free: T,
}

#[derive(Serialize, Deserialize)]
#[serde(rename = "ScalarCoefficients")]
struct ScalarRecord<T> {
    coefficients: T,
}

/// A table from degree `first` up, written as a sequence with no copy.
struct Sequence<'a> {
    table: &'a Table,
    first: usize,
}

impl Serialize for Sequence<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.table.iter(self.first).map(|(_, _, value)| value))
    }
}

/// With the feature `serde`: the fields `curl_free` and `div_free` hold the arrays of
/// [`to_vecs`](Coefficients::to_vecs), each entry as `[re, im]`.
impl Serialize for Coefficients {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let [curl_free, div_free] =
            self.tables.each_ref().map(|table| Sequence { table, first: 1 });
        VectorRecord { curl_free, div_free }.serialize(serializer)
    }
}

/// Fails as [`from_slices`](Coefficients::from_slices) does.
impl<'de> Deserialize<'de> for Coefficients {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let record = VectorRecord::<Vec<Complex64>>::deserialize(deserializer)?;
        Self::from_slices(&record.curl_free, &record.div_free).map_err(D::Error::custom)
    }
}

/// With the feature `serde`: the field `coefficients` holds the array of
/// [`to_vec`](ScalarCoefficients::to_vec), each entry as `[re, im]`.
impl Serialize for ScalarCoefficients {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        ScalarRecord { coefficients: Sequence { table: &self.table, first: 0 } }
            .serialize(serializer)
    }
}

/// Fails as [`from_slice`](ScalarCoefficients::from_slice) does.
impl<'de> Deserialize<'de> for ScalarCoefficients {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let record = ScalarRecord::<Vec<Complex64>>::deserialize(deserializer)?;
        Self::from_slice(&record.coefficients).map_err(D::Error::custom)
    }
}
