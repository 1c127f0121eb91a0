// Colours are attributes, so the file stands alone, and parts have classes, so a page's style sheet can recolour them.
#include <fmt/core.h>

#include <algorithm>

#include "src/report/characters.hpp"
#include "src/report/graph/formats.hpp"
#include "src/report/graph/layout.hpp"

namespace ravel {
namespace {

std::string xml_text(std::string_view text) {
  std::string escaped;
  for (const char c : legible(text)) {
    escaped += c == '<' ? "&lt;" : c == '>' ? "&gt;" : c == '&' ? "&amp;" : std::string(1, c);
  }
  return escaped;
}

std::string xy(Point point) { return fmt::format("{:.1f},{:.1f}", point.real(), point.imag()); }

std::string text_at(Point centre, std::string_view attributes, std::string_view text) {
  return fmt::format(R"(<text x="{:.1f}" y="{:.1f}" dy=".35em" {}>{}</text>)", centre.real(), centre.imag(), attributes,
                     xml_text(text));
}

// Labels are drawn after all lines, each on a halo that hides what runs beneath it.
struct Layers {
  std::string lines;
  std::string labels;

  void add(const Drawing::Arrow& arrow, const Layout::Curve& curve, bool is_faint, bool has_dot) {
    const std::string group = fmt::format(R"(<g class="arrow {}" color="{}" fill="currentColor"{}>)", arrow.kind,
                                          colour_of(arrow), is_faint ? R"( opacity=".45")" : "");
    const Point barb = (curve.tip - curve.end) * Point(0, arrow.is_in_cycle ? 0.62 : 0.42);
    lines +=
        fmt::format(
            R"(<path d="M{} Q{} {}" fill="none" stroke="currentColor" stroke-width="{}"/><path d="M{} L{} L{} Z"/>)",
            xy(curve.start), xy(curve.control), xy(curve.end), arrow.is_in_cycle ? 3.4 : 1.7, xy(curve.tip),
            xy(curve.end + barb), xy(curve.end - barb))
            .insert(0, group);
    if (has_dot)
      lines += fmt::format(R"(<circle cx="{:.1f}" cy="{:.1f}" r="3.5"/>)", curve.start.real(), curve.start.imag());
    lines += "</g>\n";
    labels += text_at(curve.label, R"(class="halo" fill="#fff" stroke="#fff" stroke-width="9" stroke-linejoin="round")",
                      arrow.label);
    labels += group + text_at(curve.label, "", arrow.label) + "</g>\n";
  }
};

}  // namespace

std::string format_svg(const Drawing& drawing) {
  const Layout layout = lay_out(drawing);
  std::string svg = fmt::format(
      R"(<svg xmlns="http://www.w3.org/2000/svg" width="{0:.0f}" height="{1:.0f}" viewBox="0 0 {0:.0f} {1:.0f}" )"
      R"(font-family="DejaVu Sans Mono, Menlo, Consolas, monospace" font-size="15" text-anchor="middle" fill="#1f2328">)"
      "\n"
      R"(<rect class="paper" width="100%" height="100%" fill="#fff"/>)"
      "\n",
      layout.size.real(), layout.size.imag());
  svg += text_at(layout.title, R"(class="title" font-weight="bold")", drawing.title) + "\n";
  for (std::size_t i = 0; i < drawing.columns.size(); ++i) {
    svg += text_at(layout.columns[i], R"(class="note" font-size="13" fill="#57606a")", drawing.columns[i]) + "\n";
  }

  Layers layers;
  const bool has_cycle = std::ranges::any_of(drawing.arrows, &Drawing::Arrow::is_in_cycle);
  for (std::size_t i = 0; i < drawing.nodes.size(); ++i) {
    const Drawing::Node& node = drawing.nodes[i];
    const Point centre = layout.nodes[i];
    svg += fmt::format(R"(<rect {} x="{:.1f}" y="{:.1f}" width="{:.1f}" height="{}" rx="8" )"
                       R"(fill="#f6f8fa" stroke="#c4ccd4"/>)",
                       node.is_pending ? R"(class="event pending" stroke-dasharray="5 4")" : R"(class="event")",
                       centre.real() - layout.node_width / 2, centre.imag() - Layout::kNodeHeight / 2,
                       layout.node_width, Layout::kNodeHeight);
    svg += text_at(centre - Point(0, node.detail.empty() ? 0 : 9), R"(font-weight="bold")", node.label);
    svg += text_at(centre + Point(0, 11), R"(class="note" font-size="12" fill="#57606a")", node.detail) + "\n";
    if (node.reads_initial) layers.add({.label = "rf", .kind = "rf"}, layout.initial_arrow(i), has_cycle, true);
  }
  for (std::size_t i = 0; i < drawing.arrows.size(); ++i) {
    layers.add(drawing.arrows[i], layout.arrows[i], has_cycle && !drawing.arrows[i].is_in_cycle, false);
  }
  return fmt::format("{}{}<g font-size=\"13\" font-weight=\"bold\">\n{}</g>\n</svg>\n", svg, layers.lines,
                     layers.labels);
}

}  // namespace ravel
