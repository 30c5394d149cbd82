//! Interpretations, and oracles that know only the semantics. They share no code with the engine that they check.

pub mod regular;
