//! How many fewer children lose a parent if mortality is a fifth lower?
//!
//! Run it with `cargo run --release --example orphans`.

use kinsim::{Model, Options, Overrides, Result, Scenario};

/// The share of children who have lost a parent, in the last year.
fn share_orphaned(mortality: f64) -> Result<f64> {
    let overrides = Overrides::default().to(2030).set("mortality.scale", mortality);
    let model = Model::new(Scenario::load_with("ssa-1997", &overrides)?)?;
    let results = model.simulate(&Options::default().agents(500_000))?;
    let shares = results.table("measures")?.column("share_of_children_orphaned")?;
    Ok(shares.numbers().next_back().flatten().unwrap_or(f64::NAN))
}

fn main() -> Result<()> {
    for mortality in [1.0, 0.8] {
        let per_cent = 100.0 * share_orphaned(mortality)?;
        println!(
            "With mortality times {mortality}, {per_cent:.2}% of children have lost a parent in 2030."
        );
    }
    Ok(())
}
