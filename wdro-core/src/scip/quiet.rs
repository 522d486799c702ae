//! SCIP writes its errors through one printer for the whole process, whatever an instance's message handler says.
//! Numerical trouble counts as an error there, though we recover from it.

use std::cell::Cell;
use std::ffi::{CStr, c_char, c_void};
use std::io::Write;
use std::sync::Once;

use russcip::ffi;

thread_local! {
    static QUIET: Cell<bool> = const { Cell::new(false) };
}

/// Drops the errors that SCIP prints on this thread during `work`. All others go to standard error, as by default.
pub(super) fn quietly<T>(work: impl FnOnce() -> T) -> T {
    static INSTALL: Once = Once::new();
    // SAFETY: the printer is a function without data, which lives as long as the process.
    INSTALL.call_once(|| unsafe { ffi::SCIPmessageSetErrorPrinting(Some(print), std::ptr::null_mut()) });
    let before = QUIET.replace(true);
    let result = work();
    QUIET.set(before);
    result
}

unsafe extern "C" fn print(_: *mut c_void, _: *mut ffi::FILE, message: *const c_char) {
    if !message.is_null() && !QUIET.get() {
        // SAFETY: SCIP passes a terminated string. Nothing can be done here about a failed write.
        let _ = std::io::stderr().write_all(unsafe { CStr::from_ptr(message) }.to_bytes());
    }
}
