//! A procedural terrain engine.
