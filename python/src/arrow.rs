//! A table's columns as the buffers of Arrow arrays, which pyarrow takes without parsing anything.

use kinsim::{Column, ColumnType, Table, binding};

/// A column's name, its Arrow type, a bit for each cell that is not null, its values, and for text
/// the labels whose places those values are.
pub type Buffers = (String, &'static str, Vec<u8>, Vec<u8>, Option<Vec<String>>);

/// The number of rows, and the columns.
pub fn buffers(table: &Table) -> (usize, Vec<Buffers>) {
    (table.len(), table.columns().iter().map(|column| of_column(column, table.len())).collect())
}

fn of_column(column: &Column, rows: usize) -> Buffers {
    let (name, integers) = (column.name().to_owned(), (0..rows).map(|row| column.integer(row)));
    if let Some((labels, codes)) = binding::dictionary(column) {
        let (valid, values) = pack(codes.map(|code| code.map(u32::to_ne_bytes)));
        return (name, "uint32", valid, values, Some(labels.to_vec()));
    }
    let (kind, (valid, values)) = match column.column_type() {
        ColumnType::Int32 => ("int32", pack(integers.map(|n| n.map(|n| (n as i32).to_ne_bytes())))),
        ColumnType::Int64 => ("int64", pack(integers.map(|n| n.map(i64::to_ne_bytes)))),
        _ => ("float64", pack(column.numbers().map(|n| n.map(f64::to_ne_bytes)))),
    };
    (name, kind, valid, values, None)
}

fn pack<const N: usize>(cells: impl Iterator<Item = Option<[u8; N]>>) -> (Vec<u8>, Vec<u8>) {
    let (mut valid, mut values) = (Vec::new(), Vec::with_capacity(N * cells.size_hint().0));
    for (row, cell) in cells.enumerate() {
        valid.resize(row / 8 + 1, 0);
        valid[row / 8] |= u8::from(cell.is_some()) << (row % 8);
        values.extend(cell.unwrap_or([0; N]));
    }
    (valid, values)
}
