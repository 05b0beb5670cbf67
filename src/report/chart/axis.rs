//! Round numbers along an axis, and the unit that they are in.

/// An axis spans at least this share of its largest value, so what is nearly flat is drawn flat.
const NARROWEST: f64 = 0.01;

/// What a chart's values are.
#[derive(Clone, Copy, Debug)]
pub enum Unit {
    /// Numbers of something, such as "people", shown in thousands or millions as their size asks.
    Count(&'static str),
    /// Shares, shown times 100 under this label.
    Percent(&'static str),
    Plain(&'static str),
}

impl Unit {
    /// The label for values up to `largest`, and the value that is shown as 1.
    pub fn label(self, largest: f64) -> (String, f64) {
        match self {
            Self::Count(things) => {
                let sizes = [("Billions", 1e9), ("Millions", 1e6), ("Thousands", 1e3)];
                let fits = sizes.into_iter().find(|(_, size)| largest >= *size);
                let (name, size) = fits.unwrap_or(("Number", 1.0));
                (format!("{name} of {things}"), size)
            }
            Self::Percent(label) => (label.into(), 0.01),
            Self::Plain(label) => (label.into(), 1.0),
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Axis {
    pub low: f64,
    pub high: f64,
    step: f64,
}

impl Axis {
    /// From a round number at or below `low` to one at or above `high`, in about `steps` steps.
    pub fn around(low: f64, high: f64, steps: f64) -> Self {
        let pad = (NARROWEST * low.abs().max(high.abs()) - (high - low)).max(0.0) / 2.0;
        let (low, high) =
            if [low, high] == [0.0; 2] { (0.0, 1.0) } else { (low - pad, high + pad) };
        let step = round_step((high - low) / steps);
        Self {
            low: (low / step + 1e-9).floor() * step,
            high: (high / step - 1e-9).ceil() * step,
            step,
        }
    }

    /// Exactly from `low` to `high`, with ticks at whole years.
    pub fn of_years(low: f64, high: f64) -> Self {
        let pad = if high > low { 0.0 } else { 1.0 };
        Self { low: low - pad, high: high + pad, step: round_step((high - low) / 6.5).max(1.0) }
    }

    /// How far along the axis a value lies, from 0 to 1.
    pub fn share(&self, value: f64) -> f64 {
        (value - self.low) / (self.high - self.low)
    }

    /// Each tick's value, and its label in multiples of `unit`.
    pub fn ticks(&self, unit: f64) -> impl Iterator<Item = (f64, String)> + use<> {
        let Self { low, high, step } = *self;
        let decimals = (-libm::log10(step / unit) - 1e-9).ceil().clamp(0.0, 12.0) as usize;
        let first = (low / step - 1e-6).ceil();
        let values = (0..20).map(move |index| (first + f64::from(index)) * step);
        values
            .take_while(move |value| *value <= high + 1e-6 * step)
            .map(move |value| (value, format!("{:.decimals$}", value / unit).replace('-', "−")))
    }
}

/// The least of 1, 2 or 5 times a power of ten that is at least `rough`.
fn round_step(rough: f64) -> f64 {
    let power = libm::exp10(libm::log10(rough).floor());
    [1.0, 2.0, 5.0].into_iter().find(|times| times * power >= rough).unwrap_or(10.0) * power
}

#[cfg(test)]
mod tests {
    use super::*;

    fn labels(axis: Axis, unit: f64) -> String {
        axis.ticks(unit).map(|(_, label)| label).collect::<Vec<_>>().join(" ")
    }

    #[test]
    fn ticks_are_round_and_cover_the_values() {
        assert_eq!(labels(Axis::around(3.91e6, 4.22e6, 5.0), 1e6), "3.9 4.0 4.1 4.2 4.3");
        assert_eq!(labels(Axis::around(-0.0031, 0.004, 5.0), 0.01), "−0.4 −0.2 0.0 0.2 0.4");
        assert_eq!(labels(Axis::of_years(1995.0, 2080.0), 1.0), "2000 2020 2040 2060 2080");
    }

    #[test]
    fn one_value_still_has_an_axis() {
        assert_eq!(labels(Axis::around(0.0, 0.0, 2.0), 1.0), "0.0 0.5 1.0");
        assert_eq!(labels(Axis::around(271.65e6, 271.67e6, 5.0), 1e6), "270 271 272 273 274");
        assert_eq!(labels(Axis::of_years(2000.0, 2000.0), 1.0), "1999 2000 2001");
    }
}
