// The link between running tasks and their caller: progress goes up, a request to stop comes down.
#pragma once

#include <atomic>
#include <chrono>
#include <cstdint>
#include <exception>
#include <functional>
#include <thread>
#include <utility>

namespace bayesbiclust {

// Unwinds a task after the user's interrupt, or after another task's failure.
struct Stopped : std::exception {};

class Monitor {  // NOLINT(clang-analyzer-optin.performance.Padding): see done_
 public:
  // Gets the number of steps done, and throws to stop the work. It is called only on the thread
  // that made the monitor, so it may use R.
  using Poll = std::function<void(std::uint64_t)>;

  static constexpr std::chrono::milliseconds kPollInterval{50};

  explicit Monitor(Poll poll) : poll_(std::move(poll)) {}

  // Tasks call this many times a second, from any thread. It throws when they have to stop.
  void check() {
    if (stopped_.load(std::memory_order_relaxed)) throw Stopped();
    if (std::this_thread::get_id() != owner_) return;
    const auto now = std::chrono::steady_clock::now();
    if (now < next_poll_) return;
    next_poll_ = now + kPollInterval;
    poll_(done_.load(std::memory_order_relaxed));
  }

  // check() for the body of a tight loop.
  void check_at(std::size_t iteration) {
    if (iteration % 64 == 63) check();
  }

  void advance(std::uint64_t steps = 1) { done_.fetch_add(steps, std::memory_order_relaxed); }
  void stop() { stopped_.store(true); }

 private:
  Poll poll_;
  std::thread::id owner_ = std::this_thread::get_id();
  std::chrono::steady_clock::time_point next_poll_;
  std::atomic<bool> stopped_{false};
  // On a cache line of its own, or each step would slow the other threads' checks.
  alignas(64) std::atomic<std::uint64_t> done_{0};
};

}  // namespace bayesbiclust
