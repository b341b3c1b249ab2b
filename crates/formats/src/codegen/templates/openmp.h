// One release of the task $TITLE, for OpenMP. Written by `dagc export`; do not edit.
//
$PROOF
//
// Define the functions below, compile with -fopenmp, and call $task_run() for each release.
// With -DDAGC_TRACE, $task_write_trace() prints the releases so far for `dagc verify`.

#ifndef $GUARD
#define $GUARD

#ifndef _OPENMP
#error "compile with -fopenmp, or the nodes would all run on one core"
#endif

#include <omp.h>
#include <sched.h>
#include <stdbool.h>

$GRAPH
$TRACE
// The state of one release. Every node enters the queue exactly once.
struct $task_release {
  unsigned parents_ended[$task_node_count];
  unsigned queue[$task_node_count]; // a node's index plus 1, or 0 while the place is empty
  unsigned pushed, taken;
};

static inline void $task_push(struct $task_release *release, unsigned node) {
  unsigned place;
#pragma omp atomic capture seq_cst
  place = release->pushed++;
#pragma omp atomic write seq_cst
  release->queue[place] = node + 1;
}

// Waits for a ready node. Returns false when the other threads have taken all that are left.
static inline bool $task_take(struct $task_release *release, unsigned *node) {
  unsigned place, entry;
#pragma omp atomic capture seq_cst
  place = release->taken++;
  if (place >= $task_node_count) return false;
  for (;;) {
#pragma omp atomic read seq_cst
    entry = release->queue[place];
    if (entry != 0) break;
    sched_yield();
  }
  *node = entry - 1;
  return true;
}

// Runs one release, and passes `context` to every node. Returns false if OpenMP gave it fewer
// threads than $task_cores: every node has run, but the bound does not hold.
//
// The threads share one queue, so none idles while a node is ready. OpenMP's own tasks do not
// promise that.
static inline bool $task_run(void *context) {
  struct $task_release release = {{0}, {0}, 0, 0};
  int threads = 0;
  $task_trace_release();
  for (unsigned node = 0; node < $task_node_count; node++) {
    if ($task_nodes[node].parent_count == 0) $task_push(&release, node);
  }
#pragma omp parallel num_threads($task_cores)
  {
    unsigned node;
    if (omp_get_thread_num() == 0) threads = omp_get_num_threads();
    while ($task_take(&release, &node)) {
      $task_call(node, context, omp_get_thread_num());
      for (unsigned i = 0; i < $task_nodes[node].child_count; i++) {
        unsigned child = $task_children[$task_nodes[node].first_child + i], ended;
#pragma omp atomic capture seq_cst
        ended = ++release.parents_ended[child];
        if (ended == $task_nodes[child].parent_count) $task_push(&release, child);
      }
    }
  }
  return threads == $task_cores;
}

#endif
