//! What is given at each site.

use crate::array::Attributes;
use favest::Complex64;
use favest_io::Float;

/// The description of a variable.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Quantity {
    /// Its name in the file.
    pub name: String,
    /// Its units, such as `m s-1`.
    pub units: Option<String>,
    /// A few words for people.
    pub long_name: Option<String>,
    /// Further text attributes, as names and values.
    pub others: Vec<(String, String)>,
}

impl Quantity {
    /// A quantity with a name and units alone.
    pub fn new(name: &str, units: Option<&str>) -> Self {
        Self { name: name.to_owned(), units: units.map(str::to_owned), ..Self::default() }
    }

    /// All its attributes.
    pub fn attributes(&self) -> Attributes {
        let all = [("units", &self.units), ("long_name", &self.long_name)];
        all.into_iter()
            .filter_map(|(key, value)| Some((key.to_owned(), value.clone()?)))
            .chain(self.others.clone())
            .collect()
    }
}

/// One quantity at every site of one slice.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Values<T = f64> {
    /// The real parts. A missing value is NaN.
    pub re: Vec<T>,
    /// The imaginary parts, if the quantity is complex.
    pub im: Option<Vec<T>>,
}

impl Values {
    /// Complex numbers, with their parts apart.
    pub fn of_complex(numbers: &[Complex64]) -> Self {
        let (re, im) = numbers.iter().map(|number| (number.re, number.im)).unzip();
        Values { re, im: Some(im) }
    }

    /// The values as complex numbers.
    pub fn to_complex(&self) -> Vec<Complex64> {
        let im = self.im.iter().flatten().chain(std::iter::repeat(&0.0));
        self.re.iter().zip(im).map(|(&re, &im)| Complex64::new(re, im)).collect()
    }
}

impl<T: Float> Values<T> {
    /// Zeros at this many sites.
    pub fn zeros(sites: usize, complex: bool) -> Self {
        let zeros = || vec![T::default(); sites];
        Self { re: zeros(), im: complex.then(zeros) }
    }

    /// The real parts, and then any imaginary ones.
    pub fn parts(&self) -> impl Iterator<Item = &[T]> {
        [Some(&self.re[..]), self.im.as_deref()].into_iter().flatten()
    }

    /// Whether the value at a site is there and finite.
    pub fn is_present(&self, site: usize) -> bool {
        self.re[site].is_finite() && self.im.as_ref().is_none_or(|im| im[site].is_finite())
    }
}
