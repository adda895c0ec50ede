//! Cell lookup, interpolation and geometry.
