//! Ctrl-C as a request to stop. This is the only place where wdro installs a signal handler.

use std::panic::Location;
use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError};

use crate::clock::Cancel;
use crate::error::{Fault, Mistake, Result};

/// What a shell reports for a process that Ctrl-C has ended.
const INTERRUPTED: i32 = 130;

/// The handles that the next Ctrl-C cancels.
fn waiting() -> MutexGuard<'static, Vec<Cancel>> {
    static WAITING: Mutex<Vec<Cancel>> = Mutex::new(Vec::new());
    WAITING.lock().unwrap_or_else(PoisonError::into_inner)
}

fn on_signal() {
    let handles = std::mem::take(&mut *waiting());
    if handles.is_empty() {
        std::process::exit(INTERRUPTED);
    }
    handles.iter().for_each(Cancel::cancel);
}

impl Cancel {
    /// A handle that the next Ctrl-C cancels. A further Ctrl-C ends the process, unless this has been called again.
    ///
    /// This installs a handler for the whole process, which nothing else in wdro does. A program that handles Ctrl-C
    /// itself should call [`cancel`](Self::cancel) from its own handler instead.
    ///
    /// ```
    /// use wdro::prelude::*;
    ///
    /// let options = Options::new().cancel(&Cancel::on_ctrl_c()?);
    /// # Ok::<(), wdro::Error>(())
    /// ```
    #[track_caller]
    pub fn on_ctrl_c() -> Result<Self> {
        static INSTALLED: OnceLock<Result<(), String>> = OnceLock::new();
        let mut waiting = waiting();
        if let Err(cause) = INSTALLED.get_or_init(|| ctrlc::set_handler(on_signal).map_err(|cause| cause.to_string())) {
            let message =
                format!("cannot follow Ctrl-C ({cause}); call `Cancel::cancel` from the program's own handler");
            return Err(Fault::new(Mistake::Setting, message).at(Location::caller()));
        }
        let handle = Self::new();
        waiting.push(handle.clone());
        Ok(handle)
    }
}
