// Points against the outline of the region, one lane for each.
#pragma once

#include "plane.hpp"

namespace windray::plane {

struct Arrow {
  Real x, y;
};

WR_FN Real length(Real x, Real y) { return team::sqrt(team::fma(x, x, y * y) + 1e-30f); }

// How far a point lies inside, negative if outside, and the way in which that grows.
struct Depth {
  Real value;
  Arrow inward;
};

// Also calls `visit(dx, dy)` with the way from each edge to the point.
template <class Visit>
WR_FN Depth depth_in_edges(const Plane& plane, Real x, Real y, Visit visit) {
  Real nearest = team::splat(-kLowest), sign = team::splat(plane.circle > 0.0f ? 1.0f : -1.0f);
  Arrow away{nearest, nearest};
  for (int i = 0; i < plane.edge_count; ++i) {
    const Edge edge = plane.edges[i];
    const Real px = x - edge.x, py = y - edge.y;
    const Real along = (px * edge.dx + py * edge.dy) * edge.inverse_square;
    const Real share = team::min(team::max(along, team::splat(0.0f)), team::splat(1.0f));
    const Real dx = px - share * edge.dx, dy = py - share * edge.dy, square = dx * dx + dy * dy;
    visit(dx, dy);
    const Mask nearer = square < nearest;
    nearest = nearer ? square : nearest, away = {nearer ? dx : away.x, nearer ? dy : away.y};
    // A ray to the east crosses the outlines an odd number of times from inside. Coordinates are
    // multiples of one step, so edge.y + edge.dy is exactly where the next edge begins.
    const Mask spans = (y < edge.y) != (y < edge.y + edge.dy);
    sign = spans & ((py * edge.dx - px * edge.dy) * edge.dy > 0.0f) ? -sign : sign;
  }
  const Real distance = team::sqrt(nearest + 1e-30f);
  return {sign * distance, {sign * away.x / distance, sign * away.y / distance}};
}

WR_FN Depth depth_in_circle(const Plane& plane, Real x, Real y) {
  const Real distance = length(x, y);
  return {plane.circle - distance, {-x / distance, -y / distance}};
}

WR_FN Depth depth(const Plane& plane, Real x, Real y) {
  if (plane.edge_count == 0) return depth_in_circle(plane, x, y);
  const Depth edges = depth_in_edges(plane, x, y, [](Real, Real) {});
  if (plane.circle == 0.0f) return edges;
  const Depth round = depth_in_circle(plane, x, y);
  const Mask nearer = round.value < edges.value;
  return {nearer ? round.value : edges.value,
          {nearer ? round.inward.x : edges.inward.x, nearer ? round.inward.y : edges.inward.y}};
}

// Moves points that are less than `inset` deep onto that line, and returns which are deep enough.
// The best places are often on the outline, and this gives them their share of the candidates.
WR_FN Mask confine(const Plane& plane, Real& x, Real& y, Real inset) {
  constexpr int kPushes = 3;  // a corner takes one for each side
  for (int push = 0;; ++push) {
    const Depth now = depth(plane, x, y);
    const Real lack = inset - now.value;
    const Mask inside = lack < plane.margin / 2;
    if (push == kPushes || team::largest(lack) < plane.margin / 2) return inside;
    x = inside ? x : team::fma(lack, now.inward.x, x);
    y = inside ? y : team::fma(lack, now.inward.y, y);
  }
}

// The same for points of a pattern, which only count where they need no move or the edge is free.
WR_FN Mask confine(const Plane& plane, const Pattern& pattern, Real& x, Real& y, Real inset) {
  const Real first_x = x, first_y = y;
  const Mask inside = confine(plane, x, y, inset);
  if (pattern.kind == Pattern::kFree || pattern.free_edge) return inside;
  return inside & (x == first_x) & (y == first_y);
}

// The squared depths to which discs press into the walls. `push` receives half the way downhill.
WR_FN Real wall_pressure(const Plane& plane, Real x, Real y, Real inset, Arrow& push) {
  const Real zero = team::splat(0.0f);
  Real energy = zero;
  push = {zero, zero};
  const auto press = [&](Real value, Real way_x, Real way_y) {
    const Real lack = team::max(inset - value, zero);
    energy += lack * lack, push.x += lack * way_x, push.y += lack * way_y;
  };
  if (plane.edge_count) {
    // From inside every edge pushes, which keeps corners smooth. From outside the nearest pulls.
    const Depth now = depth_in_edges(plane, x, y, [&](Real dx, Real dy) {
      const Real distance = length(dx, dy), inverse = 1.0f / distance;
      press(distance, dx * inverse, dy * inverse);
    });
    const Mask inside = now.value > 0.0f;
    energy = team::keep(inside, energy);
    push = {team::keep(inside, push.x), team::keep(inside, push.y)};
    press(inside ? inset : now.value, now.inward.x, now.inward.y);
  }
  if (plane.circle > 0.0f) {
    const Depth now = depth_in_circle(plane, x, y);
    press(now.value, now.inward.x, now.inward.y);
  }
  return energy;
}

}  // namespace windray::plane
