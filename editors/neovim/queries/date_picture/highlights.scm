(marker ["[" "]"] @punctuation.bracket)
(component) @keyword
(presentation) @number
(width) @operator
(escaped_bracket) @string.escape
(literal) @string
