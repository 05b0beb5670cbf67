//! `kinsim scenarios`: the built-in scenarios.

use super::print;
use crate::error::Result;
use crate::scenario::{LoadOptions, Scenario, built_in_names};

pub fn scenarios() -> Result<()> {
    let names = built_in_names();
    let width = names.iter().map(|name| name.len()).max().unwrap_or(0);
    let (mut complete, mut needing_data) = (String::new(), String::new());
    for name in names {
        let reading = Scenario::examine(name, &LoadOptions::default())?;
        let description = reading.scenario.and_then(|scenario| scenario.description);
        // All that a built-in scenario can lack is the user's download.
        let list = if reading.problems.is_empty() { &mut complete } else { &mut needing_data };
        *list += &format!("{name:width$}  {}\n", description.unwrap_or_default());
    }
    if !needing_data.is_empty() {
        complete += "\nThese need their publisher's files, in the folder given with --data:\n";
    }
    print(&(complete + &needing_data))
}
