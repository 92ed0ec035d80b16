// Where to cut between two layouts, so as to take each strip from the one that does better there.
#pragma once

#include "layout.hpp"

namespace windray {

// `below[i]` is the value with the donor south of row i, and `above[i]` with the donor north of it,
// as `morph` gives them. Only `seam_cost` of each seam's loss counts, as the caller may heal the
// rest. Returns the bounds of the donor's strips, in pairs. Each must gain more than `least_gain`.
inline std::vector<int> best_cuts(const std::vector<double>& below,
                                  const std::vector<double>& above, double seam_cost,
                                  double least_gain) {
  const int rows = int(below.size()) - 1;
  std::pair<double, std::vector<int>> outside{0, {}}, inside{kLowest, {}};
  for (int row = 0; row <= rows; ++row) {
    const double leave = below[row] - below[0], enter = above[row] - above[0];
    const double seam_loss = 0 < row && row < rows ? std::max(-(leave + enter) / 2, 0.0) : 0;
    const double healed = (1 - seam_cost) * seam_loss;
    const auto cut = [&](const auto& from, auto& to, double gain, double margin) {
      if (from.first + gain <= to.first + margin) return;
      to = {from.first + gain, from.second};
      to.second.push_back(row);
    };
    cut(inside, outside, leave + healed, least_gain);
    cut(outside, inside, enter + healed, 0);
  }
  return outside.second;
}

}  // namespace windray
