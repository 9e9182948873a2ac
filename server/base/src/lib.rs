//! Text, values, pictures and syntax. Nothing here knows of a file. Each module uses only those
//! that come before it.

pub mod cancel;

pub mod limits;

pub mod stopwatch;

pub mod text;

pub mod mapping;

pub mod value;

pub mod picture;

pub mod syntax;
