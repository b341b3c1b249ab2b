// One release of the task $TITLE, for oneTBB. Written by `dagc export`; do not edit.
//
$PROOF
//
// Define the functions below, compile as C++17 and link with -ltbb. Build one $task_graph,
// and call its run() for each release.
// With -DDAGC_TRACE, $task_write_trace() prints the releases so far for `dagc verify`.

#ifndef $GUARD
#define $GUARD

#include <deque>
#include <optional>

#include <oneapi/tbb/flow_graph.h>
#include <oneapi/tbb/global_control.h>
#include <oneapi/tbb/task_arena.h>

$GRAPH
$TRACE
class $task_graph {
public:
  $task_graph() : arena_($task_cores) {
    // A graph runs in the arena that it is built in.
    arena_.execute([this] { graph_.emplace(); });
    for (unsigned node = 0; node < $task_node_count; node++) {
      nodes_.emplace_back(*graph_, [this, node](const Signal &) {
        $task_call(node, context_, oneapi::tbb::this_task_arena::current_thread_index());
      });
    }
    for (unsigned node = 0; node < $task_node_count; node++) {
      for (unsigned i = 0; i < $task_nodes[node].child_count; i++) {
        unsigned child = $task_children[$task_nodes[node].first_child + i];
        oneapi::tbb::flow::make_edge(nodes_[node], nodes_[child]);
      }
    }
  }

  // Runs one release, and passes `context` to every node. Returns false if oneTBB allows fewer
  // threads than $task_cores: every node has run, but the bound does not hold.
  // If a node throws, the release is abandoned and the exception passes to the caller.
  bool run(void *context) {
    context_ = context;
    $task_trace_release();
    arena_.execute([this] {
      for (unsigned node = 0; node < $task_node_count; node++) {
        if ($task_nodes[node].parent_count == 0) nodes_[node].try_put(Signal());
      }
      try {
        graph_->wait_for_all();
      } catch (...) {
        graph_->reset();
        throw;
      }
    });
    using Control = oneapi::tbb::global_control;
    return Control::active_value(Control::max_allowed_parallelism) >= $task_cores;
  }

private:
  using Signal = oneapi::tbb::flow::continue_msg;

  oneapi::tbb::task_arena arena_;
  std::optional<oneapi::tbb::flow::graph> graph_;
  std::deque<oneapi::tbb::flow::continue_node<Signal>> nodes_;
  void *context_ = nullptr;
};

#endif
