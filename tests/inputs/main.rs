//! Files as offices publish them, from the command line: small cases, `init --downloads` and
//! residual migration.

mod cases;
#[path = "../common/mod.rs"]
mod common;
mod downloads;
mod residual;

/// The figures on the line of `kinsim check` that starts with `label`.
fn figures(output: &str, label: &str) -> Vec<f64> {
    let line = output.lines().find_map(|line| line.strip_prefix(label));
    let words = line.unwrap_or_else(|| panic!("no {label} in {output}")).split_whitespace();
    words.map(|word| word.replace(',', "").parse().unwrap()).collect()
}
