//! The library's settings as this command spells them.

use ambitrie::Setting;

/// The flag for `setting`, followed by `value`.
pub fn spell(setting: Setting, value: Option<&str>) -> String {
    match (setting, value) {
        (Setting::Builder, _) => "`ambitrie build`".to_owned(),
        (_, None) => format!("--{}", setting.name()),
        (_, Some(value)) => format!("--{} {value}", setting.name()),
    }
}

/// The message of `error` and of its causes, with flags for the settings that they name.
pub fn message(error: &anyhow::Error) -> String {
    let text_of =
        |cause: &(dyn std::error::Error + 'static)| match cause.downcast_ref::<ambitrie::Error>() {
            Some(error) => error.spelled(spell),
            None => cause.to_string(),
        };
    error.chain().map(text_of).collect::<Vec<_>>().join(": ")
}
