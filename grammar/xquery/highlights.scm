[(direct_comment) (direct_processing_instruction) (pragma)] @comment
[(attribute_value) (string_constructor) (cdata_section)] @string
(annotation name: (_) @attribute)
(direct_element name: (_) @tag)
(end_tag (name) @tag)
(direct_attribute name: (_) @tag.attribute)
(function_declaration "function" @keyword name: (_) @function)
(decimal_format_property name: _ @property)
["xquery" "version" "encoding" "module" "import" "declare" "default" "variable" "external" "option" "decimal-format"
 "where" "order" "group" "by" "stable" "ascending" "descending" "switch" "typeswitch" "case" "try" "catch"
 "insert" "delete" "replace" "rename" "copy" "modify" "update" "into" "with"] @keyword
