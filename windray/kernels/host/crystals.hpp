// Crystals: sheared lattices that take the shape and density of a known layout.
//
// Annealing freezes with defects, and seldom finds the close packings. A crystal has neither fault
// but ignores the wind, so it needs some annealing before it can be judged.
#pragma once

#include "../team/random.hpp"
#include "judge.hpp"

namespace windray {

// Every `pitch`-th row has a node each `period` columns, `shear` east of the last row's.
struct Lattice {
  int pitch, period, shear;
};

class Crystals {
 public:
  Crystals(const Grid& grid, Layout guide) : grid_(grid), guide_(std::move(guide)) {
    if (guide_.size() <= kNeighbours) return;
    for (size_t i = 0; i < kSamples; ++i) {
      const Cell at = guide_[i * (guide_.size() - 1) / (kSamples - 1)];
      std::vector<double> squared;
      for (Cell cell : guide_) squared.push_back(square(cell.x - at.x) + square(cell.y - at.y));
      std::nth_element(squared.begin(), squared.begin() + kNeighbours, squared.end());
      areas_.push_back(std::acos(-1.0) * squared[kNeighbours] / (kNeighbours + 0.5));
    }
    std::sort(areas_.begin(), areas_.end());
  }

  // A properly spaced layout, which may exceed the cap. It is empty if no lattice fits.
  // `factors` scale the cells to a node, and there are up to `surplus` nodes for each of the
  // guide's.
  Layout draw(const std::vector<double>& factors, double surplus, Random& random) const {
    if (areas_.empty()) return {};
    const double wanted =
        areas_[random.below(kDensestSamples)] * factors[random.below(int(factors.size()))];
    const double area =
        std::max(std::min(wanted, kLargestArea), kTightest * grid_.clearance_squared);
    if (area > kLargestArea) return {};
    Lattice lattice = best_lattice(area);
    if (lattice.period == 0) return {};
    if (random.below(2)) lattice.shear = lattice.period - lattice.shear;
    return nodes_near_guide(lattice, random.below(lattice.period), surplus);
  }

  // The one that wakes itself least, among those with about so many cells to a node.
  Lattice best_lattice(double area) const {
    Lattice best{};
    double least = -kLowest;
    for (int pitch = 1; pitch <= kMostPitch; ++pitch)
      for (int period = int(std::ceil(area / kAreaTolerance / pitch));
           period <= area * kAreaTolerance / pitch; ++period)
        for (int shear = 0; shear <= period / 2; ++shear) {
          const double cost =
              load({pitch, period, shear}) * std::pow(pitch * period, kAreaExponent);
          if (cost < least) least = cost, best = {pitch, period, shear};
        }
    return best;
  }

 private:
  static constexpr size_t kNeighbours = 6, kSamples = 32;
  static constexpr int kDensestSamples = 20;  // turbines on a cluster's rim look sparser than it is
  static constexpr int kMostPitch = 4;        // wider rows leave wind unused
  static constexpr int kFaded = 200, kMostRows = 21;  // a wake in even wind is down to 2% by then
  static constexpr double kLargestArea =
      400;  // of one node, in cells; sparser lattices hardly differ
  static constexpr double kAreaTolerance = 1.1;
  static constexpr double kAreaExponent =
      1.6;  // about how fast a good lattice's load falls with its area
  static constexpr double kTightest = 0.95;  // about the least area on a grid, in squared spacings

  static double square(double value) { return value * value; }

  // A node's load in even wind, or a huge one where nodes are too close.
  double load(Lattice lattice) const {
    double total = 0;
    for (int row = -kMostRows / lattice.pitch; row <= kMostRows / lattice.pitch; ++row) {
      const int dy = row * lattice.pitch;
      const int first = (row * lattice.shear % lattice.period + lattice.period) % lattice.period;
      for (int dx = first; dx <= kFaded; dx += lattice.period) {
        if ((dx || dy) && grid_.clashes(dx, dy)) return -kLowest;
        if (judge::is_waked(dx, dy)) total += square(judge::deficit(dx));
      }
    }
    return total;
  }

  Layout nodes_near_guide(Lattice lattice, int origin, double surplus) const {
    const auto [pitch, period, shear] = lattice;
    const int reach = int(std::ceil(std::sqrt(pitch * period) / pitch));
    std::vector<std::pair<int, int>> near;  // squared distance and cell number
    for (Cell at : guide_) {
      const int middle = (at.y + pitch / 2) / pitch;
      for (int row = std::max(middle - reach, 0); row <= middle + reach; ++row) {
        const int ahead = (origin + shear * row - at.x + period / 2) % period;
        const int dx = (ahead + period) % period - period / 2, x = at.x + dx, y = row * pitch;
        const int squared = dx * dx + (y - at.y) * (y - at.y);
        if (squared < pitch * period && x >= 0 && x < grid_.width && y < grid_.height)
          near.push_back({squared, y * grid_.width + x});
      }
    }
    std::sort(near.begin(), near.end());
    const double most = surplus * double(guide_.size());
    std::vector<bool> taken(size_t(grid_.width) * grid_.height);
    Layout nodes;
    for (const auto& [squared, cell] : near) {
      if (taken[cell] || double(nodes.size() + 1) > most) continue;
      taken[cell] = true;
      nodes.push_back({cell % grid_.width, cell / grid_.width});
    }
    sort_by_row(nodes);
    return nodes;
  }

  const Grid grid_;
  const Layout guide_;
  std::vector<double> areas_;  // the cells to a turbine at several places, densest first
};

}  // namespace windray
