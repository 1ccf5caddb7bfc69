//! Does with a file all that the commands do. The fuzz targets share this with the tests.

use std::path::Path;

use favest_files::{Description, Target, Writer};
use favest_io::Result;
use favest_meaning::{Need, Quantity, Reader};

const LIMIT: u64 = 1 << 26;

/// Returns whether the file had a field or coefficients that could be read.
pub fn exercise(path: &Path) -> bool {
    let Ok(input) = favest_files::open(&[path], LIMIT) else { return false };
    let field = input.field().and_then(|reader| input.east_and_north(reader));
    if let Some(errors) = field.as_ref().ok().and_then(|field| input.standard_errors(field, &[])) {
        let _ = errors.read(&mut Default::default());
    }
    let field = field.or_else(|_| input.read(Need::VectorOrScalar, &[]));
    let readers = [field, input.read(Need::Coefficients, &[])].into_iter().flatten();
    let _ = input.points();
    readers.map(|reader| copy(reader, path)).filter(Result::is_ok).count() > 0
}

fn copy(mut reader: Reader, path: &Path) -> Result<()> {
    while reader.layout().slice_count() > 4 {
        reader.select(None, 0)?;
    }
    let layout = reader.layout().clone();
    let (slices, sites) = (layout.slice_count(), layout.site_count());
    let extension = ["csv", "npz", "mat", "nc"][path.metadata()?.len() as usize % 4];
    let target = Target::new(Some(&path.with_file_name(format!("copy.{extension}"))), &[path])?;
    let quantities: Vec<Quantity> = reader.quantities();
    let mut writer = Writer::new(
        Description {
            complex: reader.is_complex(),
            precision: reader.precision(),
            may_lack_values: true,
            ..Description::new(target, layout, quantities)
        },
        LIMIT,
    )?;
    for slice in 0..slices {
        let values = reader.read(slice)?;
        assert!(values.iter().all(|values| values.re.len() == sites));
        assert!(!reader.place(values.len() - 1, slice, sites - 1).is_empty());
        reader.layout().slice_name(slice);
        writer.push(&values)?;
    }
    writer.finish()
}
