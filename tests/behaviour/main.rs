//! Family behaviour in the simulation: formulas, founders, totals, and lives that could be real.

#[path = "../common/mod.rs"]
mod common;
mod formulas;
mod founders;
#[path = "../lives/mod.rs"]
mod lives;
mod possible;
mod totals;
#[path = "../worlds/mod.rs"]
mod worlds;

/// Every key of family behaviour but `fertility.fathers`, with invented and strong effects.
const EVERY_OPTION: &str = "
[families]
model = 'lasting'
[fertility]
by_marital = { single = 0.25, widowed = 0.2, divorced = 0.4, linked = 0.9 }
by_parity = [1, 1.6, 0.7, 0.5]
by_interval = [0.4, 1.5, 1.3, 1]
twins = 0.03
variance = 0.5
inheritance = 0.4
[mortality]
frailty = 0.5
after_widowing = [2, 1.4, 1]
[divorce]
by_duration = [0.3, 1.2, 2, 2, 1.5, 1]
";

/// Invented birth rates of men, which peak some five years after those of women in 1995.
const FATHERS: [(i32, f64); 8] =
    [(15, 10.), (20, 60.), (25, 100.), (30, 110.), (35, 70.), (40, 30.), (45, 10.), (50, 4.)];

fn fathers_table() -> String {
    let rows = FATHERS.map(|(age, rate)| format!("{age}-{},{rate}\n", age + 4));
    format!("age,per_1000\n{}", rows.concat())
}
