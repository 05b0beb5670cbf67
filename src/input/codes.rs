//! Writing out what a table abbreviates: its codes, and the labels that it does not repeat.

use super::dimension::Dimension;
use super::frame::Frame;
use super::{Schema, cell};
use crate::error::Result;
use std::collections::BTreeMap;

/// By column, what each code stands for.
pub(super) type Codes = BTreeMap<usize, BTreeMap<String, String>>;

pub(super) fn meaning<'t>(codes: &'t BTreeMap<String, String>, text: &'t str) -> &'t str {
    let is_code = |code: &str| {
        code.eq_ignore_ascii_case(text)
            || cell::whole(code).is_some_and(|it| cell::whole(text) == Some(it))
    };
    codes.iter().find(|(code, _)| is_code(code)).map_or(text, |(_, meaning)| meaning)
}

/// Rewrites the body of `frame` as `codes` and `fill_down` say.
pub(super) fn write_out(frame: &mut Frame, schema: &Schema) -> Result<Codes> {
    let (keys, columns) = (&frame.known.keys, &frame.columns);
    let mut codes = Codes::new();
    // Beside H for hombre, M is for mujer.
    let has_h = |&column: &usize| frame.rows().any(|line| matches!(line.cell(column), "H" | "h"));
    if let Some(column) = columns.column_of(Dimension::Sex).filter(has_h) {
        let letters = [("H", "male"), ("M", "female")];
        codes.insert(column, letters.map(|(code, sex)| (code.into(), sex.into())).into());
    }
    for (name, given) in &keys.codes {
        let column = columns
            .meant_by(name, schema)
            .map_err(|cause| frame.error(format!("`codes`: {cause}")))?;
        codes.insert(column, given.clone());
    }
    if codes.is_empty() && !keys.fill_down {
        return Ok(codes);
    }
    let mut above = vec![""; if keys.fill_down { columns.values[0].index } else { 0 }];
    frame.sheet = frame.sheet.edited(|index, cells| {
        if !frame.body.contains(&index) {
            return;
        }
        let is_row = columns.has_figures_on(frame.sheet.line(index), keys);
        for (cell, above) in cells.iter_mut().zip(&mut above) {
            match *cell {
                "" if is_row => *cell = above,
                "" => {}
                label => *above = label,
            }
        }
        for (&column, codes) in &codes {
            if let Some(cell) = cells.get_mut(column) {
                *cell = meaning(codes, cell);
            }
        }
    })?;
    Ok(codes)
}
