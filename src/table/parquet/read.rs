//! Parquet to tables.

use crate::error::{Error, Result};
use crate::table::{Column, ColumnType, Table};
use parquet::basic::Type as Physical;
use parquet::column::reader::{ColumnReader, ColumnReaderImpl};
use parquet::data_type::DataType;
use parquet::errors::ParquetError;
use parquet::file::reader::{FileReader, SerializedFileReader};

type Parsed<T> = std::result::Result<T, ParquetError>;

pub fn decode(name: &str, place: &str, bytes: Vec<u8>) -> Result<Table> {
    // The crate panics on some damaged pages.
    let columns = std::panic::catch_unwind(|| columns(bytes).map_err(|cause| cause.to_string()));
    let columns = columns.unwrap_or(Err("it is damaged".into()));
    let columns =
        columns.map_err(|cause| Error::in_file(place, format!("cannot read {place}: {cause}")))?;
    Ok(Table { origin: Some((place.into(), Vec::new())), ..Table::of(name, columns) })
}

fn columns(bytes: Vec<u8>) -> Parsed<Vec<Column>> {
    let file = SerializedFileReader::new(bytes::Bytes::from(bytes))?;
    let (about, mut columns) = (file.metadata().file_metadata(), Vec::new());
    for (place, description) in about.schema_descr().columns().iter().enumerate() {
        let foreign = || {
            ParquetError::General(format!(
                "`{}` is not as kinsim writes columns",
                description.name()
            ))
        };
        let kind = match description.physical_type() {
            Physical::INT32 => ColumnType::Int32,
            Physical::INT64 => ColumnType::Int64,
            Physical::DOUBLE => ColumnType::Float64,
            _ => ColumnType::Text,
        };
        let mut column = Column::new(description.name(), kind);
        for group in 0..file.num_row_groups() {
            match file.get_row_group(group)?.get_column_reader(place)? {
                ColumnReader::Int32ColumnReader(reader) => {
                    read(reader, &mut column, |to, &n| to.push_integer(n.into()))
                }
                ColumnReader::Int64ColumnReader(reader) => {
                    read(reader, &mut column, |to, &n| to.push_integer(n))
                }
                ColumnReader::DoubleColumnReader(reader) => {
                    read(reader, &mut column, |to, &n| to.push_real(n))
                }
                ColumnReader::ByteArrayColumnReader(reader) => {
                    read(reader, &mut column, |to, text| {
                        to.push_text(&String::from_utf8_lossy(text.data()))
                    })
                }
                _ => Err(foreign()),
            }?;
        }
        if column.len() as i64 != about.num_rows() {
            return Err(foreign());
        }
        columns.push(column);
    }
    Ok(columns)
}

fn read<T: DataType>(
    mut reader: ColumnReaderImpl<T>,
    column: &mut Column,
    push: impl Fn(&mut Column, &T::T),
) -> Parsed<()> {
    loop {
        let (mut levels, mut values) = (Vec::new(), Vec::new());
        let (rows, ..) = reader.read_records(Table::BATCH, Some(&mut levels), None, &mut values)?;
        if rows == 0 {
            return Ok(());
        }
        // A column that can have no nulls has no levels.
        levels.resize(rows, 1);
        let mut values = values.iter();
        for level in levels {
            match (level > 0).then(|| values.next()).flatten() {
                Some(value) => push(column, value),
                None => column.push_empty(),
            }
        }
    }
}
