// Where a drawing's parts go, in points from its top left. Nodes sit on a grid, and each arrow takes the gentlest curve
// that misses the nodes and leaves its label legible. Graphviz's own layouts cannot keep threads in columns and do
// that.
#pragma once

#include <complex>
#include <vector>

#include "src/analysis/why/drawing.hpp"

namespace ravel {

using Point = std::complex<double>;

struct Layout {
  static constexpr double kNodeHeight = 46;

  struct Curve {
    Point start, control, end;  // A quadratic Bézier curve, which leaves room for the arrowhead.
    Point tip;
    Point label;
  };

  Point size;
  double node_width = 0;
  Point title;
  std::vector<Point> columns;  // These are all centres.
  std::vector<Point> nodes;
  std::vector<Curve> arrows;

  // The arrow from the initial write to a node.
  Curve initial_arrow(std::size_t node) const;
};

Layout lay_out(const Drawing& drawing);

}  // namespace ravel
