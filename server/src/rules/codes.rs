//! The W3C error codes that the rules report.

pub const CODES: &[(&str, &str)] = &[
    (
        "FOAR0001",
        "An integer or a decimal is divided by zero, or anything is divided by zero with `idiv`.",
    ),
    ("FOAR0002", "A numeric operation has no result in range, as with `idiv` of NaN or infinity."),
    (
        "FOCA0002",
        "A value has no counterpart in the type that it is cast to, as with NaN to `xs:integer`.",
    ),
    ("FODF1280", "The third argument of `format-number` names no decimal format."),
    (
        "FODF1290",
        "The options of `format-number` give a property an invalid value, or two properties one character.",
    ),
    (
        "FODF1310",
        "The picture of `format-number` or `format-integer` is invalid. XSLT 2.0 calls it XTDE1310.",
    ),
    (
        "FOFD1340",
        "The picture or the calendar of a date or time is invalid. XSLT 2.0 calls it XTDE1340.",
    ),
    (
        "FOFD1350",
        "A date or time picture asks for a component that the value lacks. XSLT 2.0 calls it XTDE1350.",
    ),
    (
        "FORG0001",
        "Text does not have the form of the type that it is cast to, or a number is out of its range.",
    ),
    ("FORG0006", "`sum`, `avg`, `min` or `max` is given values that it can't combine."),
    ("FORG0011", "The radix of `parse-integer` is not from 2 to 36."),
    ("FORG0012", "The text given to `parse-integer` is not an integer in its radix."),
    ("XPST0003", "An expression does not follow the grammar."),
    ("XPST0008", "A variable is not declared."),
    ("XPST0017", "There is no function of this name that takes so many arguments."),
    ("XPST0081", "A namespace prefix is not declared."),
    ("XPTY0004", "A value is not of the type that is required."),
    ("XQST0097", "A property of a decimal format has an invalid value."),
    ("XQST0098", "Two properties of a decimal format are the same character."),
    ("XQST0111", "A prolog declares one decimal format twice."),
    ("XQST0114", "A decimal format declaration gives one property twice."),
    (
        "XTSE0020",
        "An attribute has a value that is not allowed, such as two characters for a separator.",
    ),
    ("XTSE0340", "A pattern does not follow the grammar of patterns."),
    ("XTSE0350", "A `{` in a value template is never closed."),
    ("XTSE0370", "A `}` in a value template closes nothing, and is not doubled."),
    (
        "XTSE1290",
        "Two declarations of the same precedence give a property of a decimal format different values.",
    ),
    ("XTSE1295", "The `zero-digit` of a decimal format is not a digit with the value zero."),
    ("XTSE1300", "Two properties of a decimal format are the same character."),
];
