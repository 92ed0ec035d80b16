// The shortest path between any two nodes of an array network, around obstacles, in binary64.
#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

namespace windray::cables {

struct Point {
  double x, y;
};

struct Segment {
  Point from, to;
};

constexpr double kUnreachable = 1e9;  // metres; finite, so that sums of lengths stay comparable

inline double distance(Point a, Point b) {
  return std::sqrt((a.x - b.x) * (a.x - b.x) + (a.y - b.y) * (a.y - b.y));
}

// Positive if `c` lies to the left of the way from `a` to `b`.
inline double side(Point a, Point b, Point c) {
  return (b.x - a.x) * (c.y - a.y) - (b.y - a.y) * (c.x - a.x);
}

// Touching counts, or a path could slip through two opposite corners of an obstacle.
inline bool meet(Segment a, Segment b) {
  const auto apart = [](double p, double q, double r, double s) {
    return std::max(p, q) < std::min(r, s) || std::max(r, s) < std::min(p, q);
  };
  return !apart(a.from.x, a.to.x, b.from.x, b.to.x) && !apart(a.from.y, a.to.y, b.from.y, b.to.y) &&
         side(a.from, a.to, b.from) * side(a.from, a.to, b.to) <= 0 &&
         side(b.from, b.to, a.from) * side(b.from, b.to, a.to) <= 0;
}

inline bool passes_within(Segment way, Point point, double clearance) {
  const double dx = way.to.x - way.from.x, dy = way.to.y - way.from.y, square = dx * dx + dy * dy;
  const double along = (point.x - way.from.x) * dx + (point.y - way.from.y) * dy;
  const double off = side(way.from, way.to, point);
  return along > 0 && along < square && off * off < clearance * clearance * square;
}

// The nodes are the turbines, and last the substation.
struct Site {
  std::vector<Point> nodes;
  std::vector<Point> others;   // turbines that are not connected, but are in the way
  std::vector<Point> corners;  // just outside the obstacles, where a path may bend
  std::vector<Segment> walls;
  double clearance;  // that a cable keeps from any turbine but its own two
};

class Paths {
 public:
  explicit Paths(const Site& given)
      : site(given), nodes(int(given.nodes.size())), corners_(int(given.corners.size())) {
    join_corners();
    reach_corners();
    paths_.resize(size_t(nodes) * nodes);
    for (int a = 0; a < nodes; ++a)
      for (int b = 0; b < a; ++b) find(a, b);
  }

  const Site& site;
  const int nodes;

  double length(int a, int b) const { return path(a, b).length; }
  bool is_blocked(int a, int b) const { return path(a, b).is_blocked; }

  // Calls `visit(segment, corner at its end or -1)` from the later node to the earlier.
  template <class Visit>
  void follow(int a, int b, Visit visit) const {
    const Path& own = path(a, b);
    Point from = site.nodes[std::max(a, b)];
    for (int at = own.first; at >= 0; at = at == own.last ? -1 : next_[at * corners_ + own.last])
      visit(Segment{from, site.corners[at]}, at), from = site.corners[at];
    visit(Segment{from, site.nodes[std::min(a, b)]}, -1);
  }

  // Shortest paths from one node never cross, and can be laid side by side round a corner.
  bool cross(int a, int b, int c, int d) const {
    if (a == c || a == d || b == c || b == d) return false;
    if (path(a, b).first < 0 && path(c, d).first < 0)
      return meet({site.nodes[a], site.nodes[b]}, {site.nodes[c], site.nodes[d]});
    bool met = false;
    follow(a, b, [&](Segment one, int) {
      follow(c, d, [&](Segment other, int) { met = met || meet(one, other); });
    });
    return met;
  }

 private:
  struct Path {
    double length = 0;
    short first = -1, last = -1;  // of its corners
    bool is_blocked = false;      // by a turbine, or by obstacles all round
  };

  const Path& path(int a, int b) const { return paths_[a * nodes + b]; }

  double straight(Point a, Point b) const {
    for (const Segment& wall : site.walls)
      if (meet({a, b}, wall)) return kUnreachable;
    return distance(a, b);
  }

  // Floyd and Warshall's algorithm.
  void join_corners() {
    const int count = corners_;
    between_.assign(count * count, 0), next_.resize(count * count);
    for (int i = 0; i < count; ++i)
      for (int j = 0; j <= i; ++j) {
        between_[i * count + j] = between_[j * count + i] =
            straight(site.corners[i], site.corners[j]);
        next_[i * count + j] = j, next_[j * count + i] = i;
      }
    for (int via = 0; via < count; ++via)
      for (int i = 0; i < count; ++i)
        for (int j = 0; j < count; ++j)
          if (const double way = between_[i * count + via] + between_[via * count + j];
              way < between_[i * count + j] - 1e-9)
            between_[i * count + j] = way, next_[i * count + j] = next_[i * count + via];
  }

  void reach_corners() {
    sight_.resize(nodes * corners_), reach_.assign(nodes * corners_, {kUnreachable});
    for (int a = 0; a < nodes; ++a)
      for (int first = 0; first < corners_; ++first) {
        const double seen = sight_[a * corners_ + first] =
            straight(site.nodes[a], site.corners[first]);
        for (int last = 0; last < corners_ && seen < kUnreachable; ++last)
          if (const double way = seen + between_[first * corners_ + last];
              way < reach_[a * corners_ + last].length)
            reach_[a * corners_ + last] = {way, short(first), short(last)};
      }
  }

  void find(int a, int b) {
    Path& best = paths_[a * nodes + b] = {straight(site.nodes[a], site.nodes[b])};
    const bool is_hidden = best.length == kUnreachable;
    for (int last = 0; last < corners_ && is_hidden; ++last)
      if (const double way = reach_[a * corners_ + last].length + sight_[b * corners_ + last];
          way < best.length)
        best = reach_[a * corners_ + last], best.length = way;
    if (best.length == kUnreachable) best = {distance(site.nodes[a], site.nodes[b]), -1, -1, true};
    follow(a, b, [&](Segment way, int) {
      for (int i = 0; i < nodes && !best.is_blocked; ++i)
        best.is_blocked = i != a && i != b && passes_within(way, site.nodes[i], site.clearance);
      for (const Point other : site.others)
        best.is_blocked |= passes_within(way, other, site.clearance);
    });
    paths_[b * nodes + a] = best;
  }

  const int corners_;
  std::vector<double> between_, sight_;
  std::vector<int> next_;
  std::vector<Path> reach_, paths_;
};

}  // namespace windray::cables
