// A demo of the task $TITLE: its nodes spin, and it prints its trace for `dagc verify`.
//
//   $COMMAND
//   ./demo [RELEASES] > run.json

#ifndef _POSIX_C_SOURCE
#define _POSIX_C_SOURCE 200809L
#endif
#ifndef DAGC_TRACE
#define DAGC_TRACE
#endif

// The share of its time that a node spins for.
#ifndef DAGC_DEMO_PERCENT
#define DAGC_DEMO_PERCENT 95
#endif

#include <stdlib.h>

$HEADER
static void demo_spin(double nanoseconds) {
  long long end = $task_now() + (long long)(nanoseconds * DAGC_DEMO_PERCENT / 100);
  while ($task_now() < end) {
  }
}

static void demo_sleep_until(long long time) {
  for (long long left; (left = time - $task_now()) > 0;) {
    struct timespec pause = {(time_t)(left / 1000000000), (long)(left % 1000000000)};
    nanosleep(&pause, NULL);
  }
}

$DEFINITIONS
int main(int argc, char **argv) {
  const long long period = $PERIOD; // in nanoseconds
  long releases = argc > 1 ? strtol(argv[1], NULL, 10) : $RELEASES;
  bool had_threads = true;
  if (releases < 1 || releases > $task_trace_capacity) {
    fprintf(stderr, "usage: %s [RELEASES], from 1 to %d\n", argv[0], (int)$task_trace_capacity);
    return 2;
  }
$SETUP
  for (long k = 0; k < releases; k++) {
    // A late release delays the next, since the period is the least time between two.
    if (k > 0) demo_sleep_until($task_trace.released[k - 1] + period);
    had_threads = $RUN && had_threads;
  }
  $task_write_trace(stdout);
  if (!had_threads) fprintf(stderr, "warning: there were fewer than %d threads\n", (int)$task_cores);
  return fflush(stdout) != 0;
}
