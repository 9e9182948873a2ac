; The picture is the second argument of a call, and the first after an arrow.
((function_call name: (_) @_name arguments: (arguments . (_) . (string_literal) @injection.content))
 (#match? @_name "^(fn:)?@FUNCTIONS@$")
 (#offset! @injection.content 0 1 0 -1)
 (#set! injection.language "@LANGUAGE@"))
((arrow_expression function: (_) @_name arguments: (arguments . (string_literal) @injection.content))
 (#match? @_name "^(fn:)?@FUNCTIONS@$")
 (#offset! @injection.content 0 1 0 -1)
 (#set! injection.language "@LANGUAGE@"))
