//! What a run was made from, as keys and values.

use crate::folder::{Manifest, dotted};
use serde_json::Value;

/// The scenario's keys as `--set` spells them, and then the run's own options.
pub fn settings(manifest: &Manifest) -> Vec<(String, String)> {
    let keys = dotted("", &manifest.scenario).into_iter();
    let text = |value: Value| value.as_str().map_or_else(|| value.to_string(), String::from);
    let shown = keys.filter(|(key, value)| key != "format" && !value.is_object());
    let mut all: Vec<_> = shown.map(|(key, value)| (key, text(value))).collect();
    if let Some(design) = manifest.simulation {
        let options = [
            ("--agents", design.agents.to_string()),
            ("--seed", design.seed.to_string()),
            ("--replications", design.replications.to_string()),
            ("--align", design.aligned.to_string()),
        ];
        all.extend(options.map(|(flag, value)| (flag.into(), value)));
    }
    all.push(("kinsim".into(), manifest.version.clone()));
    all
}

/// Each input's name and SHA-256.
pub fn inputs(manifest: &Manifest) -> impl Iterator<Item = (String, String)> {
    manifest.inputs.iter().map(|input| (input.name.clone(), input.sha256.clone()))
}
