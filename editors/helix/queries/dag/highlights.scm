; The patterns of the grammar's own highlights, under the names that Helix themes use.

(comment) @comment
(doc_comment) @comment.line.documentation

"import" @keyword.control.import
["platform" "pool" "task" "const" "node" "order" "assert" "on"] @keyword
(on_cores ["cores" "core"] @keyword)

(task name: (_) @type)
(step task: (_) @type)
(pool name: (_) @type)
(node pool: (_) @type)
(node name: (_) @variable)
(node_reference name: (_) @variable)
(property name: (_) @variable.other.member)
(const name: (_) @constant)
(constant_reference) @constant

(metric) @variable.builtin
["finish" "latency" "measured"] @function.builtin

(string) @string.special.path
(number) @constant.numeric
(unit) @type.builtin

["->" "=>" "<=" "<" "=" "+" "-" "*" "/"] @operator
["{" "}" "[" "]" "(" ")"] @punctuation.bracket
["," "." ":" ";"] @punctuation.delimiter
