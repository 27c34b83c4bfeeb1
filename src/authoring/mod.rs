//! A graph's text as its author sees it: with comments and layout, and often half typed.
//!
//! `graph` stops at the first slip of syntax and forgets comments. `tokens` and `tree` here accept any text, `roles`
//! says what the declarations expect at each place in it, and `targets` what each name stands for.

pub mod format;
pub mod glossary;
pub mod mentions;
pub mod output_types;
pub mod parsed_file;
pub mod part_files;
pub mod part_reference;
pub mod roles;
pub mod saved_file;
pub mod saved_text;
pub mod targets;
pub mod tokens;
pub mod tree;
