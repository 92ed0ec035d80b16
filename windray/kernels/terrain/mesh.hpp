// A terrain-following mesh: x runs downwind, and a height is ground + depth * s, for s from 0 to 1.
//
// Fields are indexed [i, k, j], with one ghost cell all round. The lateral index comes last, so
// that SIMD lanes hold neighbouring columns, and solve their tridiagonal systems side by side.
#pragma once

#include <cmath>
#include <vector>

#include "../team/team.hpp"

namespace windray::terrain {

using Array = std::vector<float>;
using team::load;
using team::max;
using team::min;
using team::splat;

// Unlike team::store, this cannot change a pointer or an index, so loops need not read those again.
WR_FN void store(float* to, Real pack) {
  typedef Real Unaligned __attribute__((aligned(4)));
  *reinterpret_cast<Unaligned*>(to) = pack;
}

constexpr int kLateralPack = 8;  // the cells across are a multiple of this

// Along one horizontal axis. A face has the index of the cell before it.
struct Axis {
  int cells;
  Array width;
  Array inverse_gap,
      weight;  // from a cell's centre to the next, and that one's weight at their face

  Axis(const double* faces, int count)
      : cells(count), width(count + 2), inverse_gap(width), weight(width) {
    for (int i = 0; i < count + 2; ++i) {
      const int own = clamped(i, 1, count);
      width[i] = float(faces[own] - faces[own - 1]);
    }
    for (int i = 0; i <= count; ++i)
      inverse_gap[i] = 2 / (width[i] + width[i + 1]), weight[i] = width[i] * inverse_gap[i] / 2;
  }
};

// Differences are weighted so that the logarithmic layer solves the discrete equations exactly.
// Without that, flat ground would change the wind by several percent.
struct Level {
  float thickness, centre, top;  // in s
  float weight;                  // of the cell above, at the top face
  float inverse_gap;             // to the centre above
  float log_gradient;            // the same for a field like log z
  float inverse_gradient;        // and for one like 1 / z, over the last
  float above, below;            // log z's gradient at the centre, over those at the two faces
  float square_mean;             // of 1 / z^2 over the cell, over its value at the centre
};

// Where a pack of cells lies.
struct At {
  int i, k, j;
  int cell, column, local;  // indices into a field, a map and one plane
};

struct Mesh {
  Axis x, y;
  int nx, ny, nz;
  int row, plane, size;  // strides of k and i, and the length of a field
  std::vector<Level> levels;
  Array depth, slope_x, slope_y;  // maps, indexed [i, j]

  // `depths` has no ghosts. `roughness` is the inflow's, in s.
  Mesh(const double* xs, int x_cells, const double* ys, int y_cells, const double* ss, int z_cells,
       const double* depths, double roughness)
      : x(xs, x_cells),
        y(ys, y_cells),
        nx(x_cells),
        ny(y_cells),
        nz(z_cells),
        row(ny + 2),
        plane(row * (nz + 2)),
        size(plane * (nx + 2)),
        levels(nz + 2),
        depth(map_of(depths)),
        slope_x(depth.size()),
        slope_y(depth.size()) {
    const auto face = [&](int k) {
      return k <= nz ? ss[greater(k, 0)] : 1 + (k - nz) * (1 - ss[nz - 1]);
    };
    const auto centre = [&](int k) { return (face(k - 1) + face(k)) / 2; };
    for (int k = 1; k <= nz + 1; ++k) {
      const double low = face(k - 1) + roughness, own = centre(k) + roughness;
      const double top = face(k) + roughness, next = centre(k + 1) + roughness;
      const double log_gap = top * std::log(next / own),
                   inverse_gap = (next - own) * top * top / (own * next);
      levels[k] = {float(top - low),
                   float(centre(k)),
                   float(face(k)),
                   float((top - own) / (next - own)),
                   float(1 / (next - own)),
                   float(1 / log_gap),
                   float(log_gap / inverse_gap),
                   float(top / own),
                   float(low / own),
                   float(own * own / (low * top))};
    }
    for (int i = 1; i <= nx; ++i)
      for (int j = 1, c = i * row + 1; j <= ny; ++j, ++c) {
        const auto slope = [&](const Axis& axis, int n, int step) {
          return ((depth[c - step] - depth[c]) * (1 - axis.weight[n - 1]) +
                  (depth[c] - depth[c + step]) * axis.weight[n]) /
                 axis.width[n];
        };
        slope_x[c] = slope(x, i, row), slope_y[c] = slope(y, j, 1);
      }
  }

  // With ghosts that repeat the edge.
  Array map_of(const double* values) const {
    Array map((nx + 2) * (ny + 2));
    for (int i = 0; i < nx + 2; ++i)
      for (int j = 0; j < ny + 2; ++j)
        map[i * (ny + 2) + j] = float(values[(clamped(i, 1, nx) - 1) * ny + clamped(j, 1, ny) - 1]);
    return map;
  }

  // Plane 0 holds the inlet's ghosts, whose east faces are the inlet.
  template <class Visit>
  WR_FN void in_plane(int i, Visit visit) const {
    for (int k = 1; k <= nz; ++k)
      for (int j = 1; j <= ny; j += team::kWidth)
        visit(At{i, k, j, i * plane + k * row + j, i * row + j, k * row + j});
  }

  template <class Visit>
  WR_FN void for_each(Visit visit, int first_i = 1) const {
    for (int i = first_i; i <= nx; ++i) in_plane(i, visit);
  }

  WR_FN Real ground_area(const At& at) const { return x.width[at.i] * load(&y.width[at.j]); }
  WR_FN Real height(const At& at) const { return levels[at.k].thickness * load(&depth[at.column]); }
  WR_FN Real volume(const At& at) const { return ground_area(at) * height(at); }

  // A field at a cell's east, north or top face.
  WR_FN Real east(const float* field, const At& at) const {
    return mix(field + at.cell, plane, splat(x.weight[at.i]));
  }
  WR_FN Real north(const float* field, const At& at) const {
    return mix(field + at.cell, 1, load(&y.weight[at.j]));
  }
  WR_FN Real top(const float* field, const At& at) const {
    return mix(field + at.cell, row, splat(levels[at.k].weight));
  }

  WR_FN Real east_area(const At& at) const {
    return mix(&depth[at.column], row, splat(x.weight[at.i])) * levels[at.k].thickness *
           load(&y.width[at.j]);
  }
  WR_FN Real north_area(const At& at) const {
    return mix(&depth[at.column], 1, load(&y.weight[at.j])) *
           (levels[at.k].thickness * x.width[at.i]);
  }

  // Of a surface of constant s.
  struct Slope {
    Real x, y;
    WR_FN Real stretch() const { return 1.0f + x * x + y * y; }
  };

  WR_FN Slope slope(const At& at, float s) const {
    return {(1 - s) * load(&slope_x[at.column]), (1 - s) * load(&slope_y[at.column])};
  }

  static WR_FN Real mix(const float* from, int step, Real weight) {
    return team::fma(weight, load(from + step) - load(from), load(from));
  }

  static WR_FN Real rise(const float* from, int step) { return load(from + step) - load(from); }

  // Nothing passes the sides, so this clears the north faces of the last cells.
  void close_side(float* faces, int i) const {
    for (int c = i * plane + ny; c < (i + 1) * plane; c += row) faces[c] = 0;
  }

  // No gradient at the outlet and the ground, and a mirror at the sides. The inlet and top stay.
  void fill_ghosts(float* field, float mirror = 1) const {
    for (int c = 0; c < plane; ++c) field[(nx + 1) * plane + c] = field[nx * plane + c];
    for (int c = 0; c < size; c += row)
      field[c] = mirror * field[c + 1], field[c + ny + 1] = mirror * field[c + ny];
    for (int c = 0; c < size; c += plane)
      for (int j = 0; j < row; ++j) field[c + j] = field[c + row + j];
  }
};

// One value for each face of a cell, or for each axis.
struct Triple {
  Array x, y, z;
  explicit Triple(int size) : x(size), y(size), z(size) {}
};

// What leaves a cell through its faces.
WR_FN Real outflow(const Mesh& mesh, const Triple& flux, int cell) {
  return Mesh::rise(&flux.x[cell - mesh.plane], mesh.plane) + Mesh::rise(&flux.y[cell - 1], 1) +
         Mesh::rise(&flux.z[cell - mesh.row], mesh.row);
}

}  // namespace windray::terrain
