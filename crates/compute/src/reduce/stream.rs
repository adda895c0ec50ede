//! Reductions that take their rows a batch at a time.
