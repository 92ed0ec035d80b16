// The speed and turbulence at every rotor of a real site, in binary64.
// This judges what the searches find, so it shares no code with them, and is the same on every CPU.
#pragma once

#include <algorithm>
#include <cmath>
#include <numeric>
#include <vector>

#include "rotor_average.hpp"
#include "thrust.hpp"

namespace windray::wakes {

// A diameter of 0 marks a point, which feels wakes and has none.
struct Rotor {
  double diameter, height;
  const ThrustCurve* thrust;
};

struct FlowCases {
  size_t directions, cases;
  std::vector<Rotor> rotors;
  const double *along, *aside;  // each rotor's place, indexed [direction, rotor]
  double *speeds, *turbulence;  // indexed [direction, rotor, case]; the second may be null
};

// Replaces the free speeds and the ambient turbulence by the waked ones, from upwind to downwind.
template <class Model>
void slow_down(const Options& options, const FlowCases& flow) {
  struct Source {
    double along, aside, height, inverse_diameter;
    double reach, growth;  // a cone that holds its wake in every case
  };
  Model model(options);
  const size_t count = flow.rotors.size(), cases = flow.cases;
  std::vector<size_t> order(count);
  std::vector<Source> sources;
  std::vector<typename Model::Wake> wakes;
  std::vector<double> loads(cases), added(cases);
  for (size_t d = 0; d < flow.directions; ++d) {
    const double *along = flow.along + d * count, *aside = flow.aside + d * count;
    std::iota(order.begin(), order.end(), 0);
    std::sort(order.begin(), order.end(), [&](size_t a, size_t b) { return along[a] < along[b]; });
    sources.clear(), wakes.clear();
    for (const size_t i : order) {
      const Rotor& rotor = flow.rotors[i];
      const size_t first = (d * count + i) * cases;
      double* const speeds = flow.speeds + first;
      std::fill(loads.begin(), loads.end(), 0.0), std::fill(added.begin(), added.end(), 0.0);
      // The nearest first, since they settle the added turbulence soonest.
      for (size_t s = sources.size(); s-- > 0;) {
        const Source& source = sources[s];
        const double ahead = along[i] - source.along, off = std::abs(aside[i] - source.aside);
        if (off >= source.reach + source.growth * ahead + rotor.diameter / 2 || ahead <= 0)
          continue;
        const auto radial = [&](double up) { return std::sqrt(square(off) + square(up)); };
        const double scale = source.inverse_diameter;
        const Gap gap{scale * ahead, scale * radial(rotor.height - source.height),
                      scale * radial(rotor.height + source.height), scale * rotor.diameter / 2};
        model.add(gap, &wakes[s * cases], {cases, speeds, loads.data(), added.data()});
      }
      Source own{along[i], aside[i], rotor.height, 1 / rotor.diameter, 0, 0};
      for (size_t c = 0, place = 0; c < cases; ++c) {
        const double free = speeds[c], ambient = flow.turbulence ? flow.turbulence[first + c] : 0;
        const double turbulence =
            added[c] ? std::sqrt(square(ambient) + square(added[c])) : ambient;
        speeds[c] -= Model::kInfo.sum == Sum::kLinear ? loads[c] : std::sqrt(loads[c]);
        if (flow.turbulence) flow.turbulence[first + c] = turbulence;
        if (!rotor.diameter) continue;
        wakes.push_back(
            model.wake({free, speeds[c], rotor.thrust->at(speeds[c], place), ambient, turbulence}));
        const Cone cone = model.cone(wakes.back());
        own.reach = std::max(own.reach, cone.radius * rotor.diameter);
        own.growth = std::max(own.growth, cone.growth);
      }
      if (rotor.diameter) sources.push_back(own);
    }
  }
}

struct KnownModel {
  ModelInfo info;
  void (*slow_down)(const Options&, const FlowCases&);
};

inline std::vector<KnownModel> known_models;

// A model's file ends with `inline const Registered<Model> name;`.
template <class Model>
struct Registered {
  Registered() { known_models.push_back({Model::kInfo, slow_down<Model>}); }
};

}  // namespace windray::wakes
