// The one parallel loop.
#pragma once

#include <cstddef>
#include <functional>

#include "core/monitor.h"

namespace bayesbiclust {

// Runs task(0), ..., task(n_tasks - 1), begun in that order, on at most `threads` threads. Call it
// on the thread that owns `monitor`. The first exception, whether a task's or the poll's, stops
// the other tasks at their next check and is rethrown here.
void parallel_for(std::size_t n_tasks, std::size_t threads, Monitor& monitor,
                  const std::function<void(std::size_t)>& task);

// The same for tasks that are over within a fraction of a second. The calling thread works on them
// too, which starts far sooner, but it cannot hear an interrupt while it waits for the last.
void brief_parallel_for(std::size_t n_tasks, std::size_t threads, Monitor& monitor,
                        const std::function<void(std::size_t)>& task);

}  // namespace bayesbiclust
