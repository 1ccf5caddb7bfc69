//! Rules by name, such as `gl:30`.

use crate::error::{Error, Result};
use crate::rule::Rule;

type Constructor = fn(&str) -> Result<Rule>;

/// The names that a rule parses from, for help and error messages.
pub const RULE_NAMES: &str =
    "gl:L, regular:NLATxNLON, octahedral:N, reduced:N1,N2,…, healpix:NSIDE or design:T";

/// Whether `text` starts as a rule's name does, and so is not meant as the name of a file.
pub fn is_rule_name(text: &str) -> bool {
    split(text).is_some()
}

/// Reads `gl:L`, `regular:NLATxNLON`, `octahedral:N`, `reduced:N1,N2,…`, `healpix:NSIDE` or
/// `design:T`, in any case. A reduced grid lists the lengths of its northern rings.
///
/// ```
/// let rule: favest::Rule = "regular:73x144".parse()?;
/// assert_eq!(rule.len(), 73 * 144);
/// # Ok::<(), favest::Error>(())
/// ```
impl std::str::FromStr for Rule {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let (make, size) =
            split(text).ok_or_else(|| Error::out_of_range("the rule", text, RULE_NAMES))?;
        make(size)
    }
}

fn split(text: &str) -> Option<(Constructor, &str)> {
    let (kind, size) = text.split_once(':')?;
    let make: Constructor = match kind.to_ascii_lowercase().as_str() {
        "gl" => |size| Rule::gauss_legendre(count(size)?),
        "octahedral" => |size| Rule::octahedral(count(size)?),
        "reduced" => reduced,
        "healpix" => |size| Rule::healpix(count(size)?),
        "design" => |size| Rule::design(count(size)?),
        "regular" => regular,
        _ => return None,
    };
    Some((make, size))
}

fn reduced(sizes: &str) -> Result<Rule> {
    let north = sizes.split(',').map(count).collect::<Result<Vec<_>>>()?;
    Rule::reduced_gaussian(&north.iter().chain(north.iter().rev()).copied().collect::<Vec<_>>())
}

fn regular(sizes: &str) -> Result<Rule> {
    let (rings, length) = sizes.split_once(['x', 'X', '×']).ok_or_else(|| {
        Error::Unsuitable("a regular grid needs two sizes, as in regular:73x144".into())
    })?;
    Rule::regular(count(rings)?, count(length)?)
}

fn count(text: &str) -> Result<usize> {
    let refusal = || format!("`{text}` is not a size; write {RULE_NAMES}");
    text.trim().parse().map_err(|_| Error::Unsuitable(refusal()))
}
