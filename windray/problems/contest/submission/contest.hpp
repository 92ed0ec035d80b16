// Runs the threads and reports what they find: the counterpart of cluster/engine.py.
#pragma once

#include "scheduler.hpp"

namespace windray {

#ifndef WINDRAY_WITH_GPU
inline std::vector<std::unique_ptr<Accelerator>> open_accelerators() { return {}; }
#endif

class Contest {
 public:
  Contest(const std::vector<Problem>& problems, double end)
      : problems_(problems),
        deadline_(end - settings::schedule::shutdown_seconds),
        pools_(problems.size()),
        has_news_(problems.size()) {}

  // Calls `report(problem, entry)` for each better layout, always from this thread. It returns on
  // time whatever a GPU does, so threads may still be running: the process must then end at once.
  template <class Report>
  void run(Report report) {
    for (size_t i = 0; i < problems_.size(); ++i) {
      Search search(problems_[i], settings::seed, nullptr, 1);
      search.fill(search.everywhere());
      submit(i, search);
      report_news(report);
    }
    const int cores = settings::cores ? settings::cores : usable_cores();
    scheduler_.emplace(problems_, pools_, cores, deadline_);
    for (int i = 0; i < cores; ++i) start_worker(nullptr);
    if (settings::use_gpus) std::thread([this] { add_gpus(); }).detach();
    const double last_call = deadline_ + kGraceShare * settings::schedule::shutdown_seconds;
    while (working_ > 0 && now() < last_call) {
      std::this_thread::sleep_for(kPoll);
      report_news(report);
    }
    report_news(report);
  }

 private:
  static constexpr double kGraceShare = 0.4;  // of the shutdown time, in which outcomes are awaited
  static constexpr std::chrono::milliseconds kPoll{10};

  static int usable_cores() {
    cpu_set_t allowed;
    return sched_getaffinity(0, sizeof allowed, &allowed) ? 1 : CPU_COUNT(&allowed);
  }

  // On a thread of its own, since even finding the GPUs can hang.
  void add_gpus() {
    gpus_ = open_accelerators();
    const std::lock_guard lock(mutex_);
    scheduler_->add_gpu_searches(int(gpus_.size()));
    for (const auto& gpu : gpus_) start_worker(gpu.get());
  }

  void start_worker(Accelerator* gpu) {
    ++working_;
    std::thread([this, gpu] { work(gpu); }).detach();
  }

  template <class Report>
  void report_news(Report report) {
    for (size_t i = 0; i < pools_.size(); ++i) {
      std::unique_lock lock(mutex_);
      if (!has_news_[i]) continue;
      has_news_[i] = false;
      const Entry best = pools_[i].best();
      lock.unlock();
      report(int(i), best);
    }
  }

  void work(Accelerator* gpu) {
    std::unique_lock lock(mutex_);
    for (bool failed = false;
         !failed && deadline_ - now() > settings::schedule::min_task_seconds;) {
      const Task* task = scheduler_->next_task(gpu);
      if (!task) {
        cores_freed_.wait_for(lock, 10 * kPoll);
        continue;
      }
      const unsigned long long seed = settings::seed ^ 0xd1342543de82ef95ull * ++tasks_issued_;
      lock.unlock();
      failed = !perform(*task, seed, gpu);
      lock.lock();
      if (task->round >= 0) cores_freed_.notify_all();
      scheduler_->settle(task);
      if (failed) std::fprintf(stderr, "a search on a GPU failed; the run goes on without it\n");
    }
    --working_;
  }

  bool perform(const Task& task, unsigned long long seed, Accelerator* gpu) {
    Search search(problems_[task.problem], seed, gpu, task.width);
    search.price = task.price;
    if (!task.starts.empty()) search.load(task.starts[0]);
    if (task.round >= 0 && task.algorithm == kBeam) {
      search.crystallise(task.starts, task.heat, task.end);
    } else if (task.round >= 0) {
      search.anneal(task.starts, task.number, task.heat, task.end);
    } else if (task.algorithm == kAnneal) {
      search.refine_by_annealing(task.starts, task.end);
    } else {
      while (now() < task.end)
        task.algorithm == kTabu   ? search.tabu()
        : task.algorithm == kBeam ? search.beam()
                                  : search.greedy();
      search.exchange();
    }
    submit(task.problem, search);
    return !search.gpu_failed();
  }

  void submit(size_t problem, Search& search) {
    Entry entry{search.result(), 0, search.price};
    if (!problems_[problem].allows(entry.layout)) return;
    entry.power = problems_[problem].power(entry.layout);
    const std::lock_guard lock(mutex_);
    if (pools_[problem].offer(std::move(entry))) has_news_[problem] = true;
  }

  const std::vector<Problem>& problems_;
  const double deadline_;
  std::vector<std::unique_ptr<Accelerator>> gpus_;
  std::atomic<int> working_ = 0;
  std::mutex mutex_;  // guards what follows
  std::condition_variable cores_freed_;
  std::vector<Pool> pools_;
  std::vector<bool> has_news_;
  std::optional<Scheduler> scheduler_;
  unsigned long long tasks_issued_ = 0;
};

}  // namespace windray
