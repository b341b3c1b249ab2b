[(block) (group) (parenthesized) (measured) (latency) (edge) (order_edge)] @indent.begin

["}" ")"] @indent.branch @indent.end

(comment) @indent.auto
