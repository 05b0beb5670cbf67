//! What a folder lists, or for release 0.1.0 would have listed.

use super::comparison::Comparison;
use super::files::{Listed, Listing};
use super::manifest::{Contents, Manifest, history_files};
use std::collections::BTreeMap;
use std::path::Path;

impl Listing {
    /// The files of a run, a projection or a part.
    pub fn of_run(manifest: &Manifest) -> Self {
        manifest.files.clone().unwrap_or_else(|| Self::of_first_release(manifest))
    }

    /// The files of a comparison, with those of the runs that it keeps.
    pub fn of_comparison(comparison: &Comparison) -> Self {
        let unrecorded = ["differences.csv", "report.html"].map(|n| (n.into(), Listed::default()));
        let mut all = comparison.files.clone().unwrap_or(Self(unrecorded.into()));
        for side in [&comparison.a, &comparison.b].into_iter().filter(|side| side.kept) {
            let files = Self::of_run(&side.run).0.into_iter();
            let files = files.chain([(Manifest::FILE.into(), Listed::default())]);
            all.0.extend(files.map(|(name, listed)| (format!("{}/{name}", side.folder), listed)));
        }
        all
    }

    /// What release 0.1.0 wrote for such a manifest, with the rows of the tables that have a fixed
    /// number. This is a record of the past, and no new table belongs in it.
    fn of_first_release(manifest: &Manifest) -> Self {
        let (layout, scenario) = (manifest.layout, &manifest.scenario);
        let (years, ages) = (layout.year_count(), 120);
        let mut files = BTreeMap::new();
        let mut add = |name: &str, rows| {
            files.insert(name.to_owned(), Listed { rows, ..Listed::default() });
        };
        add("scenario/scenario.toml", None);
        manifest.inputs.iter().for_each(|input| add(&format!("scenario/{}", input.name), None));

        let mut both_engines = vec![
            ("population", Some(years * ages * 8)),
            ("events", None),
            ("couples", Some(years * if layout.same_sex { 3 } else { 1 })),
            ("indicators", Some(years)),
        ];
        if scenario["migration"]["streams"].is_object() {
            both_engines.push(("streams", Some(years * (ages + 1) * 4)));
        }
        if scenario["noninstitutional"].is_object() {
            both_engines.push(("noninstitutional", Some(years * ages * 10)));
            both_engines.push(("civilians", Some(years)));
        }
        if scenario["children"].is_object() {
            both_engines.push(("family_size", None));
        }
        let projected = [
            ("totals", Some(years)),
            ("orphanhood", Some(years * 19)),
            ("children", None),
            ("couple_ages", None),
        ];
        let mut tables = |prefix: &str, own: &[(&str, Option<usize>)]| {
            for (name, rows) in both_engines.iter().chain(own) {
                add(&format!("{prefix}{name}.csv"), *rows);
            }
        };
        let Some(design) = manifest.simulation else {
            tables("", &projected);
            return Self(files);
        };
        if manifest.contents == Contents::Run {
            let of_replications = Some(years * design.replications as usize);
            let mut simulated = vec![
                ("totals", of_replications),
                ("measures", of_replications),
                ("orphanhood", Some(years * ages)),
                ("new_orphans", Some(years * ages)),
                ("validation", manifest.validation.map(|validated| validated.rows)),
            ];
            let others = ["orphanhood_cohorts", "widowhood", "widowhood_cohorts", "kin", "lives"];
            simulated.extend(others.map(|name| (name, None)));
            simulated.extend((design.replications > 1).then_some(("intervals", None)));
            simulated
                .extend(design.uncertain_rates.then_some(("macro/replications", of_replications)));
            tables("", &simulated);
            tables("macro/", &projected);
        }
        add(if manifest.contents == Contents::Run { "report.html" } else { "shards.bin" }, None);
        if let Some(format) = design.histories {
            let shards = u64::from(design.shards);
            for unit in design.units(manifest.part) {
                let names =
                    history_files::<2>((unit / shards) as u32 + 1, (unit % shards) as u32, format);
                names.iter().for_each(|name| add(name, None));
            }
        }
        Self(files)
    }
}

/// The paths of all that kinsim wrote in a folder, by the folder's own account.
pub fn written_in(folder: &Path) -> Vec<String> {
    let of_run = Manifest::read(folder).map(|run| (Listing::of_run(&run), Manifest::FILE));
    let found = of_run.or_else(|_| {
        Comparison::read(folder).map(|found| (Listing::of_comparison(&found), Comparison::FILE))
    });
    found.map_or(Vec::new(), |(listing, own)| listing.0.into_keys().chain([own.into()]).collect())
}
