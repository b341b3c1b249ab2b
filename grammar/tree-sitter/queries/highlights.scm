; No two patterns capture one node, since editors disagree on which would win.

(comment) @comment
(doc_comment) @comment.documentation

"import" @keyword.import
["platform" "pool" "task" "const" "node" "order" "assert" "on"] @keyword
(on_cores ["cores" "core"] @keyword)

(task name: (_) @type)
(step task: (_) @type)
(pool name: (_) @type)
(node pool: (_) @type)
(node name: (_) @variable)
(node_reference name: (_) @variable)
(property name: (_) @property)
(const name: (_) @constant)
(constant_reference) @constant

(metric) @variable.builtin
["finish" "latency" "measured"] @function.builtin

(string) @string.special.path
(number) @number
(unit) @type.builtin

["->" "=>" "<=" "<" "=" "+" "-" "*" "/"] @operator
["{" "}" "[" "]" "(" ")"] @punctuation.bracket
["," "." ":" ";"] @punctuation.delimiter
