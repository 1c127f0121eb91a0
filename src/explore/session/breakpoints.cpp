#include "src/explore/session/breakpoints.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "src/core/strings.hpp"

namespace ravel {
namespace {

std::optional<Footprint> find_place(std::string_view place, const Names& names) {
  if (!place.starts_with("0x")) return names.find(place);
  const std::optional<Word> address = parse_whole(place.substr(2), 16);
  return address ? std::optional(Footprint{*address, 1}) : std::nullopt;
}

bool is_watching(const Breakpoint& breakpoint, const StorageRequest& request) {
  using enum Breakpoint::Kind;
  const Breakpoint::Kind kind = request.kind == StorageRequest::Kind::kWrite ? kWrite : kRead;
  return (breakpoint.kind == kAccess || breakpoint.kind == kind) && breakpoint.footprint.overlaps(request.footprint);
}

}  // namespace

Breakpoint parse_breakpoint(std::string_view place, const Names& names) {
  if (const std::optional<Footprint> found = find_place(place, names))
    return {Breakpoint::Kind::kAddress, {found->address, 1}};
  const std::size_t colon = place.rfind(':');
  const bool has_file = colon != std::string_view::npos;
  const std::optional<Word> line = parse_whole(has_file ? place.substr(colon + 1) : place);
  if (!line || *line == 0) {
    throw SessionError(
        fmt::format("'{}' names no code; expected a label or a function, an address such as 0x1000, LINE or FILE:LINE",
                    printable(place)));
  }
  return {.kind = Breakpoint::Kind::kLine, .line = {std::string(has_file ? place.substr(0, colon) : ""), *line}};
}

Breakpoint parse_watchpoint(std::string_view place, Breakpoint::Kind kind, const Names& names) {
  const std::size_t slash = place.find('/');
  const std::optional<Footprint> found = find_place(place.substr(0, slash), names);
  if (found && slash == std::string_view::npos) return {kind, *found};
  if (const std::optional<Word> size = parse_whole(place.substr(slash + 1)); found && size > 0)
    return {kind, {found->address, *size}};
  throw SessionError(fmt::format("'{}' names no memory; expected a variable, or an address such as 0x1000 or 0x1000/8",
                                 printable(place)));
}

BreakpointWatch::BreakpointWatch(const trace::Replay& replay, const Names& names,
                                 std::span<const Breakpoint> breakpoints)
    : replay_(replay), names_(names), breakpoints_(breakpoints), seen_(replay.journal().extent()) {
  hit();
}

bool BreakpointWatch::is_at(const Breakpoint& breakpoint, const InstanceView& instance) const {
  if (breakpoint.kind == Breakpoint::Kind::kAddress) return breakpoint.footprint.address == instance.address;
  if (breakpoint.kind != Breakpoint::Kind::kLine) return false;
  const std::optional<SourceLine> line = names_.line(instance.address, instance.span);
  const std::string& file = breakpoint.line.file;
  return line && line->number == breakpoint.line.number &&
         (file.empty() || line->file.empty() || line->file == file || line->file.ends_with("/" + file));
}

// A run of instructions from one line stops once.
void BreakpointWatch::reach(const InstanceView& instance, const InstanceView* previous,
                            std::optional<std::size_t>& hit) {
  if (!reached_.insert(instance.id).second) return;
  for (std::size_t n = 0; n < breakpoints_.size() && !hit; ++n) {
    const bool continues_line = breakpoints_[n].kind == Breakpoint::Kind::kLine && previous != nullptr &&
                                reached_.contains(previous->id) && is_at(breakpoints_[n], *previous);
    if (is_at(breakpoints_[n], instance) && !continues_line) hit = n;
  }
}

std::optional<std::size_t> BreakpointWatch::hit() {
  std::optional<std::size_t> hit;
  if (breakpoints_.empty()) return hit;
  const trace::Journal& journal = replay_.journal();
  for (const trace::Deed& deed : std::span(journal.deeds()).subspan(seen_.deeds)) {
    const auto watch =
        std::ranges::find_if(breakpoints_, [&](const Breakpoint& one) { return is_watching(one, deed.request); });
    if (watch != breakpoints_.end()) hit = static_cast<std::size_t>(watch - breakpoints_.begin());
  }
  for (ThreadId id = 0; id < replay_.in_flight().size(); ++id) {
    const std::vector<InstanceView>& retired = journal.retired(id);
    for (std::size_t n = seen_.retired[id]; n < retired.size(); ++n)
      reach(retired[n], n == 0 ? nullptr : &retired[n - 1], hit);
    const ThreadView& thread = replay_.in_flight()[id];
    for (std::size_t n = 0; n < thread.instances.size(); ++n) {
      const InstanceView& instance = thread.instances[n];
      // No step has made the first ones ready, so no run could stop there.
      const bool has_transition = thread.has_transition(n) && !replay_.was_ready_at_start(instance.id);
      const InstanceView* previous = instance.parent   ? &thread.instances[*instance.parent]
                                     : retired.empty() ? nullptr
                                                       : &retired.back();
      if (instance.finished || (has_transition && !instance.speculative)) reach(instance, previous, hit);
    }
  }
  seen_ = journal.extent();
  return hit;
}

}  // namespace ravel
