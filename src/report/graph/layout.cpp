#include "src/report/graph/layout.hpp"

#include <algorithm>
#include <limits>
#include <numeric>

namespace ravel {
namespace {

constexpr double kLetter = 9.1;  // The widths of a letter in a node's label, and of one in smaller text.
constexpr double kSmallLetter = 7.3;
constexpr double kMargin = 50;
constexpr double kColumnGap = 100;
constexpr double kFirstRow = 125;
constexpr double kRowPitch = 108;
constexpr double kArrowhead = 10;
constexpr int kSamples = 48;
constexpr std::size_t kRecentArrows = 48;  // Only these are avoided, so that the time stays linear.

double letters_in(const std::string& text) { return static_cast<double>(text.size()); }

Point point_at(Point start, Point control, Point end, double t) {
  return (1 - t) * (1 - t) * start + 2 * t * (1 - t) * control + t * t * end;
}

bool is_within(Point offset, double half_width, double half_height) {
  return std::abs(offset.real()) < half_width && std::abs(offset.imag()) < half_height;
}

class Router {
 public:
  Router(const Drawing& drawing, const Layout& layout) : drawing_(drawing), layout_(layout) {
    heights_.resize(drawing.columns.size());
    for (const Drawing::Node& node : drawing.nodes) heights_[node.column] = node.row + 1;
    for (std::size_t i = 0; i < std::min(drawing.nodes.size(), kRecentArrows / 2); ++i) {
      if (!drawing.nodes[i].reads_initial) continue;
      Route& route = routes_.emplace_back(Route{.curve = layout.initial_arrow(i), .half_label = 14});
      route.points.assign(kSamples + 1, route.curve.control);
    }
  }

  Layout::Curve route(const Drawing::Arrow& arrow) {
    const Point from = layout_.nodes[arrow.from];
    const Point to = layout_.nodes[arrow.to];
    Route best;
    if (arrow.from == arrow.to) {
      const Point side = from + layout_.node_width / 2;
      return {side - Point(0, 14), side + 70.0, side + Point(9, 12), side + Point(0, 16), side + Point(44, -20)};
    }
    // An arrow aims at a node's centre, or at one of its ends to get into the gap between columns.
    const double reach = layout_.node_width / 2;
    for (const auto& [out, in] :
         {std::pair(0.0, 0.0), {reach, -reach}, {-reach, reach}, {reach, reach}, {-reach, -reach}}) {
      const Point start = from + out;
      const Point end = to + in;
      const Point normal = (end - start) / std::abs(end - start) * Point(0, -1);
      for (const double bend : {0, 50, -50, 100, -100, 160, -160, 240, -240}) {
        const double ugliness = std::abs(bend) / 25 + (out == 0 ? 0 : 1);
        if (ugliness >= best.penalty) break;
        Route route = trace(arrow, start, (start + end) / 2.0 + normal * bend, end, best.penalty - ugliness);
        route.penalty += ugliness;
        if (route.penalty < best.penalty) best = std::move(route);
      }
    }
    if (routes_.size() == kRecentArrows) routes_.erase(routes_.begin());
    routes_.push_back(best);
    return best.curve;
  }

 private:
  struct Route {
    Layout::Curve curve;
    std::vector<Point> points;
    double half_label = 0;
    double penalty = std::numeric_limits<double>::infinity();
  };

  bool hits_node(Point point, double half_width, double half_height) const {
    const double row = std::round((point.imag() - kFirstRow) / kRowPitch);
    const double first = layout_.columns.front().real();
    const double column = std::round((point.real() - first) / (layout_.node_width + kColumnGap));
    if (row < 0 || column < 0 || column >= static_cast<double>(heights_.size())) return false;
    const auto index = static_cast<std::size_t>(column);
    return row < static_cast<double>(heights_[index]) &&
           is_within(point - Point(layout_.columns[index].real(), kFirstRow + row * kRowPitch),
                     layout_.node_width / 2 + half_width, Layout::kNodeHeight / 2 + half_height);
  }

  // Where the curve leaves the node that it starts in.
  double exit_of(std::size_t node, Point start, Point control, Point end) const {
    double inside = 0;
    double outside = 0.5;
    for (int i = 0; i < 14; ++i) {
      const double t = (inside + outside) / 2;
      const Point offset = point_at(start, control, end, t) - layout_.nodes[node];
      (is_within(offset, layout_.node_width / 2 + 3, Layout::kNodeHeight / 2 + 3) ? inside : outside) = t;
    }
    return outside;
  }

  // Gives up once the penalty is over `budget`.
  Route trace(const Drawing::Arrow& arrow, Point from, Point control, Point to, double budget) const {
    const double first = exit_of(arrow.from, from, control, to);
    const double last = 1 - exit_of(arrow.to, to, control, from);
    const auto at = [&](double t) { return point_at(from, control, to, first + t * (last - first)); };
    const Point middle = 2.0 * at(0.5) - (at(0) + at(1)) / 2.0;
    const Point heading = (at(1) - middle) / std::abs(at(1) - middle);
    Route route = {.curve = {at(0), middle, at(1) - kArrowhead * heading, at(1)},
                   .half_label = letters_in(arrow.label) * kSmallLetter / 2 + 4,
                   .penalty = 0};
    for (int i = 0; i <= kSamples; ++i) {
      const Point point = route.points.emplace_back(at(static_cast<double>(i) / kSamples));
      if (hits_node(point, 2, 2) || point.imag() < kFirstRow - 62) route.penalty += 30;
    }
    for (int i = 0; i <= kSamples; ++i) {
      if (route.penalty > budget) return route;
      const Point point = route.points[i];
      for (const Route& other : routes_) {
        if (is_within(point - other.curve.label, other.half_label, 11)) route.penalty += 1.5;
        if (is_within(point - other.points[i], 7, 7) || is_within(point - other.points[kSamples - i], 7, 7)) {
          route.penalty += 0.4;
        }
      }
    }
    double least = std::numeric_limits<double>::infinity();
    for (const double t : {0.5, 0.38, 0.62, 0.26, 0.74, 0.15, 0.85}) {
      if (std::abs(t - 0.5) >= least) break;
      const double penalty = label_penalty(at(t), route.half_label) + std::abs(t - 0.5);
      if (penalty < least) route.curve.label = at(t);
      least = std::min(least, penalty);
    }
    route.penalty += least;
    return route;
  }

  double label_penalty(Point label, double half_width) const {
    double penalty = hits_node(label, half_width, 9) ? 20 : 0;
    for (const Route& other : routes_) {
      if (is_within(label - other.curve.label, half_width + other.half_label, 18)) penalty += 20;
      const auto crosses = [&](Point point) { return is_within(point - label, half_width + 4, 12); };
      if (std::ranges::any_of(other.points, crosses)) penalty += 1.5;
    }
    // Arrows that come later are likely to be straight, and to cross at their middles.
    for (std::size_t i = 0; i < std::min(drawing_.arrows.size(), kRecentArrows); ++i) {
      const Point middle = (layout_.nodes[drawing_.arrows[i].from] + layout_.nodes[drawing_.arrows[i].to]) / 2.0;
      if (is_within(middle - label, 12, 12)) penalty += 0.08;
    }
    return penalty;
  }

  const Drawing& drawing_;
  const Layout& layout_;
  std::vector<std::size_t> heights_;
  std::vector<Route> routes_;
};

// Makes room for the curves that swing out at the sides or below.
void fit(const Drawing& drawing, Layout& layout) {
  double left = 0;
  double right = layout.size.real();
  double bottom = layout.size.imag();
  const auto include = [&](Point centre, double half_width) {
    left = std::min(left, centre.real() - half_width - 10);
    right = std::max(right, centre.real() + half_width + 10);
    bottom = std::max(bottom, centre.imag() + 18);
  };
  include(layout.title, letters_in(drawing.title) * kLetter / 2);
  for (std::size_t i = 0; i < layout.arrows.size(); ++i) {
    const Layout::Curve& curve = layout.arrows[i];
    include(curve.label, letters_in(drawing.arrows[i].label) * kSmallLetter / 2);
    include(point_at(curve.start, curve.control, curve.end, 0.5), 0);
  }
  layout.size = {right - left, bottom};
  layout.title -= left;
  for (Point& point : layout.columns) point -= left;
  for (Point& point : layout.nodes) point -= left;
  for (Layout::Curve& curve : layout.arrows) {
    for (Point* point : {&curve.start, &curve.control, &curve.end, &curve.tip, &curve.label}) *point -= left;
  }
}

}  // namespace

Layout::Curve Layout::initial_arrow(std::size_t node) const {
  // Other arrows mostly come from the middle of the picture, so this one comes from the outside.
  const double side = nodes[node].real() * 2 < columns.front().real() + columns.back().real() ? -1 : 1;
  const Point tip = nodes[node] + Point(side * (node_width / 2 + 3), kNodeHeight / 2 - 12);
  const Point heading = std::polar(1.0, std::atan2(-0.5, -side));
  const Point start = tip - 34.0 * heading;
  return {start, tip - 20.0 * heading, tip - kArrowhead * heading, tip, start + Point(side * 3, -15)};
}

Layout lay_out(const Drawing& drawing) {
  Layout layout = {.node_width = 110};
  std::size_t rows = 1;
  for (const Drawing::Node& node : drawing.nodes) {
    const double text = std::max(letters_in(node.label) * kLetter, letters_in(node.detail) * kSmallLetter);
    layout.node_width = std::max(layout.node_width, text + 22);
    rows = std::max(rows, node.row + 1);
  }
  double x = kMargin;
  for (std::size_t i = 0; i < drawing.columns.size(); ++i, x += layout.node_width + kColumnGap) {
    layout.columns.emplace_back(x + layout.node_width / 2, 56);
  }
  for (const Drawing::Node& node : drawing.nodes) {
    layout.nodes.emplace_back(layout.columns[node.column].real(),
                              kFirstRow + static_cast<double>(node.row) * kRowPitch);
  }
  layout.size = {std::max(x - kColumnGap + kMargin, kMargin),
                 kFirstRow + static_cast<double>(rows - 1) * kRowPitch + 45};
  layout.title = {layout.size.real() / 2, 22};

  // Short arrows have the least choice, so they go first.
  std::vector<std::size_t> order(drawing.arrows.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, {}, [&](std::size_t i) {
    return std::abs(layout.nodes[drawing.arrows[i].from] - layout.nodes[drawing.arrows[i].to]);
  });
  layout.arrows.resize(order.size());
  Router router(drawing, layout);
  for (const std::size_t i : order) layout.arrows[i] = router.route(drawing.arrows[i]);
  fit(drawing, layout);
  return layout;
}

}  // namespace ravel
