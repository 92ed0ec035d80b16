// The equation of the pressure correction: conjugate gradients, preconditioned by multigrid.
// Cells are far wider than tall, so columns are solved whole, and only merged with their
// neighbours.
#pragma once

#include <algorithm>

#include "mesh.hpp"

namespace windray::terrain {

class Poisson {
 public:
  explicit Poisson(const Mesh& mesh) : solution(mesh.size), way_(mesh.size), image_(mesh.size) {
    for (int nx = mesh.nx, ny = mesh.ny;; nx = (nx + 1) / 2, ny = (ny + 1) / 2) {
      grids_.emplace_back(nx, ny, mesh.nz);
      if (nx <= 2 && ny <= 2) break;
    }
  }

  // The caller sets both: each face's conductance, and each cell's source. The outlet is held at 0.
  Triple& conductances() { return grids_[0].faces; }
  Array& sources() { return grids_[0].rest; }
  Array solution;

  void solve(float reduction, int most_steps) {
    for (size_t level = 0; level < grids_.size(); ++level) {
      if (level) grids_[level].merge(grids_[level - 1]);
      grids_[level].factorise();
    }
    Grid& fine = grids_[0];
    std::fill(solution.begin(), solution.end(), 0.0f);
    const double enough = reduction * reduction * dot(fine.rest, fine.rest);
    double curvature = 1;
    for (int step = 0; step < most_steps; ++step) {
      cycle(0);
      // The flexible form, since the cycle is not quite symmetric.
      const float back = step ? float(-dot(fine.value, image_) / curvature) : 0.0f;
      fine.for_each([&](int c) { store(&way_[c], load(&fine.value[c]) + back * load(&way_[c])); });
      fine.for_each([&](int c) { store(&image_[c], fine.applied(way_.data(), c)); });
      if (!((curvature = dot(way_, image_)) > 0)) return;
      const float reach = float(dot(way_, fine.rest) / curvature);
      fine.for_each([&](int c) {
        store(&solution[c], load(&solution[c]) + reach * load(&way_[c]));
        store(&fine.rest[c], load(&fine.rest[c]) - reach * load(&image_[c]));
      });
      if (dot(fine.rest, fine.rest) < enough) return;
    }
  }

 private:
  static constexpr float kDamping = 0.8f;  // lateral neighbours are updated at once

  // Lanes beyond the last column have no faces, and stay at 0.
  struct Grid {
    int nx, ny, nz, lanes, row, plane;
    Triple faces;
    Array value, rest, pivots, buffer;

    Grid(int x_cells, int y_cells, int z_cells)
        : nx(x_cells),
          ny(y_cells),
          nz(z_cells),
          lanes((ny + kLateralPack - 1) / kLateralPack * kLateralPack),
          row(lanes + 2),
          plane(row * (nz + 2)),
          faces(plane * (nx + 2)),
          value(faces.x),
          rest(value),
          pivots(value),
          buffer(plane) {}

    template <class Visit>
    WR_FN void in_plane(int i, Visit visit) const {
      for (int k = 1; k <= nz; ++k)
        for (int j = 1; j <= lanes; j += team::kWidth) visit(i * plane + k * row + j, k * row + j);
    }

    template <class Visit>
    WR_FN void for_each(Visit visit) const {
      for (int i = 1; i <= nx; ++i) in_plane(i, [&](int c, int) { visit(c); });
    }

    WR_FN Real applied(const float* field, int c) const {
      const Real own = load(field + c);
      const auto pair = [&](const Array& face, int step) {
        return load(&face[c]) * (own - load(field + c + step)) +
               load(&face[c - step]) * (own - load(field + c - step));
      };
      return pair(faces.x, plane) + pair(faces.y, 1) + pair(faces.z, row);
    }

    // Keeps each pivot's excess over its top face apart, which binary32 would lose in their sum.
    void factorise() {
      for (int i = 1; i <= nx; ++i)
        in_plane(i, [&](int c, int b) {
          const Real sideways = load(&faces.x[c]) + load(&faces.x[c - plane]) + load(&faces.y[c]) +
                                load(&faces.y[c - 1]);
          const Real excess = sideways / kDamping + load(&faces.z[c - row]) *
                                                        load(&buffer[b - row]) *
                                                        load(&pivots[c - row]);
          store(&buffer[b], excess),
              store(&pivots[c], 1.0f / (excess + load(&faces.z[c]) + 1e-20f));
        });
    }

    void smooth(int i) {
      in_plane(i, [&](int c, int b) {
        const Real known = load(&rest[c]) - applied(value.data(), c) +
                           load(&faces.z[c - row]) * load(&buffer[b - row]);
        store(&buffer[b], known * load(&pivots[c]));
      });
      for (int k = nz; k >= 1; --k)
        for (int b = k * row + 1, c = i * plane + b; b <= k * row + lanes;
             b += team::kWidth, c += team::kWidth) {
          const Real change =
              load(&buffer[b]) + load(&faces.z[c]) * load(&pivots[c]) * load(&buffer[b + row]);
          store(&buffer[b], change), store(&value[c], load(&value[c]) + change);
        }
    }

    // Calls `visit(first cell of a fine row, that of its coarse row)`, less one each.
    template <class Visit>
    WR_FN void rows_under(const Grid& fine, int i, Visit visit) const {
      for (int k = 1; k <= nz; ++k)
        visit(i * fine.plane + k * fine.row, (i + 1) / 2 * plane + k * row);
    }

    // Merged cells are twice as far apart.
    void merge(const Grid& fine) {
      for (Array* each : {&faces.x, &faces.y, &faces.z})
        std::fill(each->begin(), each->end(), 0.0f);
      for (int i = 1; i <= fine.nx; ++i)
        rows_under(fine, i, [&](int from, int to) {
          const float outer = i % 2 == 0 || i == fine.nx ? 0.5f : 0.0f;
          for (int j = 1; j <= ny; ++j) {
            faces.x[to + j] +=
                outer * (fine.faces.x[from + 2 * j - 1] + fine.faces.x[from + 2 * j]);
            faces.y[to + j] += 0.5f * fine.faces.y[from + 2 * j];
            faces.z[to + j] += fine.faces.z[from + 2 * j - 1] + fine.faces.z[from + 2 * j];
          }
        });
    }
  };

  void cycle(size_t level) {
    Grid& fine = grids_[level];
    std::fill(fine.value.begin(), fine.value.end(), 0.0f);
    for (int turn = level + 1 < grids_.size() ? 1 : 8; turn > 0; --turn)
      for (int i = 1; i <= fine.nx; ++i) fine.smooth(i);
    if (level + 1 == grids_.size()) return;
    Grid& coarse = grids_[level + 1];
    std::fill(coarse.rest.begin(), coarse.rest.end(), 0.0f);
    for (int i = 1; i <= fine.nx; ++i) {
      fine.in_plane(i, [&](int c, int b) {
        store(&fine.buffer[b], load(&fine.rest[c]) - fine.applied(fine.value.data(), c));
      });
      coarse.rows_under(fine, i, [&](int from, int to) {
        const float* __restrict left = &fine.buffer[from - i * fine.plane];
        float* __restrict sums = &coarse.rest[to];
        for (int j = 1, end = coarse.ny; j <= end; ++j) sums[j] += left[2 * j - 1] + left[2 * j];
      });
    }
    cycle(level + 1);
    for (int i = 1; i <= fine.nx; ++i)
      coarse.rows_under(fine, i, [&](int from, int to) {
        const float* __restrict changes = &coarse.value[to];
        float* __restrict values = &fine.value[from];
        for (int j = 1, end = fine.ny / 2; j <= end; ++j)
          values[2 * j - 1] += changes[j], values[2 * j] += changes[j];
        if (fine.ny % 2) values[fine.ny] += changes[coarse.ny];
      });
    for (int i = fine.nx; i >= 1; --i) fine.smooth(i);
  }

  double dot(const Array& a, const Array& b) const {
    double total = 0;
    for (int i = 1; i <= grids_[0].nx; ++i) {
      Real part = splat(0.0f);
      grids_[0].in_plane(i, [&](int c, int) { part += load(&a[c]) * load(&b[c]); });
      total += team::sum(part);
    }
    return total;
  }

  std::vector<Grid> grids_;
  Array way_, image_;
};

}  // namespace windray::terrain
