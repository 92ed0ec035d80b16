// What the flow solver and its turbulence model share.
#pragma once

#include "mesh.hpp"

namespace windray::terrain {

struct Fields {
  float *u, *v, *w, *p, *k, *epsilon;  // the ghosts at the inlet and the top hold the inflow
};

struct Vector {
  Real x, y, z;
  WR_FN Real operator[](int axis) const { return axis == 0 ? x : axis == 1 ? y : z; }
  WR_FN Real dot(const Vector& other) const { return x * other.x + y * other.y + z * other.z; }
};

}  // namespace windray::terrain
