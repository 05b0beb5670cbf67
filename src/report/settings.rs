//! What a run was made from, as keys and values.

use crate::output::Manifest;
use serde_json::Value;

/// The scenario's keys as `--set` spells them, and then the run's own options.
pub fn settings(manifest: &Manifest) -> Vec<(String, String)> {
    let mut all = Vec::new();
    flatten("", &manifest.scenario, &mut all);
    all.retain(|(key, _)| key != "format");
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

fn flatten(key: &str, value: &Value, all: &mut Vec<(String, String)>) {
    match value {
        Value::Object(keys) => {
            let dot = if key.is_empty() { "" } else { "." };
            keys.iter().for_each(|(name, value)| flatten(&format!("{key}{dot}{name}"), value, all));
        }
        Value::String(text) => all.push((key.into(), text.clone())),
        _ => all.push((key.into(), value.to_string())),
    }
}
