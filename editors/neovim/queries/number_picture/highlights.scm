[(mandatory_digit) (optional_digit)] @number
[(decimal_separator) (grouping_separator) (pattern_separator)] @punctuation.delimiter
[(exponent_separator) (percent) (per_mille)] @operator
(passive) @string
