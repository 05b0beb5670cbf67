//! Charts as inline SVG. Each is complete in itself and on one line, so it can be lifted out.

mod axis;
mod plot;
mod svg;

pub use axis::{Axis, Unit};
pub use plot::Plot;
pub use svg::{Area, Path, Svg, Swatch};

// The palette of Okabe and Ito, whose colours stay apart in each kind of colour blindness.
pub const BLUE: &str = "#0072b2";
pub const SKY: &str = "#56b4e9";
pub const GREEN: &str = "#009e73";
pub const ORANGE: &str = "#e69f00";
pub const VERMILION: &str = "#d55e00";
pub const PURPLE: &str = "#cc79a7";
pub const INK: &str = "#1d2733";
pub const GREY: &str = "#5c6773";
pub const RULE: &str = "#e3e7eb";
