// One task's farm and the policies that drive it: the counterpart of windray/search/grid.
#pragma once

#include "../../../kernels/host/crystals.hpp"
#include "../../../kernels/host/group_anneal.hpp"
#include "../../../kernels/host/splice.hpp"
#include "../../../kernels/host/starts.hpp"
#include "problem.hpp"

namespace windray {

inline double now() {
  return std::chrono::duration<double>(std::chrono::steady_clock::now().time_since_epoch()).count();
}

// The end of the first of so many equal parts of the time left.
inline double part_way(double end, size_t parts) { return now() + (end - now()) / double(parts); }

struct Entry {
  Layout layout;
  double power;
  float price;
  bool spliced = false;
};

class Search {
 public:
  float price = 0;

  Search(const Problem& problem, unsigned long long seed, Accelerator* gpu, int width)
      : problem_(problem),
        grid_(problem.grid()),
        ints_(farm_ints(grid_.height, 3 * grid_.max_count)),
        floats_(farm_floats(grid_.height, 3 * grid_.max_count)),
        stale_gains_(grid_.height + kPadding),
        farm_(FarmMemory{grid_, 3 * grid_.max_count, ints_.data(), floats_.data()}),
        annealer_({width, width, 0, settings::algorithm::strips::steps_per_turbine, kCpuTiling}),
        random_(seed),
        gpu_(gpu) {
    load({});
  }

  bool gpu_failed() const { return gpu_failed_; }
  void load(const Layout& layout) { farm_.reset(layout.data(), int(layout.size())); }
  void fill(Rows strip, int stride = 1) {
    fill_strip(farm_, scorer_, strip, stride, stale_gains_.data(), random_);
  }
  Rows everywhere() const { return {0, grid_.height}; }

  Layout layout() const {
    Layout cells;
    for (int slot = 0; slot < farm_.first_slot(grid_.height); ++slot)
      if (farm_.occupied(slot)) cells.push_back(farm_.cell(slot));
    sort_by_row(cells);
    return cells;
  }

  Layout result() {
    prune(farm_, grid_.max_count);
    return layout();
  }

  // One anneal of a round: from nothing with settings of its own, or from spliced parents.
  void anneal(const std::vector<Layout>& parents, int number, double heat, double end) {
    namespace own = settings::algorithm::anneal;
    if (parents.empty()) {
      const double turn = std::fmod(0.85 + number * (std::sqrt(5) - 1) / 2, 1);
      if (turn < own::windy_starts)
        load(on_the_windiest(grid_, pick(own::windy_shares)));
      else if (1 - turn < own::greedy_starts * (1 - own::windy_starts))
        fill(everywhere(), settings::algorithm::greedy::max_stride);
      heat *= std::pow(own::heat_spread, 2 * random_.uniform() - 1);
      reluctance_shift_ = own::reluctance_spread * (2 * random_.uniform() - 1);
    }
    absorb(parents);
    cool(everywhere(), heat, end);
  }

  // Anneals a narrowing beam of crystals for ever longer, and splices those that are left.
  void crystallise(const std::vector<Layout>& parents, double heat, double end) {
    namespace own = settings::algorithm::crystals;
    absorb(parents);
    const Crystals crystals(grid_, layout());
    const float first_price = price;
    std::vector<Entry> beam;
    for (size_t depth = 0; depth < own::widths.size(); ++depth) {
      const double stage_end = part_way(end, own::widths.size() + 1 - depth);
      const size_t width = own::widths[depth],
                   members = depth ? std::min(width, beam.size()) : width;
      std::vector<Entry> ranked;
      for (size_t i = 0; i < members && (ranked.empty() || now() < stage_end); ++i) {
        // Drawn only as they are reached, since that can take longer than a short task has.
        const Entry member =
            depth ? beam[i]
                  : Entry{crystals.draw(own::area_factors, own::surplus, random_), 0, first_price};
        if (member.layout.empty()) continue;
        load(member.layout);
        prune(farm_, grid_.max_count);
        price = member.price;
        cool(everywhere(), heat, part_way(stage_end, members - i), /*tidy=*/false);
        ranked.push_back({layout(), farm_.total_power(), price});
      }
      std::sort(ranked.begin(), ranked.end(), [](auto& a, auto& b) { return a.power > b.power; });
      beam = std::move(ranked);
    }
    if (beam.empty()) return;
    load(beam[0].layout);
    price = beam[0].price;
    for (size_t i = 1; i < beam.size(); ++i) splice(beam[i].layout, everywhere());
    cool(everywhere(), own::healing * heat, end);
  }

  void refine_by_annealing(const std::vector<Layout>& parents, double end) {
    namespace own = settings::algorithm::anneal;
    if (parents.size() == 1 && random_.uniform() < settings::algorithm::shifts::share)
      return shift(end);
    const double healing = own::seam_share * (end - now());
    for (size_t i = 1; i < parents.size(); ++i)
      take_the_best_of(parents[i], everywhere(), now() + healing / double(parents.size() - 1));
    const Layout before = layout();
    const Rows strip = random_strip(own::strip_rows);
    cool(strip, pick(own::strip_heats), end - healing);
    take_the_best_of(before, strip, end);
  }

  void tabu() {
    namespace own = settings::algorithm::tabu;
    std::vector<Move> trail(own::iterations);
    const TabuSettings walk{random_strip(own::strip_rows),
                            own::iterations,
                            pick(own::tenure),
                            own::windows,
                            own::half_columns,
                            own::half_rows,
                            own::candidates};
    TabuWalk<Jensen>(farm_, scorer_, walk, trail.data(), random_).run();
  }

  void beam() {
    namespace own = settings::algorithm::beam;
    const Rows strip = random_strip(own::strip_rows);
    const int width = (own::width + kPadding - 1) / kPadding * kPadding,
              most = grid_.room(strip.count());
    std::vector<float> table(size_t(4 + farm_.first_slot(grid_.height) + 3 * most) * width);
    const BeamSettings sweep{strip, width, most, pick(own::strides), 0, float(pick(own::tolls))};
    undo_if_worse([&] { refill_by_beam(farm_, candidates_, sweep, table.data(), random_); });
  }

  void greedy() {
    namespace own = settings::algorithm::greedy;
    const int stride = 1 + random_.below(own::max_stride);
    const Rows strip = random_strip(own::strip_rows);
    undo_if_worse(
        [&] { refill_greedily(farm_, scorer_, strip, stride, stale_gains_.data(), random_); });
  }

  void exchange() {
    const int most = 1 + int(settings::algorithm::greedy::exchange_share * *farm_.count);
    undo_if_worse([&] {
      prune(farm_, std::max(grid_.max_count - 1 - random_.below(most), 0));
      fill(everywhere());
    });
  }

 private:
  template <class T>
  T pick(const std::vector<T>& options) {
    return options[random_.below(int(options.size()))];
  }

  Rows rows(int begin, int end) const { return {std::max(begin, 0), std::min(end, grid_.height)}; }

  Rows random_strip(const std::vector<int>& heights) {
    const int height = pick(heights), begin = random_.below(grid_.height) - height / 2;
    return rows(begin, begin + height);
  }

  // Splices in all but the first, which is the farm's own.
  void absorb(const std::vector<Layout>& parents) {
    for (size_t i = 1; i < parents.size(); ++i) splice(parents[i], everywhere());
  }

  // Anneals copies that are moved north or south, and keeps the parts that came out better.
  void shift(double end) {
    namespace own = settings::algorithm::shifts;
    const std::vector<int> reaches{own::near_rows, std::max(int(own::far_share * grid_.height), 1)};
    for (int left = own::tries; left > 0 && now() < end; --left) {
      const double attempt_end = part_way(end, left);
      const int distance = 1 + random_.below(pick(reaches));
      const int dy = random_.below(2) ? distance : -distance;
      const Layout before = layout();
      Layout moved;
      for (Cell at : before)
        if (at.y + dy >= 0 && at.y + dy < grid_.height) moved.push_back({at.x, at.y + dy});
      load(moved);
      const double healing = settings::algorithm::anneal::seam_share * (attempt_end - now());
      cool(everywhere(), own::heat, attempt_end - healing, /*tidy=*/false);
      take_the_best_of(before, everywhere(), attempt_end);
    }
  }

  template <class Change>
  void undo_if_worse(Change change) {
    const Layout before = layout();
    const double record = farm_.total_power();
    change();
    if (farm_.total_power() < record) load(before);
  }

  void cool(Rows strip, double heat, double end, bool tidy = true) {
    namespace own = settings::algorithm::anneal;
    const double begin = now(), cold = std::min(own::cold, heat / 2),
                 cooling = 1 - own::quench_share;
    const double slice_seconds = std::min(gpu_ ? 0.01 : 0.002, (end - begin) / 60);
    const double reluctance = own::reluctance + reluctance_shift_ -
                              own::reluctance_slope * std::log(grid_.clearance_squared) / 2;
    if (gpu_) gpu_->load(grid_, layout());
    double steps = 24;
    for (double time = begin; time < end && !gpu_failed_;) {
      const double progress = (time - begin) / (end - begin),
                   left = (1 - progress) / own::quench_share;
      const double level = progress < cooling ? heat * std::pow(cold / heat, progress / cooling)
                                              : cold * std::max(0.0, (left - 0.25) / 0.75);
      const AnnealSettings slice{strip,
                                 int(steps),
                                 progress >= cooling,
                                 float(level) * problem_.unit,
                                 float(reluctance),
                                 float(own::price_rate),
                                 float(own::slack)};
      float no_price = 0;
      run_slice(slice, level > 0 ? own::proposals : own::quench_proposals,
                level > 0 ? price : no_price);
      const double started = std::exchange(time, now());
      steps = std::clamp(steps * std::min(slice_seconds / (time - started), 2.0), 24.0, 20000.0);
    }
    if (gpu_) take_from_gpu();
    if (!tidy) return;
    prune(farm_, grid_.max_count);
    fill(strip);
  }

  void run_slice(const AnnealSettings& slice, const std::vector<Proposal>& proposals, float& rate) {
    if (gpu_)
      gpu_failed_ = !gpu_->anneal(slice, proposals, rate, random_.seed());
    else
      rate =
          annealer_.run(farm_, slice, proposals.data(), int(proposals.size()), rate, random_.seed())
              .price;
  }

  void take_from_gpu() {
    Layout found;
    gpu_failed_ |= !gpu_->fetch(found);
    sort_by_row(found);
    gpu_failed_ |= !problem_.allows(found);
    if (!gpu_failed_) load(found);
  }

  std::vector<double> morph_into(const Layout& target, Rows strip) {
    Layout cells;
    for (Cell cell : target)
      if (strip.begin <= cell.y && cell.y < strip.end) cells.push_back(cell);
    std::vector<double> values(strip.count() + 1);
    morph(farm_, strip, cells.data(), int(cells.size()), price, values.data());
    return values;
  }

  // Takes the donor's better parts of the strip, and returns the rows of the cuts.
  std::vector<int> splice(const Layout& donor, Rows strip) {
    const Layout own = layout();
    const std::vector<double> below = morph_into(donor, strip);
    load(donor);
    const std::vector<double> above = morph_into(own, strip);
    load(own);
    std::vector<int> cuts =
        best_cuts(below, above, settings::algorithm::anneal::seam_cost, 1e-5 * problem_.unit);
    for (int& cut : cuts) cut += strip.begin;
    for (size_t i = 0; i < cuts.size(); i += 2) morph_into(donor, {cuts[i], cuts[i + 1]});
    prune(farm_, grid_.max_count);
    return cuts;
  }

  // Leaves the best of the farm's layout, the other one, and their healed splice.
  void take_the_best_of(Layout other, Rows strip, double end) {
    namespace own = settings::algorithm::anneal;
    Layout best = layout();
    const double power = farm_.total_power();
    load(other);
    if (farm_.total_power() > power) std::swap(best, other);
    load(best);
    undo_if_worse([&] {
      const std::vector<int> cuts = splice(other, strip);
      for (size_t i = 0; i < cuts.size(); ++i)
        if (strip.begin < cuts[i] && cuts[i] < strip.end)
          cool(rows(cuts[i] - own::seam_rows, cuts[i] + own::seam_rows), own::seam_heat,
               part_way(end, cuts.size() - i));
      fill(everywhere());
    });
  }

  const Problem& problem_;
  const Grid grid_;
  std::vector<int> ints_;
  std::vector<float> floats_, stale_gains_;
  Farm<Jensen> farm_;
  GroupAnnealer<Jensen> annealer_;
  Candidates<Jensen> candidates_{};
  Scorer<Jensen> scorer_{farm_, candidates_};
  Random random_;
  Accelerator* gpu_;
  bool gpu_failed_ = false;
  double reluctance_shift_ = 0;
};

}  // namespace windray
