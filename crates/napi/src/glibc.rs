//! Keeps an addon that is built on a new system loadable on an older one. `scripts/check-addon.js` checks that.

/// glibc 2.35 gave `hypot` a new version, which the linker would then require for every call, those of
/// dependencies too. A definition of our own requires none.
#[unsafe(no_mangle)]
extern "C" fn hypot(x: f64, y: f64) -> f64 {
    libm::hypot(x, y)
}
