//! VTK's image format, which ParaView and VisIt open.

use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::Path;

use monoflux::Grid;

use crate::catalogue::FieldSimulation;

/// An array of cell data for each component. They follow the XML as raw bytes, each after its length.
pub fn dump(path: &Path, simulation: &dyn FieldSimulation) -> io::Result<()> {
    let (grids, names) = (simulation.grids(), simulation.names());
    let by_axis = |text: fn(&Grid) -> String, flat: &str| {
        [0, 1, 2].map(|axis| grids.get(axis).map_or(flat.into(), text)).join(" ")
    };
    let extent = by_axis(|grid| format!("0 {}", grid.cells()), "0 0");
    let origin = by_axis(|grid| grid.left().to_string(), "0");
    let spacing = by_axis(|grid| grid.dx().to_string(), "1");
    let bytes = size_of::<f64>() * grids.iter().map(Grid::cells).product::<usize>();
    let arrays = names.iter().enumerate().map(|(k, name)| {
        let offset = k * (size_of::<u64>() + bytes);
        format!(r#"<DataArray type="Float64" Name="{name}" format="appended" offset="{offset}"/>"#)
    });

    let mut file = BufWriter::new(File::create(path)?);
    write!(
        file,
        r#"<?xml version="1.0"?>
<VTKFile type="ImageData" version="1.0" byte_order="LittleEndian" header_type="UInt64">
<ImageData WholeExtent="{extent}" Origin="{origin}" Spacing="{spacing}">
<FieldData>
<DataArray type="Float64" Name="TimeValue" NumberOfTuples="1" format="ascii">{t}</DataArray>
</FieldData>
<Piece Extent="{extent}">
<CellData Scalars="{first}">
{arrays}
</CellData>
</Piece>
</ImageData>
<AppendedData encoding="raw">
_"#,
        t = simulation.counts().t,
        first = names[0],
        arrays = arrays.collect::<Vec<_>>().join("\n"),
    )?;
    for component in (0..names.len()).map(|k| simulation.component(k)) {
        file.write_all(&(bytes as u64).to_le_bytes())?;
        // In the file the first axis runs fastest.
        component.t().iter().try_for_each(|value| file.write_all(&value.to_le_bytes()))?;
    }
    writeln!(file, "\n</AppendedData>\n</VTKFile>")?;
    file.flush()
}
