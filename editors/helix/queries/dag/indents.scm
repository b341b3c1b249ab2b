[(block) (group) (parenthesized) (measured) (latency)] @indent

["}" ")"] @outdent
