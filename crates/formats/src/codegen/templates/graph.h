// Your functions. `copy` is the index within an array of nodes, and otherwise 0.
$FUNCTIONS

enum { $task_cores = $CORES, $task_node_count = $NODE_COUNT };

// Each node comes after its parents. Its children are a run of $task_children.
$STORAGE const struct $task_entry {
  const char *name; // as it is written in JSON
  void (*function)(void *context, unsigned copy);
  unsigned copy, parent_count, first_child, child_count;
} $task_nodes[$task_node_count] = {
$NODES
};

// Every edge, `order` edges included.
$STORAGE const unsigned $task_children[] = {
$CHILDREN
};
