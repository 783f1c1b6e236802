//! The library's settings as this command spells them.

use ambitrie::{Setting, input};

/// The flag for `setting`, followed by `value`.
pub fn spell(setting: Setting, value: Option<&str>) -> String {
    match (setting, value) {
        (Setting::Builder, _) => "`ambitrie build`".to_owned(),
        (Setting::Catalog, _) => "`ambitrie catalog`".to_owned(),
        (Setting::Suggest, _) => {
            "`ambitrie suggest` or `nearest`, and to change it run `ambitrie catalog` again".to_owned()
        }
        (Setting::Blanks, _) => "--separator blanks".to_owned(),
        (Setting::KeysOfIndex, _) => {
            "`ambitrie merge`, or `ambitrie dump INDEX --keys -0 | ambitrie build --format nul -o NEW`".to_owned()
        }
        (Setting::PathsInFolder, _) => {
            "`find FOLDER -print0 | ambitrie build --format nul -o INDEX`".to_owned()
        }
        (Setting::Comment, Some(mark)) => format!("--comment '{mark}'"),
        (_, None) => format!("--{}", setting.name()),
        (_, Some(value)) => format!("--{} {value}", setting.name()),
    }
}

/// Reads the value of `--encoding`.
pub fn encoding(name: &str) -> Result<input::Encoding, String> {
    name.parse().map_err(|error: input::Error| error.spelled(spell))
}

/// The message of `error` and of its causes, with flags for the settings that they name.
pub fn message(error: &anyhow::Error) -> String {
    let text_of = |cause: &(dyn std::error::Error + 'static)| {
        if let Some(error) = cause.downcast_ref::<ambitrie::Error>() {
            error.spelled(spell)
        } else if let Some(error) = cause.downcast_ref::<input::Error>() {
            error.spelled(spell)
        } else {
            cause.to_string()
        }
    };
    error.chain().map(text_of).collect::<Vec<_>>().join(": ")
}
