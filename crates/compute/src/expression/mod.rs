//! The parser and the fused evaluator.
