//! The centres that have local codes, by their numbers in the WMO's common code table C-1.

/// In a row of a table: the code means the same at every centre.
pub(super) const ANY: u16 = 0;
pub(super) const NCEP: u16 = 7;
pub(super) const JMA: u16 = 34;
pub(super) const CPTEC: u16 = 46;
pub(super) const DWD: u16 = 78;
pub(super) const SMHI: u16 = 82;
pub(super) const FMI: u16 = 86;
pub(super) const ECMWF: u16 = 98;
pub(super) const VIENNA: u16 = 224;

/// The centre whose local codes a message uses. ECMWF encodes other centres' data in its own way,
/// and then names itself as the subcentre.
pub(super) fn of_codes(centre: u64, subcentre: u64) -> u16 {
    if subcentre == ECMWF.into() { ECMWF } else { centre as u16 }
}

/// Whether a row for the centre `listed` holds for a message of `centre`.
pub(super) fn covers(listed: u16, centre: u16) -> bool {
    listed == ANY || listed == centre
}
