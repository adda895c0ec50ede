//! Stencils, and vector and matrix kernels.
