//! The W3C error codes that the rules report.

use numpic_base::value::Code;

pub const CODES: &[(Code, &str)] = &[
    (
        Code::FOAR0001,
        "An integer or a decimal is divided by zero, or anything is divided by zero with `idiv`.",
    ),
    (
        Code::FOAR0002,
        "A numeric operation has no result in range, as with `idiv` of NaN or infinity.",
    ),
    (
        Code::FOCA0002,
        "A value has no counterpart in the type that it is cast to, as with NaN to `xs:integer`.",
    ),
    (Code::FOCA0005, "A duration is multiplied or divided by NaN."),
    (Code::FODF1280, "The third argument of `format-number` names no decimal format."),
    (
        Code::FODF1290,
        "The options of `format-number` give a property an invalid value, or two properties one \
         character.",
    ),
    (
        Code::FODF1310,
        "The picture of `format-number` or `format-integer` is invalid. XSLT 2.0 calls it \
         XTDE1310.",
    ),
    (Code::FODT0002, "A duration is divided by zero, or multiplied by infinity."),
    (
        Code::FOFD1340,
        "The picture or the calendar of a date or time is invalid. XSLT 2.0 calls it XTDE1340.",
    ),
    (
        Code::FOFD1350,
        "A date or time picture asks for a component that the value lacks. XSLT 2.0 calls it \
         XTDE1350.",
    ),
    (
        Code::FORG0001,
        "Text does not have the form of the type that it is cast to, or a number is out of its \
         range.",
    ),
    (Code::FORG0006, "`sum`, `avg`, `min` or `max` is given values that it can't combine."),
    (Code::FORG0011, "The radix of `parse-integer` is not from 2 to 36."),
    (Code::FORG0012, "The text given to `parse-integer` is not an integer in its radix."),
    (Code::XPST0003, "An expression does not follow the grammar."),
    (Code::XPST0008, "A variable is not declared."),
    (Code::XPST0017, "There is no function of this name that takes so many arguments."),
    (Code::XPST0081, "A namespace prefix is not declared."),
    (Code::XPTY0004, "A value is not of the type that is required."),
    (Code::XQST0097, "A property of a decimal format has an invalid value."),
    (Code::XQST0098, "Two properties of a decimal format are the same character."),
    (Code::XQST0111, "A prolog declares one decimal format twice."),
    (Code::XQST0114, "A decimal format declaration gives one property twice."),
    (Code::XTDE0980, "The value of `xsl:number` is negative, or is no number."),
    (
        Code::XTSE0020,
        "An attribute has a value that is not allowed, such as two characters for a separator.",
    ),
    (Code::XTSE0340, "A pattern does not follow the grammar of patterns."),
    (Code::XTSE0350, "A `{` in a value template is never closed."),
    (Code::XTSE0370, "A `}` in a value template closes nothing, and is not doubled."),
    (
        Code::XTSE1290,
        "Two declarations of the same precedence give a property of a decimal format different \
         values.",
    ),
    (Code::XTSE1295, "The `zero-digit` of a decimal format is not a digit with the value zero."),
    (Code::XTSE1300, "Two properties of a decimal format are the same character."),
    (Code::XTTE0505, "The result of a template is not of the type that it declares."),
    (Code::XTTE0570, "The value of a variable is not of the type that it declares."),
    (
        Code::XTTE0590,
        "The value that is passed to a parameter is not of the type that it declares.",
    ),
    (Code::XTTE0780, "The result of a function is not of the type that it declares."),
];
