// The .dag language for editors. It accepts every valid file, and leaves some
// faults (an unknown property, say) for the compiler to report.

// No word is reserved, so these can also name the node that an edge starts from.
const TASK_KEYWORDS = ["assert", "const", "node", "order"];

const UNITS = ["ns", "us", "µs", "μs", "ms", "s", "Hz", "kHz"];

export default grammar({
  name: "dag",

  word: ($) => $.identifier,

  // A line end is `_newline` where a statement can end, and a space anywhere else.
  extras: ($) => [/[\s\p{White_Space}\u200B\uFEFF]/u, $.comment, $.doc_comment],

  // Only the next line tells whether an edge goes on.
  conflicts: ($) => [[$.edge], [$.order_edge]],

  rules: {
    source_file: ($) => statements($, choice($.import, $.const, $.assertion), $.platform, $.task),

    import: ($) => seq("import", field("path", $.string)),

    platform: ($) => seq("platform", field("body", alias($._platform_block, $.block))),

    _platform_block: ($) => seq("{", statements($, choice($.property, $.pool)), "}"),

    pool: ($) => seq("pool", field("name", $._name), ":", field("units", $._expression)),

    task: ($) => seq("task", field("name", $._name), field("body", $.block)),

    block: ($) => seq("{", statements($, $._task_statement), "}"),

    _task_statement: ($) => choice($.property, $.const, $.node, $.edge, $.order_edge, $.assertion),

    property: ($) => seq(field("name", $.identifier), ":", field("value", $._expression)),

    const: ($) => seq("const", field("name", $._name), "=", field("value", $._expression)),

    node: ($) =>
      seq(
        "node",
        field("name", $._name),
        optional(seq("[", field("copies", $._expression), "]")),
        ":",
        field("time", $._expression),
        optional(seq("on", field("pool", $._name))),
      ),

    edge: ($) => chain($),

    order_edge: ($) => seq("order", chain($)),

    _link: ($) => seq(optional($._newline), choice("->", "=>"), $._endpoint),

    _endpoint: ($) => choice($.node_reference, $.group),

    group: ($) =>
      seq("{", $.node_reference, repeat(seq(",", $.node_reference)), optional(","), "}"),

    node_reference: ($) =>
      seq(
        field("name", choice($._name, alias(choice(...TASK_KEYWORDS), $.identifier))),
        optional(seq("[", field("index", $._expression), "]")),
      ),

    assertion: ($) =>
      seq(
        "assert",
        field("metric", choice($.metric, $.finish, $.latency)),
        field("operator", choice("<=", "<")),
        field("limit", $._expression),
        optional($.on_cores),
      ),

    metric: () => choice("response", "cores", "length", "volume", "utilization"),

    finish: ($) => seq("finish", "(", $.node_reference, ")"),

    latency: ($) => seq("latency", "(", $.step, repeat(seq("->", $.step)), ")"),

    step: ($) => seq(field("task", $._name), optional(seq(".", field("node", $.node_reference)))),

    on_cores: ($) => seq("on", field("count", $._expression), choice("cores", "core")),

    _expression: ($) =>
      choice($.quantity, $.constant_reference, $.measured, $.negation, $.binary, $.parenthesized),

    quantity: ($) => seq($.number, optional($.unit)),

    unit: () => choice(...UNITS),

    constant_reference: ($) => choice($._name, alias("measured", $.identifier)),

    measured: ($) =>
      seq(
        "measured",
        "(",
        field("path", $.string),
        optional(seq(",", field("event", $.event_name))),
        optional(seq(",", field("unit", choice($.unit, alias("ticks", $.unit))))),
        optional(seq(",", field("percentile", $._expression))),
        ")",
      ),

    // A quoted name right after the path is an event's, never a constant.
    event_name: ($) => prec(1, $.string),

    negation: ($) => prec(3, seq("-", $._expression)),

    binary: ($) => choice(operation($, 1, "+", "-"), operation($, 2, "*", "/")),

    parenthesized: ($) => seq("(", $._expression, ")"),

    _name: ($) => choice($.identifier, alias($.string, $.quoted_name)),

    identifier: () => /[\p{XID_Start}_]\p{XID_Continue}*/u,

    string: () => /"([^"\\\r\n]|\\[^\r\n])*"/,

    number: () => /[0-9][0-9_]*(\.[0-9][0-9_]*)?([eE][+-]?[0-9][0-9_]*)?/,

    // Listed first, so that it wins over a `comment` of the same length.
    doc_comment: () => /\/\/\/([^/\r\n][^\r\n]*)?/,

    comment: () => token(choice(/\/\/[^\r\n]*/, /\/\*[^*]*\*+([^/*][^*]*\*+)*\//)),

    _newline: () => /[\r\n]/,
  },
});

// The last `line` needs no terminator, and neither does one of the `blocks`.
function statements($, line, ...blocks) {
  const terminated = seq(line, choice($._newline, ";"));
  return seq(repeat(choice(terminated, ";", ...blocks)), optional(line));
}

function chain($) {
  return seq($._endpoint, repeat1($._link));
}

function operation($, precedence, ...operators) {
  return prec.left(
    precedence,
    seq(
      field("left", $._expression),
      field("operator", choice(...operators)),
      field("right", $._expression),
    ),
  );
}
