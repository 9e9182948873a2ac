; Made by grammar/generate.
(comment) @comment
[(string_literal) (string_template)] @string
[(integer_literal) (decimal_literal) (double_literal)] @number
(variable) @variable
[(context_item) (parent_step) (wildcard) (placeholder)] @constant.builtin
(axis) @keyword
[(sequence_type) (kind_test)] @type
(axis_step test: (name) @tag)
(function_call name: (_) @function.call)
(function_reference name: (_) @function)
(arrow_expression function: (name) @function.call)
(keyword_argument name: (_) @variable.parameter)
(binary_expression operator: _ @operator)
(unary_expression operator: _ @operator)
(arrow_expression operator: _ @operator)
["(" ")" "[" "]" "{" "}"] @punctuation.bracket
["," "/" "//" "::" ":=" "@"] @punctuation.delimiter
["for" "let" "in" "at" "return" "some" "every" "satisfies" "if" "then" "else"
 "as" "cast" "castable" "instance" "treat" "of"] @keyword
(inline_function ["function" "fn"] @keyword)
