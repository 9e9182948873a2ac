//! The format modifier, which follows the last semicolon of a picture.

#[derive(Clone, Debug, Default)]
pub struct Modifier {
    pub ordinal: bool,
    /// The text in the parentheses of `o(-er)`.
    pub variation: String,
    pub traditional: bool,
    /// Whether the words are Saxon-HE's: English whatever the language, and "twenty one".
    pub is_saxon: bool,
}
