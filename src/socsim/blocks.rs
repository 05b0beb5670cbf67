//! Rate blocks: monthly values between bounds, to yearly hazards.

use super::statements::Statement;
use crate::demography::{Age, ByAge, Marital, Sex};
use crate::error::Result;

/// The bound at which every table ends.
const LAST_MONTH: usize = 200 * 12;
/// The monthly hazard that stands for certainty.
const CERTAIN: f64 = 5.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Event {
    Death,
    Birth,
    Marriage,
    Divorce,
}

/// Whom a block, or a `factor`, is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Cell {
    pub event: Event,
    pub sex: Sex,
    pub marital: Marital,
    pub parity: u8,
}

impl Event {
    pub fn named(word: &str) -> Option<Event> {
        let events = [
            ("death", Self::Death),
            ("birth", Self::Birth),
            ("marriage", Self::Marriage),
            ("divorce", Self::Divorce),
        ];
        events.iter().find(|event| event.0.eq_ignore_ascii_case(word)).map(|event| event.1)
    }
}

impl Cell {
    /// Reads `GROUP SEX STATUS`, and for births `PARITY`. The inner error is why kinsim has no use for it.
    pub fn parse(
        event: Event,
        words: &[&str],
        statement: &Statement,
    ) -> Result<std::result::Result<Cell, &'static str>> {
        let (&[group, sex, status], parity) = (match (event, words) {
            (Event::Birth, [cell @ .., parity]) => <&[&str; 3]>::try_from(cell).ok().zip(parity.parse().ok().filter(|&parity| parity < 10)),
            _ => <&[&str; 3]>::try_from(words).ok().zip(Some(0_u8)),
        })
        .ok_or_else(|| statement.error("a block is for a group, a sex, a marital status and, for births, a parity from 0 to 9"))?;
        let group: u8 = group
            .parse()
            .ok()
            .filter(|&group| group > 0)
            .ok_or_else(|| statement.error("groups count from 1"))?;
        let sex = match sex {
            "F" | "f" => Sex::Female,
            "M" | "m" if event != Event::Birth => Sex::Male,
            _ => return Err(statement.error("the sex must be F or M, and F for births")),
        };
        let marital =
            Marital::ALL.into_iter().find(|marital| marital.name().eq_ignore_ascii_case(status));
        Ok(match marital {
            None if !status.eq_ignore_ascii_case("cohabiting") => {
                return Err(statement
                    .error("the status must be single, married, widowed, divorced or cohabiting"));
            }
            _ if group > 1 => Err("everyone has the rates of group 1"),
            None => Err("every union is a marriage"),
            Some(Marital::Married) if event == Event::Marriage => {
                Err("nobody has two spouses at once")
            }
            Some(marital) if event == Event::Divorce && marital != Marital::Married => {
                Err("only the married divorce")
            }
            Some(marital) => Ok(Cell { event, sex, marital, parity }),
        })
    }

    /// The cell whose block SOCSIM uses when this one has none.
    pub fn fallback(self) -> Option<Cell> {
        if self.parity > 0 {
            return Some(Cell { parity: self.parity - 1, ..self });
        }
        let marital = match self.marital {
            Marital::Married if self.event == Event::Death => Marital::Widowed,
            Marital::Widowed => Marital::Divorced,
            Marital::Divorced => Marital::Single,
            Marital::Married | Marital::Single => return None,
        };
        Some(Cell { marital, ..self })
    }
}

/// A block's events per person-year, by single year of age or of duration.
pub(super) fn yearly(event: Event, header: &Statement, rows: &[Statement]) -> Result<ByAge> {
    let mut monthly: Vec<f64> = Vec::new();
    for row in rows {
        let (bound, value) = parse_row(row)?;
        if bound < monthly.len() || (bound == monthly.len() && bound > 0) {
            return Err(row.error("its bound must be above that of the row before"));
        }
        // A birth block holds rates, and the others probabilities.
        monthly.resize(
            bound,
            if event == Event::Birth { value } else { (-libm::log1p(-value)).min(CERTAIN) },
        );
    }
    if monthly.is_empty() {
        return Err(header.error("the block has no rows"));
    }
    if event == Event::Death && monthly.len() < LAST_MONTH {
        // SOCSIM lets nobody outlive the table's last bound less ten months.
        monthly.truncate(monthly.len().saturating_sub(10));
        monthly.resize(LAST_MONTH, CERTAIN);
    }
    let mut yearly = ByAge::ZERO;
    Age::living()
        .zip(monthly.chunks(12))
        .for_each(|(age, months)| yearly[age] = months.iter().sum());
    Ok(yearly)
}

/// The bound in months, which the row's value holds up to.
fn parse_row(row: &Statement) -> Result<(usize, f64)> {
    let parsed = match row.words()[..] {
        [years, months, value] => {
            years.parse::<u16>().ok().zip(months.parse::<u16>().ok()).zip(value.parse::<f64>().ok())
        }
        _ => None,
    };
    let ((years, months), value) = parsed.ok_or_else(|| {
        row.error("a row is whole years, whole months and a number with a decimal point")
    })?;
    let bound = 12 * usize::from(years) + usize::from(months);
    if bound > LAST_MONTH {
        return Err(row.error("the bound is above 200 years"));
    }
    if !(0.0..=1.0).contains(&value) {
        return Err(row.error("a monthly value is from 0 to 1"));
    }
    Ok((bound, value))
}
