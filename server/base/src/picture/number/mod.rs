//! The picture of `format-number`.

mod analyse;
mod describe;
mod dotnet;
mod format;
mod intent;
mod java;
mod libxslt;
mod saxon;
mod symbols;
mod validate;

pub use analyse::Picture;
pub use describe::parts;
pub use intent::{Intent, intent, valid_under_some_format};
pub use symbols::{Role, Symbol, symbols};

use super::{DecimalFormat, Fault};
use crate::value::{Number, PictureEngine, Processor};

/// A picture as one processor has read it, ready for any number of values.
pub struct Formatter(Engine);

enum Engine {
    Specification(Picture),
    Saxon(Picture),
    Java(java::Pattern),
    /// These two find some faults only for some values, and so read it for each.
    Libxslt(Box<str>),
    Dotnet(Box<str>),
}

impl Formatter {
    pub fn new(
        processor: Processor,
        picture: &str,
        format: &DecimalFormat,
    ) -> Result<Formatter, Fault> {
        Ok(Formatter(match processor.model().pictures {
            PictureEngine::Specification => Engine::Specification(Picture::parse(picture, format)?),
            PictureEngine::Libxslt => Engine::Libxslt(picture.into()),
            PictureEngine::Saxon => Engine::Saxon(saxon::parse(picture, format)?),
            PictureEngine::Xalan => {
                java::refuse_currency(picture)?;
                Engine::Java(java::Pattern::read(picture, format)?)
            }
            PictureEngine::Jdk if picture.is_empty() => {
                Engine::Java(java::Pattern::read(&java::usual_picture(format), format)?)
            }
            PictureEngine::Jdk => Engine::Java(java::Pattern::read(picture, format)?),
            PictureEngine::Dotnet => Engine::Dotnet(picture.into()),
        }))
    }

    /// `format` is the one that it was made with.
    pub fn format(&self, value: &Number, format: &DecimalFormat) -> Result<String, Fault> {
        match &self.0 {
            Engine::Specification(picture) => Ok(picture.format(value, format)),
            Engine::Saxon(picture) => Ok(saxon::format(value, picture, format)),
            Engine::Java(pattern) => Ok(pattern.format(value.to_f64(), format)),
            Engine::Libxslt(picture) => libxslt::format(value.to_f64(), picture, format),
            Engine::Dotnet(picture) => dotnet::format(value.to_f64(), picture, format),
        }
    }
}

/// What `format-number` gives on a processor.
pub fn format(
    processor: Processor,
    value: &Number,
    picture: &str,
    format: &DecimalFormat,
) -> Result<String, Fault> {
    Formatter::new(processor, picture, format)?.format(value, format)
}

/// Why a processor rejects a picture, for positive numbers or for negative ones.
pub fn fault(processor: Processor, picture: &str, decimal_format: &DecimalFormat) -> Option<Fault> {
    format(processor, &Number::Double(-1.0), picture, decimal_format).err()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn results(value: f64, picture: &str) -> [String; 3] {
        let default = DecimalFormat::default();
        Processor::USUAL
            .map(|p| format(p, &Number::Double(value), picture, &default).unwrap_or("error".into()))
    }

    #[test]
    fn the_jdk_is_xalan_but_for_two_pictures() {
        let default = DecimalFormat::default();
        let on = |processor, picture| {
            format(processor, &Number::Double(1234.56789), picture, &default)
                .unwrap_or("error".into())
        };
        assert_eq!(
            ["", "0¤", "0.0E0"].map(|it| on(Processor::Jdk, it)),
            ["1,234.568", "1235¤", "1.2E3"]
        );
        assert_eq!(
            ["", "0¤", "0.0E0"].map(|it| on(Processor::Xalan, it)),
            ["1,234.56789", "error", "1.2E3"]
        );
    }

    #[test]
    fn processors_disagree() {
        assert_eq!(results(0.5, "#.##"), [".5", "0.5", "0.5"]);
        assert_eq!(results(0.125, "0.00"), ["0.12", "0.13", "0.12"]);
        assert_eq!(results(2.675, "0.00"), ["2.68", "2.68", "2.67"]);
        assert_eq!(results(1234567.0, "#,##,##0"), ["12,34,567", "1,234,567", "1,234,567"]);
        assert_eq!(results(1234.5, "999"), ["1234", "9991235", "9991234"]);
        assert_eq!(results(1234.5, "0.0E0"), ["error", "error", "1.2E3"]);
        assert_eq!(results(1234.5, "#,"), ["error", "1235", "error"]);
    }
}
