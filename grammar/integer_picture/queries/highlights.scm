[(mandatory_digit) (optional_digit)] @number
(grouping_separator) @punctuation.delimiter
(letter) @constant
(format_modifier) @keyword
