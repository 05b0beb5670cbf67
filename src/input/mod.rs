//! Bytes to typed tables, with errors that point at the cell.
