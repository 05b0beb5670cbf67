//! Tables to Parquet.
//!
//! The crate writes the headers and the footer. Pages are packed here, because its writer looks
//! every value up in a dictionary, which takes several times as long as the simulation. Whole
//! numbers are stored as bit-packed differences and labels as bit-packed codes, which leaves a
//! compressor nothing worth its time.

use super::packing::{bits, write_codes, write_differences};
use crate::table::column::{NO_INT32, NO_INT64, NO_LABEL, Values};
use crate::table::{Column, ColumnType, Table};
use bytes::Bytes;
use parquet::basic::{Encoding, LogicalType, Repetition, Type as Physical};
use parquet::column::page::{CompressedPage, Page, PageWriter};
use parquet::column::writer::ColumnCloseResult;
use parquet::errors::Result;
use parquet::file::metadata::ColumnChunkMetaData;
use parquet::file::properties::WriterProperties;
use parquet::file::writer::{SerializedFileWriter, SerializedPageWriter, TrackedWrite};
use parquet::schema::types::{ColumnDescPtr, Type};
use std::borrow::Borrow;
use std::ops::Range;
use std::sync::Arc;

/// The ids of unions leap from year to year, and fastparquet misreads such wide differences.
const LEAPING: &str = "union";

pub fn encode<T: Borrow<Table>>(
    shape: &Table,
    batches: impl IntoIterator<Item = T>,
) -> Result<Vec<u8>> {
    let mut chunks: Vec<_> = shape.columns.iter().map(Chunk::new).collect::<Result<_>>()?;
    let (mut values, mut present) = (vec![0; Table::BATCH], vec![0; Table::BATCH]);
    for batch in batches {
        let batch = batch.borrow();
        for first in (0..batch.len()).step_by(Table::BATCH) {
            let rows = first..batch.len().min(first + Table::BATCH);
            for (chunk, column) in chunks.iter_mut().zip(&batch.columns) {
                let count = gather(column, rows.clone(), &mut values, &mut present);
                chunk.add_page(&present[..rows.len()], &values[..count])?;
            }
        }
    }
    assemble(shape, chunks)
}

/// Fills `values` with the numbers, bits or codes of the cells that are not empty, and returns
/// their count. `present` gets a 1 for each of those rows, and a 0 for the others.
fn gather(column: &Column, rows: Range<usize>, values: &mut [i64], present: &mut [u8]) -> usize {
    #[inline]
    fn fill<T: Copy>(
        cells: &[T],
        to: (&mut [i64], &mut [u8]),
        value: impl Fn(T) -> (i64, bool),
    ) -> usize {
        let mut count = 0;
        for (&cell, present) in cells.iter().zip(to.1) {
            // An empty cell is overwritten by the next value, which spares a branch.
            let (value, is_there) = value(cell);
            (to.0[count], *present) = (value, is_there.into());
            count += usize::from(is_there);
        }
        count
    }
    let to = (values, present);
    match &column.values {
        Values::Int32(cells) => fill(&cells[rows], to, |n| (n.into(), n != NO_INT32)),
        Values::Int64(cells) => fill(&cells[rows], to, |n| (n, n != NO_INT64)),
        Values::Float64(cells) => fill(&cells[rows], to, |n| (n.to_bits() as i64, !n.is_nan())),
        Values::Text(labels) => fill(&labels.codes[rows], to, |n| (n.into(), n != NO_LABEL)),
    }
}

fn assemble(shape: &Table, chunks: Vec<Chunk>) -> Result<Vec<u8>> {
    let field = |column: &Column| {
        let (physical, logical) = match column.column_type() {
            ColumnType::Int32 => (Physical::INT32, None),
            ColumnType::Int64 => (Physical::INT64, None),
            ColumnType::Float64 => (Physical::DOUBLE, None),
            ColumnType::Text => (Physical::BYTE_ARRAY, Some(LogicalType::String)),
        };
        let field = Type::primitive_type_builder(column.name(), physical);
        field.with_repetition(Repetition::OPTIONAL).with_logical_type(logical).build().map(Arc::new)
    };
    let fields = shape.columns.iter().map(field).collect::<Result<_>>()?;
    let name = shape.name.split('/').next().unwrap_or_default();
    let schema = Type::group_type_builder(name).with_fields(fields).build()?;
    let properties = WriterProperties::builder().set_created_by("kinsim".into()).build();
    let room = chunks.iter().map(|chunk| chunk.pages.bytes_written() + 1024).sum();
    let mut file = SerializedFileWriter::new(
        Vec::with_capacity(room),
        Arc::new(schema),
        Arc::new(properties),
    )?;
    if chunks.first().is_some_and(|chunk| chunk.rows > 0) {
        let descriptions = file.schema_descr().columns().to_vec();
        let mut group = file.next_row_group()?;
        for (chunk, description) in chunks.into_iter().zip(descriptions) {
            let (bytes, closed) = chunk.close(description)?;
            group.append_column(&bytes, closed)?;
        }
        group.close()?;
    }
    file.into_inner()
}

/// A column's pages, end to end.
struct Chunk<'a> {
    encoding: Encoding,
    /// Of a column of text.
    words: &'a [String],
    pages: TrackedWrite<Vec<u8>>,
    /// The offset of the first page after the dictionary.
    first_data: usize,
    rows: usize,
}

fn plain_text(word: &str) -> impl Iterator<Item = u8> {
    (word.len() as u32).to_le_bytes().into_iter().chain(word.bytes())
}

impl<'a> Chunk<'a> {
    fn new(column: &'a Column) -> Result<Self> {
        let words = column.dictionary().map_or(&[][..], |(words, _)| words);
        let encoding = match column.column_type() {
            ColumnType::Text if (1..=256).contains(&words.len()) => Encoding::RLE_DICTIONARY,
            ColumnType::Int64 if column.name() == LEAPING => Encoding::PLAIN,
            ColumnType::Int32 | ColumnType::Int64 => Encoding::DELTA_BINARY_PACKED,
            ColumnType::Text | ColumnType::Float64 => Encoding::PLAIN,
        };
        let pages = TrackedWrite::new(Vec::new());
        let mut chunk = Self { encoding, words, pages, first_data: 0, rows: 0 };
        if encoding == Encoding::RLE_DICTIONARY {
            chunk.write(Page::DictionaryPage {
                buf: words.iter().flat_map(|word| plain_text(word)).collect(),
                num_values: words.len() as u32,
                encoding: Encoding::PLAIN,
                is_sorted: false,
            })?;
            chunk.first_data = chunk.pages.bytes_written();
        }
        Ok(chunk)
    }

    fn write(&mut self, page: Page) -> Result<()> {
        let size = page.buffer().len();
        let mut writer = SerializedPageWriter::new(&mut self.pages);
        writer.write_page(CompressedPage::new(page, size)).map(drop)
    }

    fn add_page(&mut self, present: &[u8], values: &[i64]) -> Result<()> {
        let mut content = Vec::with_capacity(4 * present.len());
        content.extend([0; 4]);
        write_codes(present, 1, &mut content);
        let length = content.len() as u32 - 4;
        content[..4].copy_from_slice(&length.to_le_bytes());
        match self.encoding {
            Encoding::RLE_DICTIONARY => {
                let width = bits(self.words.len() as u64 - 1).max(1);
                let mut codes: Vec<_> = values.iter().map(|&code| code as u8).collect();
                // Some readers look for a run even in a page of nulls.
                codes.resize(codes.len().max(1), 0);
                content.push(width as u8);
                write_codes(&codes, width, &mut content);
            }
            Encoding::DELTA_BINARY_PACKED => write_differences(values, &mut content),
            _ if self.words.is_empty() => {
                content.extend(values.iter().flat_map(|n| n.to_le_bytes()))
            }
            _ => content
                .extend(values.iter().flat_map(|&code| plain_text(&self.words[code as usize]))),
        }
        self.rows += present.len();
        self.write(Page::DataPage {
            buf: content.into(),
            num_values: present.len() as u32,
            encoding: self.encoding,
            def_level_encoding: Encoding::RLE,
            rep_level_encoding: Encoding::RLE,
            statistics: None,
        })
    }

    /// The pages, and the account of them that the footer needs.
    fn close(self, description: ColumnDescPtr) -> Result<(Bytes, ColumnCloseResult)> {
        let bytes = Bytes::from(self.pages.into_inner()?);
        let has_dictionary = self.first_data > 0;
        let of_dictionary = has_dictionary.then_some(Encoding::PLAIN);
        let metadata = ColumnChunkMetaData::builder(description)
            .set_encodings(
                of_dictionary.into_iter().chain([Encoding::RLE, self.encoding]).collect(),
            )
            .set_num_values(self.rows as i64)
            .set_total_compressed_size(bytes.len() as i64)
            .set_total_uncompressed_size(bytes.len() as i64)
            .set_dictionary_page_offset(has_dictionary.then_some(0))
            .set_data_page_offset(self.first_data as i64)
            .build()?;
        let closed = ColumnCloseResult {
            bytes_written: bytes.len() as u64,
            rows_written: self.rows as u64,
            metadata,
            bloom_filter: None,
            column_index: None,
            offset_index: None,
        };
        Ok((bytes, closed))
    }
}
