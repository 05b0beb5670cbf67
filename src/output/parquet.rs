//! Columns to a Parquet file of one row group.

use super::histories::{Column, Table};
use parquet::basic::Compression;
use parquet::data_type::{ByteArray, ByteArrayType, DataType, Int32Type, Int64Type};
use parquet::errors::Result;
use parquet::file::properties::{EnabledStatistics, WriterProperties};
use parquet::file::writer::{SerializedColumnWriter, SerializedFileWriter};
use parquet::schema::parser::parse_message_type;
use std::sync::Arc;

pub fn encode(table: &Table) -> Result<Vec<u8>> {
    let mut properties = WriterProperties::builder()
        .set_compression(Compression::SNAPPY)
        .set_statistics_enabled(EnabledStatistics::None)
        .set_dictionary_enabled(false)
        .set_created_by("kinsim".into());
    let mut fields = String::new();
    for (name, column) in table {
        fields += &match column {
            Column::Ids(_) => format!("optional int64 {name};"),
            Column::Numbers(_) => format!("optional int32 {name};"),
            Column::Words(..) => {
                properties = properties.set_column_dictionary_enabled((*name).into(), true);
                format!("optional binary {name} (STRING);")
            }
        };
    }
    let schema = Arc::new(parse_message_type(&format!("message histories {{ {fields} }}"))?);
    let mut file = SerializedFileWriter::new(Vec::new(), schema, Arc::new(properties.build()))?;
    let mut rows = file.next_row_group()?;
    for (_, column) in table {
        let Some(mut writer) = rows.next_column()? else { break };
        match column {
            Column::Ids(ids) => write::<Int64Type, _>(&mut writer, ids, |id| id)?,
            Column::Numbers(numbers) => {
                write::<Int32Type, _>(&mut writer, numbers, |number| number)?
            }
            Column::Words(words, codes) => write::<ByteArrayType, _>(&mut writer, codes, |code| {
                ByteArray::from(words[usize::from(code)])
            })?,
        }
        writer.close()?;
    }
    rows.close()?;
    file.into_inner()
}

fn write<D: DataType, T: Copy>(
    writer: &mut SerializedColumnWriter,
    cells: &[Option<T>],
    value: impl Fn(T) -> D::T,
) -> Result<()> {
    for cells in cells.chunks(4096) {
        let present: Vec<_> = cells.iter().map(|cell| i16::from(cell.is_some())).collect();
        let values: Vec<_> = cells.iter().flatten().map(|&cell| value(cell)).collect();
        writer.typed::<D>().write_batch(&values, Some(&present), None)?;
    }
    Ok(())
}
