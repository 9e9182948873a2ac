pub mod host;
pub mod limits;
pub mod mapping;
pub mod picture;
pub mod syntax;
pub mod text;
pub mod value;
