//! Rearranging, masking and scanning.
