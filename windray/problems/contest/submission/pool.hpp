// The good layouts that are known for one problem: the counterpart of portfolio/pool.py.
#pragma once

#include "search.hpp"

namespace windray {

class Pool {
 public:
  size_t size = settings::schedule::pool_size;

  const Entry& best() const { return members_[0]; }

  // Returns whether it is the new best.
  bool offer(Entry entry) {
    const auto place = std::find_if(members_.begin(), members_.end(), [&](const Entry& other) {
      return other.power < entry.power + kRounding;
    });
    if (place != members_.end() && place->power > entry.power - kRounding &&
        place->layout.size() <= entry.layout.size())
      return false;  // as good as one that is known, and most likely the same
    const bool is_best = place == members_.begin();
    members_.insert(place, std::move(entry));
    if (members_.size() > size) members_.pop_back();
    return is_best;
  }

  // For anneal `index` of `groups`. Each group holds both strong and weak members.
  std::vector<Layout> parents(int index, int groups) const {
    const int most = settings::schedule::parents,
              members = std::min(int(members_.size()), most * groups);
    const int stride = std::clamp(members / most, 1, groups);
    std::vector<int> places;
    for (int i = 0; i < std::min(most, members); ++i)
      places.push_back((index + i * stride) % members);
    std::sort(places.begin(), places.end());
    std::vector<Layout> layouts;
    for (int place : places) layouts.push_back(members_[place].layout);
    return layouts;
  }

  // The best layout, and then runners-up that have not yet been spliced into it.
  std::vector<Layout> best_and_donors(size_t most) {
    std::vector<Layout> layouts;
    for (Entry& entry : members_)
      if (layouts.empty() || (layouts.size() < most && !std::exchange(entry.spliced, true)))
        layouts.push_back(entry.layout);
    return layouts;
  }

 private:
  static constexpr double kRounding = 1e-6;

  std::vector<Entry> members_;  // best first
};

}  // namespace windray
