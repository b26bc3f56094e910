//! The host's C table over the safe traits.

use std::any::Any;
use std::ffi::{c_char, c_void};
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, PoisonError};

use super::arena::{slice, text};
use super::{decode, fit_service, raw};
use crate::{Clock, Host, Proof, SequencerHost, Step};

/// The host of a solver or of a sequencer.
#[derive(Clone, Copy)]
pub enum Callee<'a> {
    Solving(&'a dyn Host),
    Sequencing(&'a dyn SequencerHost),
}

impl<'a> Callee<'a> {
    fn clock(self) -> &'a dyn Clock {
        match self {
            Self::Solving(host) => host,
            Self::Sequencing(host) => host,
        }
    }
}

/// What the table's context points to.
pub struct Context<'a> {
    pub callee: Callee<'a>,
    /// The host's first panic. It must not unwind through the plugin, so it waits here until the plugin returns.
    panic: Mutex<Option<Box<dyn Any + Send>>>,
    has_panicked: AtomicBool,
}

impl<'a> Context<'a> {
    pub fn new(callee: Callee<'a>) -> Self {
        Self { callee, panic: Mutex::new(None), has_panicked: AtomicBool::new(false) }
    }

    /// A table that must not outlive `self`.
    pub fn table(&self) -> raw::Host {
        let context = std::ptr::from_ref(self).cast();
        raw::Host {
            size: size_of::<raw::Host>(),
            context,
            service,
            should_stop,
            seconds_left,
            note,
            report,
            report_route,
            prove,
        }
    }

    /// # Safety
    /// `host` must be a live table from [`Self::table`].
    pub unsafe fn of(host: *const raw::Host) -> &'a Self {
        // SAFETY: the caller's promise.
        unsafe { &*(*host).context.cast::<Self>() }
    }

    /// Continues the panic that one of the host's functions ended in, if any did.
    pub fn resume_panic(self) {
        if let Some(payload) = self.panic.into_inner().unwrap_or_else(PoisonError::into_inner) {
            resume_unwind(payload);
        }
    }

    /// Calls the host. `None` if it panics now, or has done so before.
    fn call<T>(&self, function: impl FnOnce(Callee<'a>) -> T) -> Option<T> {
        if self.has_panicked.load(Ordering::Relaxed) {
            return None;
        }
        let keep = |payload| {
            self.has_panicked.store(true, Ordering::Relaxed);
            self.panic.lock().unwrap_or_else(PoisonError::into_inner).get_or_insert(payload);
        };
        catch_unwind(AssertUnwindSafe(|| function(self.callee))).map_err(keep).ok()
    }
}

unsafe extern "C" fn service(host: *const raw::Host, name: *const c_char) -> *const c_void {
    // SAFETY: the plugin passes what the header asks for.
    match unsafe { (Context::of(host).callee, text(name)) } {
        (Callee::Solving(_), name) if name.as_bytes() == raw::SERVICE_FIT.to_bytes() => {
            (&raw const fit_service::TABLE).cast()
        }
        _ => std::ptr::null(),
    }
}

unsafe extern "C" fn should_stop(host: *const raw::Host) -> bool {
    // SAFETY: the plugin passes back the table that it was given.
    unsafe { Context::of(host) }.call(|callee| callee.clock().should_stop()).unwrap_or(true)
}

unsafe extern "C" fn seconds_left(host: *const raw::Host) -> f64 {
    let seconds = |callee: Callee| callee.clock().time_left().map_or(f64::INFINITY, |left| left.as_secs_f64());
    // SAFETY: the plugin passes back the table that it was given.
    unsafe { Context::of(host) }.call(seconds).unwrap_or(0.0)
}

unsafe extern "C" fn note(host: *const raw::Host, message: *const c_char) {
    // SAFETY: the plugin passes what the header asks for.
    let (context, message) = unsafe { (Context::of(host), text(message)) };
    context.call(|callee| match callee {
        Callee::Solving(host) => host.note(&message),
        Callee::Sequencing(host) => host.note(&message),
    });
}

unsafe extern "C" fn report(host: *const raw::Host, sheets: *const raw::Sheet, count: usize) {
    // SAFETY: the plugin passes what the header asks for.
    let (context, solution) = unsafe { (Context::of(host), decode::solution(sheets, count)) };
    if let Callee::Solving(host) = context.callee {
        context.call(|_| host.report(&solution));
    }
}

unsafe extern "C" fn report_route(host: *const raw::Host, steps: *const Step, count: usize) {
    // SAFETY: the plugin passes what the header asks for.
    let (context, route) = unsafe { (Context::of(host), slice(steps, count)) };
    if let Callee::Sequencing(host) = context.callee {
        context.call(|_| host.report(route));
    }
}

unsafe extern "C" fn prove(host: *const raw::Host, kind: u32, bound: f64, step: f64) {
    // SAFETY: the plugin passes back the table that it was given.
    unsafe { Context::of(host) }.call(|callee| match (callee, kind) {
        (Callee::Solving(host), raw::PROOF_BOUND) => host.prove(Proof::Bound(bound)),
        (Callee::Solving(host), raw::PROOF_GRID_BOUND) => host.prove(Proof::GridBound { bound, step }),
        (Callee::Solving(host), raw::PROOF_INFEASIBLE) => host.prove(Proof::Infeasible),
        (Callee::Sequencing(host), raw::PROOF_BOUND) => host.prove(bound),
        // A kind from a later version. Ignoring a proof is always sound.
        _ => {}
    });
}
