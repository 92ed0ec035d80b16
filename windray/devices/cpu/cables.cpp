// Binds the router of array networks; problems/site/cables/network.py says what it takes and gives.
#include <nanobind/nanobind.h>

#include "arrays.hpp"
#include "cables/branches.hpp"
#include "cables/strings.hpp"

namespace nb = nanobind;
using namespace windray::cables;
using Numbers = Array<const double>;

namespace {

template <class Record>
std::vector<Record> copied(const Numbers& table) {
  return {records<Record>(table), records<Record>(table) + table.shape(0)};
}

nb::tuple route(Numbers nodes, Numbers others, Numbers corners, Numbers walls, double clearance,
                Numbers prices, int most_feeders, int string_steps, int branch_steps) {
  const Site site{copied<Point>(nodes), copied<Point>(others), copied<Point>(corners),
                  copied<Segment>(walls), clearance};
  Parents parents;
  std::vector<std::vector<int>> bends;
  int faults = 0;
  {
    const nb::gil_scoped_release unlocked;
    const Paths paths(site);
    const Problem problem(paths, copied<double>(prices), most_feeders, branch_steps > 0);
    parents = BranchSearch(problem).run(StringSearch(problem).run(string_steps), branch_steps);
    faults =
        problem.crossings(parents) +
        std::max(int(std::count(parents.begin(), parents.end(), problem.root)) - most_feeders, 0);
    for (int a = 0; a < problem.turbines; ++a) {
      auto& own = bends.emplace_back();
      paths.follow(a, parents[a], [&](Segment, int corner) {
        if (corner >= 0) own.insert(a > parents[a] ? own.end() : own.begin(), corner);
      });
      faults += paths.is_blocked(a, parents[a]);
    }
  }
  nb::list cables;
  for (size_t a = 0; a < parents.size(); ++a) {
    nb::list own;
    for (const int corner : bends[a]) own.append(corner);
    cables.append(nb::make_tuple(parents[a], own));
  }
  return nb::make_tuple(cables, faults);
}

}  // namespace

NB_MODULE(_cables, module) { module.def("route", route); }
