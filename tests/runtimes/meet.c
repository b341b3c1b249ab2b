// Uses a generated header as a program would, without the trace, as C or as C++.
//
// One thread stays in `left` until `right` has started, so the other must run all that leads there.
// A runtime that left a ready node with the busy thread would never end.

#include "meet.h"

#include <sched.h>

struct progress {
  int left_started, right_started, steps;
};

static void meet(int *own, int *other) {
  __atomic_store_n(own, 1, __ATOMIC_SEQ_CST);
  while (!__atomic_load_n(other, __ATOMIC_SEQ_CST)) sched_yield();
}

void meet_do_first(void *context, unsigned copy) { (void)context, (void)copy; }

void meet_do_step(void *context, unsigned copy) {
  __atomic_fetch_add(&((struct progress *)context)->steps, (int)copy, __ATOMIC_SEQ_CST);
}

void meet_do_left(void *context, unsigned copy) {
  struct progress *progress = (struct progress *)context;
  (void)copy;
  meet(&progress->left_started, &progress->right_started);
}

void meet_do_right(void *context, unsigned copy) {
  struct progress *progress = (struct progress *)context;
  (void)copy;
  meet(&progress->right_started, &progress->left_started);
}

int main(void) {
#ifdef __cplusplus
  oneapi::tbb::global_control threads(oneapi::tbb::global_control::max_allowed_parallelism, 2);
  meet_graph graph;
#define meet_run graph.run
#endif
  for (int release = 0; release < 20; release++) {
    struct progress progress = {0, 0, 0};
    if (!meet_run(&progress) || progress.steps != 499 * 500 / 2) return 1;
  }
  return 0;
}
