//! Columns to a Parquet file of one row group.
//!
//! The crate writes the headers and the footer. Pages are packed here, because its writer looks
//! every value up in a dictionary, which took five times as long as the simulation.

use super::histories::{Column, Table};
use bytes::Bytes;
use parquet::basic::{Compression, Encoding};
use parquet::column::page::{CompressedPage, Page, PageWriter};
use parquet::column::writer::ColumnCloseResult;
use parquet::errors::{ParquetError, Result};
use parquet::file::metadata::ColumnChunkMetaData;
use parquet::file::properties::WriterProperties;
use parquet::file::writer::{SerializedFileWriter, SerializedPageWriter, TrackedWrite};
use parquet::schema::parser::parse_message_type;
use parquet::schema::types::ColumnDescPtr;
use std::sync::Arc;

const ROWS_IN_A_PAGE: usize = 1 << 15;

pub fn encode(table: &Table) -> Result<Vec<u8>> {
    let fields = table.iter().map(|(name, column)| match column {
        Column::Ids(_) => format!("optional int64 {name};"),
        Column::Numbers(_) => format!("optional int32 {name};"),
        Column::Words(..) => format!("optional binary {name} (STRING);"),
    });
    let schema =
        parse_message_type(&format!("message histories {{ {} }}", String::from_iter(fields)))?;
    let properties = WriterProperties::builder().set_created_by("kinsim".into()).build();
    let mut file = SerializedFileWriter::new(Vec::new(), Arc::new(schema), Arc::new(properties))?;
    if table[0].1.rows() > 0 {
        let descriptions = file.schema_descr().columns().to_vec();
        let mut rows = file.next_row_group()?;
        for ((_, column), description) in table.iter().zip(descriptions) {
            let (bytes, closed) = chunk(column, description)?;
            rows.append_column(&bytes, closed)?;
        }
        rows.close()?;
    }
    file.into_inner()
}

/// A column's pages, end to end, and the account of them that the footer needs.
fn chunk(column: &Column, description: ColumnDescPtr) -> Result<(Bytes, ColumnCloseResult)> {
    let mut sink = TrackedWrite::new(Vec::new());
    let mut pages = Pages {
        writer: SerializedPageWriter::new(&mut sink),
        snappy: snap::raw::Encoder::new(),
        unpacked: 0,
        first_data: None,
    };
    match column {
        Column::Ids(ids) => pages.data(ids, Encoding::PLAIN, |id| id.to_le_bytes())?,
        Column::Numbers(numbers) => {
            let (least, most) = numbers
                .iter()
                .flatten()
                .fold((i32::MAX, i32::MIN), |(a, b), &n| (a.min(n), b.max(n)));
            let least = if least > most { 0 } else { least };
            // A run's years span a few thousand at most, and a file has one replication.
            let all = least..=most.max(least);
            pages.dictionary(
                all.clone().count(),
                all.clone().flat_map(i32::to_le_bytes).collect(),
            )?;
            if all.count() <= 256 {
                pages.data(numbers, Encoding::RLE_DICTIONARY, |number| [(number - least) as u8])?;
            } else {
                pages.data(numbers, Encoding::RLE_DICTIONARY, |number| {
                    ((number - least) as u16).to_le_bytes()
                })?;
            }
        }
        Column::Words(words, codes) => {
            let entries = words
                .iter()
                .flat_map(|word| [&(word.len() as u32).to_le_bytes(), word.as_bytes()].concat());
            pages.dictionary(words.len(), entries.collect())?;
            pages.data(codes, Encoding::RLE_DICTIONARY, |code| [code])?;
        }
    }
    let (unpacked, first_data) = (pages.unpacked, pages.first_data.unwrap_or(0));
    let bytes = Bytes::from(sink.into_inner()?);
    let has_dictionary = first_data > 0;
    let encodings = [Encoding::PLAIN, Encoding::RLE]
        .into_iter()
        .chain(has_dictionary.then_some(Encoding::RLE_DICTIONARY));
    let metadata = ColumnChunkMetaData::builder(description)
        .set_compression(Compression::SNAPPY)
        .set_encodings(encodings.collect())
        .set_num_values(column.rows() as i64)
        .set_total_compressed_size(bytes.len() as i64)
        .set_total_uncompressed_size(unpacked as i64)
        .set_dictionary_page_offset(has_dictionary.then_some(0))
        .set_data_page_offset(first_data as i64)
        .build()?;
    let (bytes_written, rows_written) = (bytes.len() as u64, column.rows() as u64);
    Ok((
        bytes,
        ColumnCloseResult {
            bytes_written,
            rows_written,
            metadata,
            bloom_filter: None,
            column_index: None,
            offset_index: None,
        },
    ))
}

struct Pages<'a> {
    writer: SerializedPageWriter<'a, Vec<u8>>,
    snappy: snap::raw::Encoder,
    unpacked: usize,
    first_data: Option<u64>,
}

impl Pages<'_> {
    /// Returns the page's offset.
    fn write(&mut self, content: &[u8], page: impl FnOnce(Bytes) -> Page) -> Result<u64> {
        let packed = self
            .snappy
            .compress_vec(content)
            .map_err(|cause| ParquetError::External(cause.into()))?;
        let written =
            self.writer.write_page(CompressedPage::new(page(packed.into()), content.len()))?;
        self.unpacked += written.uncompressed_size;
        Ok(written.offset)
    }

    fn dictionary(&mut self, entries: usize, content: Vec<u8>) -> Result<()> {
        let page = |buf| Page::DictionaryPage {
            buf,
            num_values: entries as u32,
            encoding: Encoding::PLAIN,
            is_sorted: false,
        };
        self.write(&content, page).map(drop)
    }

    /// Each cell becomes `N` bytes: its plain value, or its place in the dictionary.
    fn data<T: Copy + Default, const N: usize>(
        &mut self,
        cells: &[Option<T>],
        encoding: Encoding,
        bytes: impl Fn(T) -> [u8; N],
    ) -> Result<()> {
        let (mut values, mut content) = (vec![[0; N]; ROWS_IN_A_PAGE + 8], Vec::new());
        for cells in cells.chunks(ROWS_IN_A_PAGE) {
            let (mut present, mut count) = (run_header(cells.len()), 0);
            for eight in cells.chunks(8) {
                let mut bits = 0;
                for (bit, cell) in eight.iter().enumerate() {
                    values[count] = bytes(cell.unwrap_or_default());
                    count += usize::from(cell.is_some());
                    bits |= u8::from(cell.is_some()) << bit;
                }
                present.push(bits);
            }
            content.clear();
            content.extend((present.len() as u32).to_le_bytes());
            content.extend(present);
            if encoding == Encoding::RLE_DICTIONARY {
                // Places are packed in whole bytes, and padded to a whole group of eight.
                let padded = count.max(1).next_multiple_of(8);
                content.push(8 * N as u8);
                content.extend(run_header(padded));
                values[count..padded].fill([0; N]);
                count = padded;
            }
            content.extend_from_slice(values[..count].as_flattened());
            let page = |buf| Page::DataPage {
                buf,
                num_values: cells.len() as u32,
                encoding,
                def_level_encoding: Encoding::RLE,
                rep_level_encoding: Encoding::RLE,
                statistics: None,
            };
            let offset = self.write(&content, page)?;
            self.first_data.get_or_insert(offset);
        }
        Ok(())
    }
}

/// What begins a bit-packed run of so many values: twice its groups of eight, plus one, as a varint.
fn run_header(values: usize) -> Vec<u8> {
    let (mut rest, mut header) = (2 * values.div_ceil(8) + 1, Vec::new());
    while rest >= 128 {
        header.push(rest as u8 | 128);
        rest >>= 7;
    }
    header.push(rest as u8);
    header
}
