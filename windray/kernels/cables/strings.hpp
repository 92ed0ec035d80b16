// Strings, each of one feeder, as an open vehicle-routing problem: annealing by ruin and recreate,
// after Christiaens and Vanden Berghe's slack induction by string removals (2020).
#pragma once

#include "network.hpp"

namespace windray::cables {

class StringSearch {
 public:
  explicit StringSearch(const Problem& problem)
      : problem_(problem),
        strings_(problem.turbines),
        string_of_(problem.turbines),
        parents_(problem.turbines),
        costs_(problem.turbines) {
    sweep();
  }

  Parents run(int iterations) {
    double total = problem_.feeder_penalty(feeders_);
    for (const double each : costs_) total += each;
    Annealer annealer(problem_, parents_, total);
    for (int i = 0; i < iterations; ++i) {
      const double progress = double(i) / iterations;
      const double heat = kHot * std::pow(kCold / kHot, progress) * problem_.step;
      // Crossings are cheap at first, since many good moves pass through one.
      const double crossing_cost =
          kCheap * problem_.step *
          std::pow(problem_.penalty / (kCheap * problem_.step), progress * progress);
      const int feeders = feeders_;
      ruin(), recreate();
      double change = problem_.feeder_penalty(feeders_) - problem_.feeder_penalty(feeders);
      new_costs_.clear();
      for (const int s : touched_) change += new_costs_.emplace_back(lay(s)) - costs_[s];
      if (annealer.offer(parents_, change, heat * random_.exponential(), crossing_cost)) {
        for (size_t t = 0; t < touched_.size(); ++t) costs_[touched_[t]] = new_costs_[t];
        continue;
      }
      for (size_t t = 0; t < touched_.size(); ++t) {
        strings_[touched_[t]].swap(saved_[t]);
        for (const int a : strings_[touched_[t]]) string_of_[a] = touched_[t];
      }
      parents_ = annealer.parents, feeders_ = feeders;
    }
    return annealer.best;
  }

 private:
  using String = std::vector<int>;  // from the substation outwards
  struct Node {
    int turbine, parent, load, children;  // the parent is a place in the tree
    double length;
  };
  static constexpr double kHot = 0.6, kCold = 0.08, kCheap = 0.15, kLeafShare = 0.5, kBlink = 0.02;
  static constexpr int kMostRuined = 3, kLongestRuin = 8, kNeighbours = 14;

  // Equal sectors round the substation, which cannot cross unless obstacles bend them.
  void sweep() {
    const auto& nodes = problem_.paths.site.nodes;
    const Point hub = nodes[problem_.root];
    const auto bearing = [&](int a) {
      return std::pair(std::atan2(nodes[a].y - hub.y, nodes[a].x - hub.x), a);
    };
    String order = problem_.nearest[0];
    std::sort(order.begin(), order.end(), [&](int a, int b) { return bearing(a) < bearing(b); });
    feeders_ = (problem_.turbines + problem_.capacity - 1) / problem_.capacity;
    for (int i = 0; i < problem_.turbines; ++i)
      strings_[i * feeders_ / problem_.turbines].push_back(order[i]);
    for (int s = 0; s < feeders_; ++s) {
      std::stable_sort(strings_[s].begin(), strings_[s].end(),
                       [&](int a, int b) { return radius(a) < radius(b); });
      costs_[s] = lay(s);
    }
  }

  double radius(int a) const { return problem_.paths.length(a, problem_.root); }

  // Sets the parents of a string's turbines, and returns the cost: that of the string itself, or
  // of a tree through the same turbines if that is lower.
  double lay(int s) {
    const String& string = strings_[s];
    double total = 0;
    int parent = problem_.root, load = int(string.size());
    for (const int a : string) {
      total += problem_.length(parent, a) * problem_.prices[load--];
      parents_[a] = parent, string_of_[parent = a] = s;
    }
    if (!problem_.branches || string.size() < 3) return total;
    const double branched = span(string);
    if (!(branched < total)) return total;
    for (const Node& node : tree_)
      parents_[node.turbine] = node.parent < 0 ? problem_.root : tree_[node.parent].turbine;
    return branched;
  }

  // Prim's algorithm from one feeder. The cost is infinite if a turbine gets too many cables.
  double span(const String& string) {
    tree_.clear();
    for (const int a : string) tree_.push_back({a, -1, 1, 0, problem_.length(a, problem_.root)});
    const int size = int(tree_.size());
    for (int done = 0; done < size; ++done) {
      std::iter_swap(tree_.begin() + done, std::min_element(tree_.begin() + done, tree_.end(),
                                                            [](const Node& a, const Node& b) {
                                                              return a.length < b.length;
                                                            }));
      for (int i = done + 1; i < size; ++i)
        if (const double length = problem_.length(tree_[done].turbine, tree_[i].turbine);
            !done || length < tree_[i].length)
          tree_[i].length = length, tree_[i].parent = done;
    }
    double total = 0;
    for (int i = size - 1; i >= 0; --i) {
      total += tree_[i].length * problem_.prices[tree_[i].load];
      if (!i) break;
      Node& parent = tree_[tree_[i].parent];
      parent.load += tree_[i].load;
      if (++parent.children > kMostChildren) return HUGE_VAL;
    }
    return total;
  }

  // False if it has been changed already.
  bool touch(int s) {
    if (std::find(touched_.begin(), touched_.end(), s) != touched_.end()) return false;
    if (saved_.size() == touched_.size()) saved_.emplace_back();
    saved_[touched_.size()] = strings_[s], touched_.push_back(s);
    return true;
  }

  // Cuts a piece out of each of a few strings near one turbine.
  void ruin() {
    touched_.clear(), removed_.clear();
    const size_t ruined = 1 + random_.below(kMostRuined);
    for (const int a : problem_.nearest[random_.below(problem_.turbines)]) {
      if (touched_.size() == ruined) break;
      if (string_of_[a] < 0 || !touch(string_of_[a])) continue;
      String& string = strings_[string_of_[a]];
      const int size = int(string.size()), piece = 1 + random_.below(std::min(size, kLongestRuin));
      const int place = int(std::find(string.begin(), string.end(), a) - string.begin());
      const auto first = string.begin() + std::clamp(place - random_.below(piece), 0, size - piece);
      for (auto each = first; each != first + piece; ++each)
        removed_.push_back(*each), string_of_[*each] = -1;
      string.erase(first, first + piece);
      feeders_ -= string.empty();
    }
  }

  void recreate() {
    for (size_t i = removed_.size(); i > 1; --i)
      std::swap(removed_[i - 1], removed_[random_.below(int(i))]);
    if (const double draw = random_.uniform(); draw < 0.5)
      std::sort(removed_.begin(), removed_.end(), [&](int a, int b) {
        return std::pair(radius(draw < 0.35 ? b : a), a) <
               std::pair(radius(draw < 0.35 ? a : b), b);
      });
    // Reckoning with branches finds other groups, whose strings would be long but whose trees are
    // not.
    const bool as_leaves = problem_.branches && random_.uniform() < kLeafShare;
    for (const int a : removed_) insert(a, as_leaves);
  }

  // At its cheapest place among the strings nearby, overlooking a few, or on a feeder of its own.
  void insert(int a, bool as_leaves) {
    const auto& prices = problem_.prices;
    double least = problem_.length(a, problem_.root) * prices[1] +
                   problem_.penalty * (feeders_ >= problem_.most_feeders);
    int chosen = -1, place = 0;
    tried_ = touched_;
    for (int i = 1; i < std::min(kNeighbours, problem_.turbines); ++i)
      if (const int s = string_of_[problem_.nearest[a][i]];
          s >= 0 && std::find(tried_.begin(), tried_.end(), s) == tried_.end())
        tried_.push_back(s);
    for (const int s : tried_) {
      const String& string = strings_[s];
      const int size = int(string.size());
      if (!size || size >= problem_.capacity) continue;
      double upstream = 0;  // the cost of one more turbine on the cables before this place
      for (int i = 0, parent = problem_.root; i <= size; ++i) {
        const int load = size - i, child = load ? string[i] : parent;
        const double old = problem_.length(parent, child);
        double rise = upstream + problem_.length(a, parent) * prices[load + 1] +
                      (problem_.length(a, child) - old) * prices[load];
        if (as_leaves && i)
          rise = std::min(rise, upstream + problem_.length(a, parent) * prices[1]);
        if (rise < least && random_.uniform() > kBlink) least = rise, chosen = s, place = i;
        upstream += old * (prices[load + 1] - prices[load]), parent = child;
      }
    }
    if (chosen < 0)
      for (++feeders_, chosen = 0; !strings_[chosen].empty();) ++chosen;
    touch(string_of_[a] = chosen);
    strings_[chosen].insert(strings_[chosen].begin() + place, a);
  }

  const Problem& problem_;
  std::vector<String> strings_, saved_;
  std::vector<int> string_of_, touched_, removed_, tried_;
  Parents parents_;
  std::vector<double> costs_, new_costs_;
  std::vector<Node> tree_;
  int feeders_ = 0;
  Random random_;
};

}  // namespace windray::cables
