// Divides the time among threads and problems: the counterpart of windray/portfolio.
#pragma once

#include "search.hpp"

namespace windray {

#ifndef WINDRAY_WITH_GPU
inline std::vector<std::unique_ptr<Accelerator>> open_accelerators() { return {}; }
#endif

class Contest {
 public:
  Contest(const std::vector<Problem>& problems, double seconds)
      : problems_(problems),
        deadline_(now() + seconds - settings::schedule::shutdown_seconds),
        schedules_(problems.size()) {}

  // Calls `report(problem, entry)` for each better layout, always from this thread.
  template <class Report>
  void run(Report report) {
    for (size_t i = 0; i < problems_.size(); ++i) {
      Search search(problems_[i], settings::seed, nullptr);
      search.fill(search.everywhere());
      submit(i, search);
      report_news(report);
    }
    const auto gpus =
        settings::use_gpus ? open_accelerators() : std::vector<std::unique_ptr<Accelerator>>{};
    std::vector<Accelerator*> workers(settings::cores ? settings::cores : usable_cores(), nullptr);
    for (const auto& gpu : gpus) workers.push_back(gpu.get());
    working_ = int(workers.size());
    plan();
    std::vector<std::thread> threads;
    for (Accelerator* gpu : workers) threads.emplace_back([this, gpu] { work(gpu); });
    while (working_ > 0) {
      std::this_thread::sleep_for(std::chrono::milliseconds(20));
      report_news(report);
    }
    for (std::thread& thread : threads) thread.join();
    report_news(report);
  }

 private:
  enum Algorithm { kAnneal, kTabu, kBeam, kGreedy, kAlgorithms };

  static constexpr double kNarrowest = 0.7;  // rounds keep at least this share of their anneals
  // So that problems still compete where the rounds take all the time.
  static constexpr double kLeastSpare = 0.01;

  struct Stage : settings::Round {
    Algorithm algorithm;
    bool is_fresh;  // starts from nothing, not from parents
  };

  // The rounds of annealing, with one of crystals before the last.
  static const std::vector<Stage>& stages() {
    namespace schedule = settings::schedule;
    static const std::vector<Stage> all = [] {
      std::vector<Stage> list;
      double left = 1;
      for (const settings::Round& round : schedule::rounds)
        list.push_back({round, kAnneal, list.empty()}), left -= round.share;
      const settings::Round crystals{schedule::crystal_share * left, 1, schedule::crystal_heat};
      if (crystals.share > 0 && list.size() > 1)
        list.insert(list.end() - 1, {crystals, kBeam, false});
      const auto unused = [](const Stage& each) { return settings::trust[each.algorithm] == 0; };
      list.erase(std::remove_if(list.begin(), list.end(), unused), list.end());
      return list;
    }();
    return all;
  }

  struct Schedule {
    std::vector<Entry> pool;  // best first
    bool has_news = false;
    double size = 0, weight = 0, thread_seconds = 0, wall_seconds = 0;
    double kept = 1;   // the part of its share that the long anneal has not given up
    double spare = 1;  // the share of the time that the rounds leave
    size_t round = 0;
    int anneals = 0, handed_out = 0, running = 0;  // of the current round
    std::vector<Entry> parents;
    double spent[kAlgorithms] = {};

    bool in_rounds() const { return round < stages().size(); }
    const Stage& stage() const { return stages()[round]; }
    double anneal_seconds() const { return share(stage()) * thread_seconds / anneals; }

    int anneals_in(const Stage& round_plan) const {
      const double threads = thread_seconds / wall_seconds;
      const double plenty = thread_seconds / size / settings::schedule::seconds_per_turbine;
      const double wanted = round_plan.anneals * std::max({std::sqrt(plenty), kNarrowest, threads});
      return int(std::max(std::round(wanted), std::ceil(threads)));
    }

    double share(const Stage& round_plan) const {
      return round_plan.share * (&round_plan == &stages().back() ? kept : 1);
    }

    // The long anneal gives up time that a small layout does not need.
    void allot() {
      namespace schedule = settings::schedule;
      if (schedule::rounds.size() > 1 && settings::trust[kAnneal] > 0) {
        const Stage& last = stages().back();
        const double enough = anneals_in(last) * schedule::saturation * std::pow(size, 3);
        kept = std::clamp(enough / (last.share * thread_seconds), 1 - schedule::most_spared, 1.0);
      }
      double left = 1;
      for (const Stage& each : stages()) left -= share(each);
      spare = std::max(left, kLeastSpare);
    }
  };

  struct Task {
    size_t problem;
    int algorithm;
    double heat, seconds;  // no heat: refine the best layout
    std::vector<Layout> starts;
    float price;
    int number = 0;  // among the anneals of its round
  };

  static int usable_cores() {
    cpu_set_t allowed;
    return sched_getaffinity(0, sizeof allowed, &allowed) ? 1 : CPU_COUNT(&allowed);
  }

  template <class Report>
  void report_news(Report report) {
    for (size_t i = 0; i < schedules_.size(); ++i) {
      std::unique_lock lock(mutex_);
      if (!std::exchange(schedules_[i].has_news, false)) continue;
      const Entry best = schedules_[i].pool[0];
      lock.unlock();
      report(int(i), best);
    }
  }

  void plan() {
    double total = 0;
    for (Schedule& each : schedules_) {
      each.size = double(each.pool[0].layout.size()) + settings::schedule::base_weight;
      total += each.weight = std::pow(each.size, settings::schedule::weight_exponent);
    }
    for (Schedule& each : schedules_) {
      each.wall_seconds = std::max(deadline_ - now(), 1e-3);
      each.thread_seconds = working_ * each.wall_seconds * each.weight / total;
      each.allot();
      if (each.in_rounds() && each.handed_out == 0) begin_round(each);
    }
  }

  static void begin_round(Schedule& each) {
    namespace schedule = settings::schedule;
    each.anneals = each.anneals_in(each.stage());
    each.handed_out = 0;
    const size_t wanted = each.stage().is_fresh ? 0 : size_t(schedule::parents) * each.anneals;
    each.parents.assign(each.pool.begin(), each.pool.begin() + std::min(wanted, each.pool.size()));
  }

  // The earliest round's longest anneal, or else the refinement that is furthest behind its share.
  Task next_task(bool on_gpu) {
    const auto urgency = [](const Schedule& each) {
      const bool ready = each.in_rounds() && each.handed_out < each.anneals;
      return ready ? std::pair(-double(each.round), each.anneal_seconds())
                   : std::pair(double(kLowest), 0.0);
    };
    Schedule& first = *std::max_element(schedules_.begin(), schedules_.end(),
                                        [&](auto& a, auto& b) { return urgency(a) < urgency(b); });
    return urgency(first).second > 0 ? task_from_round(first) : refinement_task(on_gpu);
  }

  Task task_from_round(Schedule& each) {
    Task task{size_t(&each - schedules_.data()),
              each.stage().algorithm,
              each.stage().heat,
              each.anneal_seconds(),
              {},
              each.pool[0].price,
              each.handed_out};
    const int members = int(each.parents.size()), size = settings::schedule::parents;
    const int stride = std::clamp(members / size, 1, each.anneals);
    for (int i = 0; i < std::min(size, members); ++i)
      task.starts.push_back(each.parents[(each.handed_out + i * stride) % members].layout);
    ++each.handed_out, ++each.running;
    return task;
  }

  Task refinement_task(bool on_gpu) {
    namespace schedule = settings::schedule;
    const auto& trust = settings::trust;
    Task task{};
    double best = -1;
    for (size_t i = 0; i < schedules_.size(); ++i)
      for (int algorithm = 0; algorithm < (on_gpu ? 1 : kAlgorithms); ++algorithm) {
        const Schedule& each = schedules_[i];
        const double longest =
            each.kept * schedule::refine_share * std::min(each.thread_seconds, each.wall_seconds);
        const double seconds =
            std::max(longest * trust[algorithm] / *std::max_element(trust.begin(), trust.end()),
                     schedule::min_task_seconds);
        const double priority =
            trust[algorithm] * each.weight * each.spare / (each.spent[algorithm] + seconds);
        if (priority > best)
          best = priority, task = {i, algorithm, 0, seconds, {}, each.pool[0].price};
      }
    Schedule& each = schedules_[task.problem];
    each.spent[task.algorithm] += task.seconds;
    const size_t most = task.algorithm == kAnneal ? schedule::parents : 1;
    for (Entry& entry : each.pool)
      if (task.starts.empty() || (task.starts.size() < most && !std::exchange(entry.spliced, true)))
        task.starts.push_back(entry.layout);
    return task;
  }

  void work(Accelerator* gpu) {
    std::unique_lock lock(mutex_);
    for (bool failed = false;
         !failed && deadline_ - now() > settings::schedule::min_task_seconds;) {
      const Task task = next_task(gpu);
      const unsigned long long seed = settings::seed ^ 0xd1342543de82ef95ull * ++tasks_issued_;
      lock.unlock();
      failed = !perform(task, seed, gpu);
      lock.lock();
      Schedule& each = schedules_[task.problem];
      if (task.heat > 0 && --each.running == 0 && each.handed_out == each.anneals) {
        ++each.round;
        if (each.in_rounds()) begin_round(each);
      }
      if (failed) std::fprintf(stderr, "a search on a GPU failed; the run goes on without it\n");
    }
    --working_;
    if (deadline_ - now() > 1) plan();
  }

  bool perform(const Task& task, unsigned long long seed, Accelerator* gpu) {
    const double end = std::min(now() + task.seconds, deadline_);
    Search search(problems_[task.problem], seed, gpu);
    search.price = task.price;
    if (!task.starts.empty()) search.load(task.starts[0]);
    if (task.heat > 0 && task.algorithm == kBeam) {
      search.crystallise(task.starts, task.heat, end);
    } else if (task.heat > 0) {
      search.anneal(task.starts, task.number, task.heat, end);
    } else if (task.algorithm == kAnneal) {
      search.refine_by_annealing(task.starts, end);
    } else {
      while (now() < end)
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
    Schedule& each = schedules_[problem];
    const auto place = std::find_if(each.pool.begin(), each.pool.end(), [&](const Entry& other) {
      return other.power < entry.power + 1e-6;
    });
    if (place != each.pool.end() && place->power > entry.power - 1e-6 &&
        place->layout.size() <= entry.layout.size())
      return;  // as good as one that is known, and most likely the same
    each.has_news |= place == each.pool.begin();
    each.pool.insert(place, std::move(entry));
    if (int(each.pool.size()) > std::max(int(settings::schedule::pool_size), each.anneals))
      each.pool.pop_back();
  }

  const std::vector<Problem>& problems_;
  const double deadline_;
  std::mutex mutex_;  // guards what follows
  std::vector<Schedule> schedules_;
  unsigned long long tasks_issued_ = 0;
  std::atomic<int> working_ = 0;
};

}  // namespace windray
