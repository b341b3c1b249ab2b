#ifdef DAGC_TRACE
#include <stdio.h>
#include <time.h>

// The most runs of nodes to record. The releases after that are left out.
#ifndef DAGC_TRACE_RUNS
#define DAGC_TRACE_RUNS 100000
#endif

enum { $task_trace_capacity = DAGC_TRACE_RUNS / $task_node_count + 1 };

$TRACE_SCOPE
$STORAGE struct $task_recording {
  unsigned long long releases;
  long long released[$task_trace_capacity];
  struct {
    long long start, end;
    int thread;
  } runs[$task_trace_capacity][$task_node_count];
} $task_trace;

$FUNCTION long long $task_now(void) {
  struct timespec now;
  clock_gettime(CLOCK_MONOTONIC, &now);
  return now.tv_sec * 1000000000LL + now.tv_nsec;
}

$FUNCTION void $task_trace_release(void) {
  unsigned long long release = $task_trace.releases++;
  if (release < $task_trace_capacity) $task_trace.released[release] = $task_now();
}

$FUNCTION void $task_call(unsigned node, void *context, int thread) {
  unsigned long long release = $task_trace.releases - 1;
  long long start = $task_now();
  $task_nodes[node].function(context, $task_nodes[node].copy);
  if (release < $task_trace_capacity) {
    $task_trace.runs[release][node].end = $task_now();
    $task_trace.runs[release][node].start = start;
    $task_trace.runs[release][node].thread = thread;
  }
}

// Prints Chrome trace JSON. Call it between releases.
$FUNCTION void $task_write_trace(FILE *out) {
  const char *task = $NAME;
  fputs("{\"traceEvents\":[", out);
  for (unsigned k = 0; k < $task_trace.releases && k < $task_trace_capacity; k++) {
    long long released = $task_trace.released[k];
    fprintf(out,
            "%s\n{\"name\":\"release\",\"ph\":\"i\",\"s\":\"p\",\"pid\":1,\"tid\":1,"
            "\"ts\":%lld.%03lld,\"args\":{\"task\":\"%s\",\"release\":%u}}",
            k == 0 ? "" : ",", released / 1000, released % 1000, task, k);
    for (unsigned node = 0; node < $task_node_count; node++) {
      long long start = $task_trace.runs[k][node].start;
      long long time = $task_trace.runs[k][node].end - start;
      if (start == 0) continue; // it did not return
      fprintf(out,
              ",\n{\"name\":\"%s\",\"ph\":\"X\",\"pid\":1,\"tid\":%d,\"ts\":%lld.%03lld,"
              "\"dur\":%lld.%03lld,\"args\":{\"task\":\"%s\",\"release\":%u}}",
              $task_nodes[node].name, $task_trace.runs[k][node].thread + 1,
              start / 1000, start % 1000, time / 1000, time % 1000, task, k);
    }
  }
  fputs("\n]}\n", out);
}
#else
$FUNCTION void $task_trace_release(void) {}

$FUNCTION void $task_call(unsigned node, void *context, int thread) {
  (void)thread;
  $task_nodes[node].function(context, $task_nodes[node].copy);
}
#endif
