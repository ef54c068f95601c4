#include "core/parallel.h"

#include <algorithm>
#include <atomic>
#include <exception>
#include <future>
#include <mutex>

#include "core/rcpp_parallel.h"

#ifndef _WIN32
#include <unistd.h>
#endif

namespace bayesbiclust {
namespace {

// TBB's threads do not survive fork(), and it would wait for them for ever.
#ifdef _WIN32
bool in_forked_child() { return false; }
#else
const pid_t kLoadingProcess = getpid();
bool in_forked_child() { return getpid() != kLoadingProcess; }
#endif

std::size_t usable_threads(std::size_t n_tasks, std::size_t threads) {
  const std::size_t wanted = std::min(threads, n_tasks);
  return wanted > 1 && in_forked_child() ? 1 : wanted;
}

// Each of RcppParallel's items is one thread's turn at the queue. That bounds the number of
// threads under every back end, and balances tasks of unequal length.
class TaskQueue : public RcppParallel::Worker {
 public:
  TaskQueue(std::size_t n_tasks, Monitor& monitor, const std::function<void(std::size_t)>& task)
      : n_tasks_(n_tasks), monitor_(monitor), task_(task) {}

  void operator()(std::size_t /*begin*/, std::size_t /*end*/) override {
    guard([&] {
      for (std::size_t i = next_++; i < n_tasks_; i = next_++) {
        monitor_.check();
        task_(i);
      }
    });
  }

  // Keeps the first exception, which some back ends would swallow.
  template <typename Work>
  void guard(const Work& work) {
    try {
      work();
    } catch (...) {
      const std::lock_guard<std::mutex> lock(mutex_);
      if (!failure_) failure_ = std::current_exception();
      monitor_.stop();
    }
  }

  void rethrow() const {
    if (failure_) std::rethrow_exception(failure_);
  }

 private:
  std::size_t n_tasks_;
  Monitor& monitor_;
  const std::function<void(std::size_t)>& task_;
  std::atomic<std::size_t> next_{0};
  std::mutex mutex_;
  std::exception_ptr failure_;
};

}  // namespace

void parallel_for(std::size_t n_tasks, std::size_t threads, Monitor& monitor,
                  const std::function<void(std::size_t)>& task) {
  TaskQueue queue(n_tasks, monitor, task);
  const std::size_t used = usable_threads(n_tasks, threads);
  if (used <= 1) {
    queue(0, 1);
  } else {
    // parallelFor() blocks its caller, and this thread has to stay free to hear an interrupt.
    std::future<void> finished = std::async(std::launch::async, [&] {
      RcppParallel::parallelFor(0, used, queue, 1, static_cast<int>(used));
    });
    while (finished.wait_for(Monitor::kPollInterval) != std::future_status::ready) {
      queue.guard([&] { monitor.check(); });
    }
    finished.get();
  }
  queue.rethrow();
}

void brief_parallel_for(std::size_t n_tasks, std::size_t threads, Monitor& monitor,
                        const std::function<void(std::size_t)>& task) {
  TaskQueue queue(n_tasks, monitor, task);
  const std::size_t used = usable_threads(n_tasks, threads);
  if (used <= 1) {
    queue(0, 1);
  } else {
    queue.guard([&] { monitor.check(); });  // some back ends leave the caller idle
    RcppParallel::parallelFor(0, used, queue, 1, static_cast<int>(used));
  }
  queue.rethrow();
}

}  // namespace bayesbiclust
