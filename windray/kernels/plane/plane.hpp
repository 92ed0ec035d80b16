// The plane: a given number of turbines anywhere in a region, under wind from many directions.
// Its kernels keep nothing between calls. Each takes a batch of layouts, and one team works on one.
#pragma once

#include "../team/team.hpp"

namespace windray::plane {

struct Point {
  float x, y;
};

struct Place {
  Point point;
  float gain;  // to the farm's value, less 1; kLowest where there is no place
};

// Both coordinates of a slot that holds no turbine.
constexpr float kVacant = 0x1p20f;

struct Edge {
  float x, y, dx, dy;
  float inverse_square;  // of its length
};

// Where the wind blows to, and what a turbine loses under a load from there.
struct Direction {
  float x, y;
  float sector;                      // its layer of Plane::roses
  float curve[3][team::kTableSize];  // the model's own coefficients
};

constexpr int kSectors = 12;

// Weights at the nodes of a grid, of at least two each way.
struct Raster {
  const float* values;
  int columns, rows;
  float west, south, columns_per_unit, rows_per_unit;

  WR_FN Real at(Real x, Real y, int layer = 0) const {
    const Real u = within((x - west) * columns_per_unit, columns);
    const Real v = within((y - south) * rows_per_unit, rows);
    const Int column = team::truncate(u), row = team::truncate(v),
              node = (row + layer * rows) * columns + column;
    const Real east = u - team::to_real(column), north = v - team::to_real(row);
    const auto along_row = [&](Int first) {
      const Real left = team::gather(values, first);
      return team::fma(east, team::gather(values, first + 1) - left, left);
    };
    const Real lower = along_row(node);
    return team::fma(north, along_row(node + columns) - lower, lower);
  }

 private:
  static WR_FN Real within(Real place, int nodes) {
    return team::min(team::max(place, team::splat(0.0f)), team::splat(float(nodes) - 1.001f));
  }
};

// Quadratics in the distance downwind, from the constant up. A term is
// exp(-aside^2 / width) / dilution^2, and is left out beyond `reach` times the root of the width.
struct FittedWake {
  float width0, width1, width2, dilution0, dilution1, dilution2, reach;
};

// The ambient turbulence, and a rotor's thrust coefficient, first standard deviation and added
// turbulence at a distance of 1.
struct TurbulentWake {
  float ambient, thrust, start, added;
};

// Lengths are in the problem's own unit, from the middle of the region.
struct Plane {
  const Edge* edges;            // of all outlines and holes
  const Direction* directions;  // the second half is the first, reversed
  const Point* spots;           // spread over the region and its outline
  const Point* fixed;           // turbines that stay; they fill the first slots
  const float* radii;           // of the disc that each slot keeps to itself; padded
  Raster cost;  // of a turbine by its place, in lone turbines' yields; no values if there is none
  Raster wind;  // what a lone turbine yields; no values if that is 1 everywhere
  Raster
      roses;  // a layer for each sector, of what its losses weigh here; no values if `wind` serves
  int edge_count, direction_count, spot_count, fixed_count;
  float circle;  // the radius of a round outline about the origin, or 0
  float wall;    // 1 where whole discs stay inside the region, 0 where their centres do
  float margin;  // added to every radius and wall, so that rounding leaves a layout valid
  float long_x,
      long_y;  // the eccentricity of the discs, along their long axis; 0 if they are round
  float spread, edge_width, blur;  // the model's parameters
  FittedWake fitted;
  TurbulentWake turbulent;
  float tree_price;  // of a unit of the shortest tree through the substation and the new turbines
  float substation_x, substation_y;

  // The square of a distance as it counts for spacing, which is never more than the true one.
  WR_FN Real spacing_squared(Real dx, Real dy) const {
    const Real along = dx * long_x + dy * long_y;
    return dx * dx + dy * dy - along * along;
  }

  WR_FN Real yield(Real x, Real y) const { return wind.values ? wind.at(x, y) : team::splat(1.0f); }

  WR_FN Real price(Real x, Real y) const { return cost.values ? cost.at(x, y) : team::splat(0.0f); }

  template <class Length>
  WR_FN Length inset(Length radius) const {
    return wall * radius + margin;
  }
};

// The caller owns the arrays, and sizes the scratch as in devices/plane.py.
struct Batch {
  Point* points;   // `size` for each item
  double* values;  // one for each item
  Place* places;
  int* ints;
  float* floats;
  int items, size, teams;
  int places_each;             // for each item
  int ints_each, floats_each;  // for each team
  unsigned long long seed;
};

// The nodes origin + i a + j b, for whole j. In a grid i is whole too, and in rows it is free.
struct Pattern {
  enum { kFree, kRows, kGrid };
  int kind;
  int free_edge;  // whether a turbine may also stand anywhere on the outline
  float origin_x, origin_y, a_x, a_y, b_x, b_y;

  WR_FN void snap(Real& x, Real& y) const {
    const float inverse = 1.0f / (a_x * b_y - a_y * b_x);
    const Real dx = (x - origin_x) * inverse, dy = (y - origin_y) * inverse;
    const Real i = dx * b_y - dy * b_x, j = dy * a_x - dx * a_y;
    // A point goes straight across to its row.
    const float shear = (a_x * b_x + a_y * b_y) / (a_x * a_x + a_y * a_y);
    const Real row = team::round(j), place = kind == kGrid ? team::round(i) : i + shear * (j - row);
    x = origin_x + place * a_x + row * b_x, y = origin_y + place * a_y + row * b_y;
  }
};

// Each kernel reads the fields that it has use for.
struct BatchSettings {
  int steps;
  int looks;    // windows, one after another, that a turbine follows
  int windows;  // in which a new place is sought
  int slot;     // the vacancy for which places are proposed
  float temperature;
  float least_radius, most_radius;  // of a window around a turbine
  float far_radius;                 // of a window around a spot
  float jump_share;                 // of the steps, which also look far away
  Pattern pattern;
};

// A team's share of a batch.
struct Item {
  Point* points;
  int size;
  Place* places;
  int* ints;
  float* floats;
};

WR_FN int whole_packs(int count) { return (count + kPadding - 1) / kPadding * kPadding; }

// The value of the one lane that is set.
WR_FN float pick(Mask lane, Real a) { return team::largest(lane ? a : team::splat(kLowest)); }

}  // namespace windray::plane
