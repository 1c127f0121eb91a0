#include "src/core/process/system.hpp"

#include <fmt/core.h>

#include "src/core/strings.hpp"

namespace ravel::process {

void append_output(std::string& output, std::string_view more) {
  constexpr std::size_t kKept = 4096;
  output += more;
  if (output.size() > 2 * kKept) output.replace(0, output.size() - kKept, "...");
}

Violation violation_of(Ending ending, const std::string& cause, ThreadId thread, SourceSpan span) {
  if (ending == Ending::kUnsupported) throw InputError(span, cause);
  using enum Violation::Kind;
  std::string_view position = cause;
  return {.kind = ending == Ending::kFails   ? kFailure
                  : ending == Ending::kHangs ? kHang
                                             : kBadAddress,
          .cause = std::string(take_line(position)),
          .thread = thread,
          .span = span,
          .has_real_library = true,
          .position = std::string(position)};
}

std::string describe_access(ThreadId thread, Footprint access, bool writes, std::string_view problem) {
  return fmt::format("thread {} can {} {} byte{} at {:#x}, which {}", thread, writes ? "write" : "read", access.size,
                     access.size == 1 ? "" : "s", access.address, problem);
}

std::string_view describe(Life life) {
  switch (life) {
    case Life::kFreed: return "has been freed";
    case Life::kThreadEnded: return "is on the stack of a thread that has ended";
    case Life::kReturned: return "is in the frame of a function that has returned";
    default: return "is outside its block of the heap";
  }
}

std::string_view describe(Protection protection) {
  switch (protection) {
    case Protection::kNone: return "is outside the program's memory";
    case Protection::kRead: return "is read-only";
    default: return "is misaligned";
  }
}

}  // namespace ravel::process
