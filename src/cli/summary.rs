//! The few lines that a finished command prints.

use crate::output::{self, Total, grouped};
use crate::run::Finished;
use std::fmt::Write;

const SHOWN: [(Total, &str); 6] = [
    (Total::Population, "population"),
    (Total::Births, "births"),
    (Total::Deaths, "deaths"),
    (Total::Marriages, "marriages"),
    (Total::Divorces, "divorces"),
    (Total::Widowings, "widowings"),
];

pub fn summary(Finished { folder, manifest, totals, validation }: &Finished) -> String {
    let (first, last) = (manifest.layout.start_year, manifest.layout.end_year);
    let mut text = format!("{}, {first} to {last}", manifest.name().replace(char::is_control, " "));
    if let Some(design) = manifest.simulation {
        let _ = write!(text, ": {} agents, seed {}", grouped(design.agents as f64), design.seed);
        if design.replications > 1 {
            let _ = write!(text, ", mean of {} replications", design.replications);
        }
        text += if design.aligned { ", aligned to the projection" } else { "" };
    }
    text.push('\n');
    if let Some(projected) = totals.last() {
        let _ =
            writeln!(text, "\n{:16}{}", "", SHOWN.map(|(_, name)| format!("{name:>14}")).concat());
        let engines = ["simulated", "projected"][2 - totals.len()..].iter().zip(totals);
        let ends = [(first, 0), (last, projected.len() - 1)];
        for &(year, index) in &ends[..if first == last { 1 } else { 2 }] {
            for (engine, totals) in engines.clone() {
                let cells =
                    SHOWN.map(|(total, _)| format!(" {:>13}", grouped(totals[index][total])));
                let _ = writeln!(text, "{year:<5} {engine:10}{}", cells.concat());
            }
        }
        text.push('\n');
    }
    if let Some(validation) = validation {
        text += &output::describe(validation, "its projection");
    }
    let _ = match manifest.part {
        Some(part) => writeln!(
            text,
            "Part {}/{} is in {}; join all parts with `kinsim merge`.",
            part.index,
            part.of,
            folder.display()
        ),
        None if manifest.simulation.is_some() => {
            let report = folder.join(crate::report::FILE);
            writeln!(text, "Results are in {}; open {}", folder.display(), report.display())
        }
        None => writeln!(text, "Results are in {}", folder.display()),
    };
    text
}
