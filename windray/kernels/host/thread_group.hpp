// CPU threads that share short loops. Helpers spin between loops, and sleep when none comes soon.
#pragma once

#include <atomic>
#include <condition_variable>
#include <functional>
#include <mutex>
#include <thread>
#include <vector>

namespace windray {

class ThreadGroup {
 public:
  // The caller is one of the threads.
  explicit ThreadGroup(int threads) {
    for (int i = 1; i < threads; ++i) helpers_.emplace_back([this] { serve(); });
  }

  ~ThreadGroup() {
    announce([&] { closing_ = true; });
    for (std::thread& helper : helpers_) helper.join();
  }

  // Each index goes to whichever thread is free, so a helper that has no core holds up nothing.
  void for_each(int count, const std::function<void(int)>& body) {
    body_ = &body, first_ = end_;
    announce([&] { end_ += count; });
    work();
    while (done_ < end_) std::this_thread::yield();
  }

 private:
  static constexpr int kSpins = 2000;

  template <class Change>
  void announce(Change change) {
    const std::lock_guard lock(mutex_);
    change();
    changed_.notify_all();
  }

  void work() {
    for (long index = next_; index < end_; index = next_)
      if (next_.compare_exchange_weak(index, index + 1)) (*body_)(int(index - first_)), ++done_;
  }

  void serve() {
    const auto wanted = [&] { return closing_ || next_ < end_; };
    while (!closing_) {
      for (int spin = 0; spin < kSpins && !wanted(); ++spin) std::this_thread::yield();
      if (!wanted()) {
        std::unique_lock lock(mutex_);
        changed_.wait(lock, wanted);
      }
      work();
    }
  }

  const std::function<void(int)>* body_ = nullptr;
  long first_ = 0;  // indices run on from one loop to the next
  std::atomic<long> next_ = 0, done_ = 0, end_ = 0;
  std::atomic<bool> closing_ = false;
  std::mutex mutex_;
  std::condition_variable changed_;
  std::vector<std::thread> helpers_;
};

}  // namespace windray
