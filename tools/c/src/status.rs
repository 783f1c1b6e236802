//! How a call ends: its status, and the message of an error. No panic gets past [`guard`].

use std::any::Any;
use std::cell::RefCell;
use std::ffi::{CString, c_char, c_int};
use std::panic::{AssertUnwindSafe, catch_unwind};

use ambitrie::{ErrorKind, Setting};

/// Status: the call did its work.
pub const AMBITRIE_OK: c_int = 0;
/// Status: there is no such key, no next key or no such step. This is not an error.
pub const AMBITRIE_NONE: c_int = 1;
/// Status: a pointer is null, a constant is unknown, or a number or a record is out of range.
pub const AMBITRIE_ERROR_ARGUMENT: c_int = -1;
/// Status: the system refused to open, map or write a file.
pub const AMBITRIE_ERROR_IO: c_int = -2;
/// Status: the file or folder is not the index or the catalog that is due, is damaged, or needs a later release.
pub const AMBITRIE_ERROR_INDEX: c_int = -3;
/// Status: a pattern is malformed, or flags do not go with each other or with the index.
pub const AMBITRIE_ERROR_QUERY: c_int = -4;
/// Status: a bug in the library. Free the handle that the call was changing.
pub const AMBITRIE_ERROR_INTERNAL: c_int = -5;

thread_local! {
    static LAST_ERROR: RefCell<CString> = RefCell::default();
}

/// Why a call does not give `AMBITRIE_OK`.
pub(crate) enum Failure {
    None,
    Error(c_int, String),
}

pub(crate) type Result<T> = std::result::Result<T, Failure>;

impl Failure {
    pub(crate) fn argument(message: impl Into<String>) -> Self {
        Self::Error(AMBITRIE_ERROR_ARGUMENT, message.into())
    }

    /// Names the pattern of a batch that is at fault.
    pub(crate) fn in_pattern(self, number: usize) -> Self {
        match self {
            Self::Error(status, why) => Self::Error(status, format!("patterns[{number}]: {why}")),
            Self::None => self,
        }
    }

    fn panic(payload: Box<dyn Any + Send>) -> Self {
        let owned = payload.downcast_ref::<String>().map(String::as_str);
        let cause = owned.or(payload.downcast_ref::<&str>().copied()).unwrap_or("a panic");
        Self::Error(AMBITRIE_ERROR_INTERNAL, format!("a bug in ambitrie: {cause}"))
    }
}

impl From<ambitrie::Error> for Failure {
    fn from(error: ambitrie::Error) -> Self {
        let status = match error.kind() {
            ErrorKind::Io(_) | ErrorKind::BadDestination { .. } => AMBITRIE_ERROR_IO,
            ErrorKind::BadSymbol { .. }
            | ErrorKind::BadQuery { .. }
            | ErrorKind::BadExpression { .. }
            | ErrorKind::UnknownField { .. }
            | ErrorKind::TextTooLong { .. } => AMBITRIE_ERROR_QUERY,
            ErrorKind::BadRecord { .. } => AMBITRIE_ERROR_ARGUMENT,
            _ => AMBITRIE_ERROR_INDEX,
        };
        // C builds no index, so a remedy is one for the command.
        let spell = |setting: Setting, _: Option<&str>| match setting {
            Setting::Builder => "`ambitrie build`".to_owned(),
            Setting::Catalog => "`ambitrie catalog`".to_owned(),
            Setting::Field => "`ambitrie catalog --field`".to_owned(),
            Setting::Suggest => "`ambitrie_catalog_open`".to_owned(),
            _ => format!("`ambitrie build --{}`", setting.name()),
        };
        Self::Error(status, error.spelled(spell))
    }
}

/// Runs the body of a call, and gives its status.
pub(crate) fn guard(body: impl FnOnce() -> Result<()>) -> c_int {
    match catch_unwind(AssertUnwindSafe(body)).unwrap_or_else(|it| Err(Failure::panic(it))) {
        Ok(()) => AMBITRIE_OK,
        Err(Failure::None) => AMBITRIE_NONE,
        Err(Failure::Error(status, message)) => {
            let message = CString::new(message.replace('\0', "\\0")).unwrap_or_default();
            // A thread that is ending may have lost its message already.
            let _ = LAST_ERROR.try_with(|last| last.replace(message));
            status
        }
    }
}

/// The message of this thread's last error, in UTF-8 and ended by NUL, or "" if it had none.
///
/// The library owns it. It lasts until this thread's next error, or until the thread ends.
#[unsafe(no_mangle)]
pub extern "C" fn ambitrie_last_error() -> *const c_char {
    LAST_ERROR.try_with(|last| last.borrow().as_ptr()).unwrap_or(c"".as_ptr())
}

/// The library's release, such as "1.2.3". The library owns it, and it lasts for good.
#[unsafe(no_mangle)]
pub extern "C" fn ambitrie_version() -> *const c_char {
    concat!(env!("CARGO_PKG_VERSION"), "\0").as_ptr().cast()
}

#[cfg(test)]
mod tests {
    use super::*;

    /// C cannot test this, as no input is known to cause a panic.
    #[test]
    fn a_panic_becomes_a_status_for_c() {
        let message = || LAST_ERROR.with_borrow(|last| last.to_str().unwrap().to_owned());
        assert_eq!(guard(|| panic!("plain")), AMBITRIE_ERROR_INTERNAL);
        assert_eq!(message(), "a bug in ambitrie: plain");
        assert_eq!(guard(|| panic!("{}", message().replace(' ', "\0"))), AMBITRIE_ERROR_INTERNAL);
        assert!(message().ends_with(r"a\0bug\0in\0ambitrie:\0plain"));
    }
}
