// The graph carries its own positions and asks Graphviz to keep them, so plain `dot` draws the same picture as the SVG.
#include <fmt/core.h>

#include "src/report/characters.hpp"
#include "src/report/graph/formats.hpp"
#include "src/report/graph/layout.hpp"

namespace ravel {
namespace {

// Graphviz reads entities even in a quoted string.
std::string dot_text(std::string_view text) {
  std::string escaped;
  for (const char c : legible(text)) {
    if (c == '"' || c == '\\') escaped += '\\';
    escaped += c == '&' ? "&amp;" : std::string(1, c);
  }
  return escaped;
}

}  // namespace

std::string format_dot(const Drawing& drawing) {
  const Layout layout = lay_out(drawing);
  const auto at = [&](Point point) {
    return fmt::format("{:.1f},{:.1f}", point.real(), layout.size.imag() - point.imag());
  };
  std::string dot =
      "digraph execution {\n"
      "  layout=nop2; splines=true; pad=0.2;\n"
      "  node [shape=plaintext, fontname=monospace, fontsize=12];\n"
      "  edge [fontname=monospace, fontsize=12];\n";
  const auto add_edge = [&](const std::string& from, std::size_t to, const Drawing::Arrow& arrow,
                            const Layout::Curve& curve) {
    dot += fmt::format(R"(  {} -> e{} [label="{}", color="{}", fontcolor="{}", penwidth={}, lp="{}", )", from, to,
                       dot_text(arrow.label), colour_of(arrow), colour_of(arrow), arrow.is_in_cycle ? 3 : 1,
                       at(curve.label + Point(3.7 * static_cast<double>(arrow.label.size()) + 5, -5)));
    dot += fmt::format("pos=\"e,{} {} {} {} {}\"];\n", at(curve.tip), at(curve.start),
                       at((curve.start + 2.0 * curve.control) / 3.0), at((curve.end + 2.0 * curve.control) / 3.0),
                       at(curve.end));
  };
  dot += fmt::format("  title [label=\"{}\", fontsize=15, pos=\"{}\"];\n", dot_text(drawing.title), at(layout.title));
  for (std::size_t i = 0; i < drawing.columns.size(); ++i) {
    dot += fmt::format("  column{} [label=\"{}\", pos=\"{}\"];\n", i, drawing.columns[i], at(layout.columns[i]));
  }
  for (std::size_t i = 0; i < drawing.nodes.size(); ++i) {
    const Drawing::Node& node = drawing.nodes[i];
    dot +=
        fmt::format("  e{} [label=\"{}\\n{}\", shape=box, style=rounded, width={:.2f}, height={:.2f}, pos=\"{}\"];\n",
                    i, dot_text(node.label), dot_text(node.detail), layout.node_width / 72, Layout::kNodeHeight / 72,
                    at(layout.nodes[i]));
    if (!node.reads_initial) continue;
    const Layout::Curve curve = layout.initial_arrow(i);
    dot += fmt::format("  initial{} [shape=point, pos=\"{}\"];\n", i, at(curve.start));
    add_edge(fmt::format("initial{}", i), i, {.label = "rf", .kind = "rf"}, curve);
  }
  for (std::size_t i = 0; i < drawing.arrows.size(); ++i) {
    add_edge(fmt::format("e{}", drawing.arrows[i].from), drawing.arrows[i].to, drawing.arrows[i], layout.arrows[i]);
  }
  return dot + "}\n";
}

}  // namespace ravel
