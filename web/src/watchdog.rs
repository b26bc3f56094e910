//! Ends work that takes too long.

use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use offcut_pipeline::Cancel;

/// Calls `work`, and cancels `cancel` if that takes longer than `limit`. Returns also whether it did.
pub(crate) fn within<T>(limit: Duration, cancel: &Cancel, work: impl FnOnce() -> T) -> (T, bool) {
    let (done, waiting) = mpsc::channel::<()>();
    std::thread::scope(|scope| {
        let watchdog = scope.spawn(move || {
            let is_late = waiting.recv_timeout(limit) == Err(RecvTimeoutError::Timeout);
            if is_late {
                cancel.cancel();
            }
            is_late
        });
        let result = work();
        drop(done);
        (result, watchdog.join().unwrap_or_default())
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_late_work_is_cancelled() {
        let cancel = Cancel::new();
        assert_eq!(within(Duration::from_secs(3600), &cancel, || 1), (1, false));
        assert!(!cancel.is_cancelled());
        let endless = || {
            while !cancel.is_cancelled() {
                std::thread::yield_now();
            }
        };
        assert!(within(Duration::from_millis(1), &cancel, endless).1);
    }
}
