// Streaming in place by the AA pattern, with the box's boundaries. In every step a cell writes
// each population where it read the opposite one, so no two cells ever touch the same number.
#pragma once

#include "collision.hpp"
#include "simulation.hpp"

namespace windray::les {

#define WR_EACH_VELOCITY(i, j, k) WR_EACH_PAIR(i, j) WR_UNROLL for (int k = 0; k < 3; ++k)

WR_FN float equilibrium(int i, int j, int k, float excess, float u, float v, float w) {
  const auto factor = [](int index, float speed) {  // over its weight, less one
    return index == 1 ? -1.5f * speed * speed : 3.0f * speed * (speed + float(index - 1));
  };
  const auto times = [](float a, float b) { return a + b + a * b; };
  return weight(i) * weight(j) * weight(k) *
         times(times(factor(i, u), factor(j, v)), times(factor(k, w), excess));
}

// The cells along x at one y and z, in one step.
class Row {
 public:
  // An even step reads a cell's own populations. An odd one fetches them from the neighbours:
  // round the sides, and mirrored at the ground and the top. The cell before the first and that
  // after the last fall on the next rows' ends, which those rows leave alone in such a step.
  WR_FN Row(const Simulation& simulation, int index, int step)
      : s_(simulation), index_(index), y_(index % s_.ny), z_(index / s_.ny), step_(step) {
    const int odd = step & 1;
    WR_EACH_PAIR(j, k) {
      int y = y_ - odd * (j - 1), z = z_ - odd * (k - 1), up = odd ? 2 - k : k;
      y += y < 0 ? s_.ny : y == s_.ny ? -s_.ny : 0;
      if (z < 0 || z == s_.nz) z = z_, up = k;
      float* const row = s_.populations + (long long)(z * s_.ny + y) * s_.pitch;
      WR_UNROLL for (int i = 0; i < 3; ++i) {
        const int slot = odd ? 9 * (2 - i) + 3 * (2 - j) + up : 9 * i + 3 * j + k;
        at_[i][j][k] = row + slot * s_.stride - odd * (i - 1);
      }
    }
  }

  // Steps the kLanes cells from x on.
  WR_FN void update(int x) const {
    const bool is_first = x == 0, is_last = x + kLanes == s_.nx;
    if (is_first) s_.is_periodic ? wrap(2, 0, s_.nx, false) : enter();
    if (is_last) s_.is_periodic ? wrap(0, s_.nx - 1, -1, false) : impose(0, s_.nx - 1, outflow());

    const int first = s_.patches[index_ * (s_.nx / kPatch) + x / kPatch], slot = first + x % kPatch;
    Vector force = {};
    if (first >= 0) force = gather(s_.forces + slot, s_.slots);
    if (z_ == 0) add_ground_stress(force, x);
    const float* const rate = s_.rates + x;
    const Rates rates = {load(rate),
                         load(rate + s_.nx),
                         load(rate + 2 * s_.nx),
                         load(rate + 3 * s_.nx),
                         s_.smagorinsky[z_],
                         s_.limiter,
                         s_.galilean};
    Cube f;
    WR_EACH_VELOCITY(i, j, k) {
      f[i][j][k] = load(at_[i][j][k] + x);
      prefetch(at_[i][j][k] + x + kAhead);
    }
    const Vector u = collide(f, force, rates);
    WR_EACH_VELOCITY(i, j, k) store(at_[2 - i][2 - j][2 - k] + x, f[i][j][k]);

    if (first >= 0) scatter(s_.velocities + slot, s_.slots, u);
    if (z_ == 1) store(ground(step_ + 1, 0) + x, u.x), store(ground(step_ + 1, 1) + x, u.y);
    if (is_first && s_.is_periodic) wrap(2, 0, s_.nx, true);
    if (is_last) s_.is_periodic ? wrap(0, s_.nx - 1, -1, true) : follow_outflow(u);
  }

  // These two work between pairs of steps, on the density's excess and the velocity.
  WR_FN void sample(int x, float* fields) const {
    Cube f;
    WR_EACH_VELOCITY(i, j, k) f[i][j][k] = load(at_[i][j][k] + x);
    to_moments(f);
    const Real inverse = 1.0f / (1.0f + f[0][0][0]);
    store(fields + x, f[0][0][0]);
    scatter(fields + s_.nx + x, s_.nx,
            {f[1][0][0] * inverse, f[0][1][0] * inverse, f[0][0][1] * inverse});
  }

  WR_FN void fill(int x, const float* fields) const {
    Cube f = {};
    to_populations(f, gather(fields + s_.nx + x, s_.nx), load(fields + x));
    WR_EACH_VELOCITY(i, j, k) store(at_[i][j][k] + x, f[i][j][k]);
  }

 private:
  static constexpr int kAhead = 32;  // cells; a CPU's own prefetcher loses track of 27 arrays

  static WR_FN Vector gather(const float* from, int apart) {
    return {load(from), load(from + apart), load(from + 2 * apart)};
  }

  static WR_FN void scatter(float* to, int apart, const Vector& value) {
    store(to, value.x), store(to + apart, value.y), store(to + 2 * apart, value.z);
  }

  WR_FN float* outflow() const { return s_.outflow + 3 * index_; }

  WR_FN float* ground(int step, int component) const {
    return s_.ground + ((2 * (step & 1) + component) * s_.ny + y_) * s_.nx;
  }

  WR_FN void add_ground_stress(Vector& force, int x) const {
    const Real u = load(ground(step_, 0) + x), v = load(ground(step_, 1) + x);
    const Real drag = s_.ground_drag * root(u * u + v * v);
    force.x -= drag * u, force.y -= drag * v;
  }

  // Only what comes in is set, so sound that goes out is not sent back.
  WR_FN void impose(int i, int x, const float* u) const {
    const float along = u[0], across = u[1], up = u[2];
    WR_EACH_PAIR(j, k) at_[i][j][k][x] = equilibrium(i, j, k, 0.0f, along, across, up);
  }

  WR_FN void enter() const {
    const float time = s_.clock->plane + s_.speed * float(step_), part = time - floorf(time);
    const int rows = s_.ny * s_.nz;
    const float* const before = s_.inflow + 3 * (int(time) * rows + index_);
    float u[3];
    for (int c = 0; c < 3; ++c) u[c] = before[c] + part * (before[3 * rows + c] - before[c]);
    impose(2, 0, u);
  }

  // More slowly than sound crosses the box, or the outlet would reflect it.
  WR_FN void follow_outflow(const Vector& u) const {
    const float now[] = {lane(u.x, kLanes - 1), lane(u.y, kLanes - 1), lane(u.z, kLanes - 1)};
    for (int c = 0; c < 3; ++c) outflow()[c] += s_.outflow_rate * (now[c] - outflow()[c]);
  }

  // A periodic box has spare cells between its rows, which stand in for those at the far end.
  WR_FN void wrap(int i, int spare, int true_place, bool back) const {
    if (!(step_ & 1)) return;
    WR_EACH_PAIR(j, k) {
      float* const f = at_[i][j][k];
      f[back ? true_place : spare] = f[back ? spare : true_place];
    }
  }

  const Simulation& s_;
  const int index_, y_, z_, step_;
  float* at_[3][3][3];
};

}  // namespace windray::les
