// The D3Q27 cumulant collision of Geier and others (2015, 2017), with every rate above third order
// set to one. A population is held less its lattice weight, which saves binary32's digits; so is
// each moment, less its value at rest.
#pragma once

#include "lanes.hpp"

namespace windray::les {

// Indexed along x, y and z, by the velocity plus one or by the order of a moment.
using Cube = Real[3][3][3];
constexpr float kThird = 1.0f / 3;

struct Vector {
  Real x, y, z;
};

struct Rates {
  Real shear;                            // omega, for the viscosity
  Real keep_sum, keep_difference, keep;  // one less the three rates of third order
  float smagorinsky;                     // 18 sqrt(2) Cs^2
  float limiter, galilean;               // the latter is 1, or 0 to compare with plainer codes
};

WR_FN constexpr float weight(int index) { return index == 1 ? 2 * kThird : kThird / 2; }
WR_FN constexpr float doubled(int index) { return index == 1 ? 2 * kThird : kThird; }
WR_FN constexpr float at_rest(int order) { return order == 0 ? 1.0f : order == 1 ? 0.0f : kThird; }
WR_FN Real plus(Real a, float constant) { return constant == 0.0f ? a : a + constant; }

// Each of these changes the three entries along one axis. `rest` is what the first one lacks.
WR_FN void to_moments(Real& a, Real& b, Real& c) {
  const Real outer = c + a, difference = c - a;
  a = outer + b, b = difference, c = outer;
}

WR_FN void to_central(Real a, Real& b, Real& c, Real speed, float rest) {
  const Real first = b - speed * plus(a, rest);
  c -= speed * (b + first), b = first;
}

// It leaves the outer two doubled, since halving them all at the end is cheaper.
WR_FN void to_populations(Real& a, Real& b, Real& c, Real speed, float rest) {
  const Real first = b + speed * plus(a, rest), second = c + speed * (b + first);
  b = a - second, a = second - first, c = second + first;
}

#define WR_EACH_PAIR(i, j) \
  WR_UNROLL for (int i = 0; i < 3; ++i) WR_UNROLL for (int j = 0; j < 3; ++j)

WR_FN void to_moments(Cube& m) {
  WR_EACH_PAIR(i, j) to_moments(m[i][j][0], m[i][j][1], m[i][j][2]);
  WR_EACH_PAIR(i, k) to_moments(m[i][0][k], m[i][1][k], m[i][2][k]);
  WR_EACH_PAIR(j, k) to_moments(m[0][j][k], m[1][j][k], m[2][j][k]);
}

// The compiler drops those above third order, which nothing reads.
WR_FN void to_central(Cube& m, const Vector& u) {
  WR_EACH_PAIR(i, j) to_central(m[i][j][0], m[i][j][1], m[i][j][2], u.z, at_rest(i) * at_rest(j));
  WR_EACH_PAIR(i, k) to_central(m[i][0][k], m[i][1][k], m[i][2][k], u.y, at_rest(i) * at_rest(k));
  WR_EACH_PAIR(j, k) to_central(m[0][j][k], m[1][j][k], m[2][j][k], u.x, at_rest(j) * at_rest(k));
}

// From central moments for a density of one; `excess` is the true density less one.
WR_FN void to_populations(Cube& m, const Vector& u, Real excess) {
  WR_EACH_PAIR(j, k)
  to_populations(m[0][j][k], m[1][j][k], m[2][j][k], u.x, at_rest(j) * at_rest(k));
  WR_EACH_PAIR(i, k)
  to_populations(m[i][0][k], m[i][1][k], m[i][2][k], u.y, doubled(i) * at_rest(k));
  const Real density = 1.0f + excess;
  WR_EACH_PAIR(i, j) {
    to_populations(m[i][j][0], m[i][j][1], m[i][j][2], u.z, doubled(i) * doubled(j));
    WR_UNROLL for (int k = 0; k < 3; ++k) {
      constexpr float kWeights[] = {8.0f / 27, 2.0f / 27, 1.0f / 54, 1.0f / 216};
      const int outer = (i != 1) + (j != 1) + (k != 1);
      m[i][j][k] = density / float(1 << outer) * m[i][j][k] + kWeights[outer] * excess;
    }
  }
}

WR_FN void relax_second_order(Cube& m, const Vector& u, const Rates& rates) {
  Real a = m[2][0][0] - m[0][2][0], b = m[2][0][0] - m[0][0][2], omega = rates.shear;
  if (rates.smagorinsky > 0) {
    const Real sheared =
        m[1][1][0] * m[1][1][0] + m[1][0][1] * m[1][0][1] + m[0][1][1] * m[0][1][1];
    const Real stress = root(2.0f * (kThird * (a * a + b * b - a * b) + sheared));
    const Real time = 1.0f / omega;
    omega = 2.0f / (time + root(time * time + rates.smagorinsky * stress));
  }
  // The lattice lacks the cube of a speed; the gradients along the axes make up for it.
  const Real trace = m[2][0][0] + m[0][2][0] + m[0][0][2];
  const Real dx = -0.5f * (omega * (a + b) + trace), rate = 1.5f * omega;
  const Real x = u.x * u.x * dx, y = u.y * u.y * (dx + rate * a), z = u.z * u.z * (dx + rate * b);
  const Real keep = 1.0f - omega, correction = rates.galilean * (3.0f - rate);
  a = keep * a - correction * (x - y), b = keep * b - correction * (x - z);
  m[2][0][0] = kThird * (a + b - 1.5f * rates.galilean * (x + y + z));
  m[0][2][0] = m[2][0][0] - a, m[0][0][2] = m[2][0][0] - b;
  m[1][1][0] *= keep, m[1][0][1] *= keep, m[0][1][1] *= keep;
}

WR_FN void relax_third_order(Cube& m, const Rates& rates) {
  const auto limited = [&](Real value, Real keep) {
    return value * keep * rough_inverse(rates.limiter + magnitude(value));
  };
  const Real keep_sum = 0.5f * rates.limiter * rates.keep_sum;
  const Real keep_difference = 0.5f * rates.limiter * rates.keep_difference;
  const auto relax = [&](Real& one, Real& other) {
    const Real sum = limited(one + other, keep_sum);
    const Real difference = limited(one - other, keep_difference);
    one = sum + difference, other = sum - difference;
  };
  relax(m[1][2][0], m[1][0][2]), relax(m[2][1][0], m[0][1][2]), relax(m[2][0][1], m[0][2][1]);
  m[1][1][1] = limited(m[1][1][1], rates.limiter * rates.keep);
}

// With its cumulant at zero, a moment is the sum over its splits into lower orders.
WR_FN void close_higher_orders(Cube& m) {
  const Real p = m[2][0][0], q = m[0][2][0], r = m[0][0][2];
  const Real xx = p + kThird, yy = q + kThird, zz = r + kThird;
  const Real xy = m[1][1][0], xz = m[1][0][1], yz = m[0][1][1], xyz = m[1][1][1];
  const Real xyy = m[1][2][0], xzz = m[1][0][2], xxy = m[2][1][0];
  const Real yzz = m[0][1][2], xxz = m[2][0][1], yyz = m[0][2][1];
  const Real xy2 = xy + xy, xz2 = xz + xz, yz2 = yz + yz, xyz4 = 4.0f * xyz;
  m[2][2][0] = p * yy + kThird * q + xy2 * xy;
  m[2][0][2] = p * zz + kThird * r + xz2 * xz;
  m[0][2][2] = q * zz + kThird * r + yz2 * yz;
  m[2][1][1] = xx * yz + xy2 * xz;
  m[1][2][1] = yy * xz + xy2 * yz;
  m[1][1][2] = zz * xy + xz2 * yz;
  m[1][2][2] = zz * xyy + yy * xzz + yz * xyz4 + xz2 * yyz + xy2 * yzz;
  m[2][1][2] = zz * xxy + xx * yzz + xz * xyz4 + yz2 * xxz + xy2 * xzz;
  m[2][2][1] = yy * xxz + xx * yyz + xy * xyz4 + yz2 * xxy + xz2 * xyy;
  m[2][2][2] = xx * m[0][2][2] + kThird * kThird * p + xy2 * m[1][1][2] + xz2 * m[1][2][1] +
               xyz4 * xyz + 2.0f * (xxy * yzz + xxz * yyz + xyy * xzz);
}

// Changes a cell's populations, and returns its velocity.
WR_FN Vector collide(Cube& m, const Vector& force, const Rates& rates) {
  to_moments(m);
  const Real excess = m[0][0][0], inverse = 1.0f / (1.0f + excess);
  const Vector push = {0.5f * force.x * inverse, 0.5f * force.y * inverse,
                       0.5f * force.z * inverse};
  const Vector u = {m[1][0][0] * inverse + push.x, m[0][1][0] * inverse + push.y,
                    m[0][0][1] * inverse + push.z};
  to_central(m, u);
  m[2][0][0] -= kThird * excess, m[0][2][0] -= kThird * excess, m[0][0][2] -= kThird * excess;
  WR_EACH_PAIR(i, j) WR_UNROLL for (int k = 0; k < 3; ++k) m[i][j][k] *= inverse;
  relax_second_order(m, u, rates);
  relax_third_order(m, rates);
  close_higher_orders(m);
  m[0][0][0] = Real{}, m[1][0][0] = push.x, m[0][1][0] = push.y, m[0][0][1] = push.z;
  to_populations(m, u, excess);
  return u;
}

}  // namespace windray::les
