//! The editor's settings, which win over `numpic.toml`.

use numpic_model::project::Settings;
use numpic_model::project::config::Sample;
use serde::Deserialize;
use serde_json::Value;

#[derive(Clone, PartialEq)]
pub struct EditorSettings {
    pub common: Settings,
    pub inlay_hints: bool,
    pub compares_with_commit: bool,
}

impl Default for EditorSettings {
    fn default() -> EditorSettings {
        EditorSettings {
            common: Settings::default(),
            inlay_hints: true,
            compares_with_commit: true,
        }
    }
}

/// Where the settings in force came from.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Source {
    #[default]
    Told,
    Fetched,
}

impl EditorSettings {
    /// Whether a value speaks of numpic at all. Some clients send every server the settings of all.
    pub fn are_in(value: &Value) -> bool {
        const OWN: [&str; 7] =
            ["xpath", "processor", "now", "rules", "samples", "inlayHints", "compareWithCommit"];
        const OF_THE_CLIENT: [&str; 3] = ["server", "trace", "colorPictures"];
        let Value::Object(settings) = value else { return false };
        let is_own = |key: &String| OWN.contains(&key.as_str());
        let is_foreign_section = |(key, value): (&String, &Value)| {
            value.is_object() && !is_own(key) && !OF_THE_CLIENT.contains(&key.as_str())
        };
        settings.contains_key("numpic")
            || (settings.keys().any(is_own) && !settings.iter().any(is_foreign_section))
    }
    /// Reads the settings, bare or under `numpic`, and says which values it could not use.
    pub fn read(value: &Value) -> (EditorSettings, Vec<String>) {
        fn field<'v, T: Deserialize<'v>>(
            settings: &'v Value,
            name: &str,
            faults: &mut Vec<String>,
        ) -> Option<T> {
            let value = Some(&settings[name])
                .filter(|value| !value.is_null() && **value != "auto" && **value != "")?;
            T::deserialize(value)
                .map_err(|error| {
                    faults.push(format!("numpic: the setting `{name}` is ignored: {error}"))
                })
                .ok()
        }
        let (settings, mut faults) = (value.get("numpic").unwrap_or(value), Vec::new());
        let common = Settings {
            xpath: field(settings, "xpath", &mut faults),
            processor: field(settings, "processor", &mut faults),
            now: field(settings, "now", &mut faults),
            // Lua has one value for an empty list and an empty table.
            rules: if settings["rules"].is_array() {
                None
            } else {
                field(settings, "rules", &mut faults)
            }
            .unwrap_or_default(),
            samples: field::<Vec<Sample>>(settings, "samples", &mut faults)
                .iter()
                .flatten()
                .map(Sample::to_string)
                .collect(),
            ..Settings::default()
        };
        faults.extend(
            common
                .rules
                .keys()
                .filter(|name| numpic_check::rules::Rule::named(name).is_none())
                .map(|name| format!("numpic: the settings name an unknown rule `{name}`")),
        );
        (
            EditorSettings {
                common,
                inlay_hints: field(settings, "inlayHints", &mut faults).unwrap_or(true),
                compares_with_commit: field(settings, "compareWithCommit", &mut faults)
                    .unwrap_or(true),
            },
            faults,
        )
    }
}
