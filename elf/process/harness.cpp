// Assumptions and nondeterministic values, as harnesses for other checkers have them.
//
// A wide value takes each number from -128 to 255 that it can hold, and a few probes outside those. If the harness's
// assumptions let a probe through, the search says that it is incomplete.
#include <algorithm>

#include "elf/process/request.hpp"

namespace ravel::elf {

Word assume(Request& request, bool holds) {
  if (!holds) request.guest.end(process::Ending::kAssumptionFails, {});
  return 0;
}

Word choose_value(Request& request, Word bits, bool is_signed) {
  constexpr Word kPositive = 256;
  constexpr Word kNegative = 128;
  if (bits == 0 || bits > 64) return failure(Error::kInvalid);
  const auto width = static_cast<unsigned>(bits);
  const auto fit = [&](Word value) {
    return is_signed || width == 32 ? sign_extend(value, width) : zero_extend(value, width);
  };
  request.guest.count_spurious_event();
  if (width <= 8) return fit(request.guest.choose(bit(width)));
  request.meet(Met::kChoice);
  const Word near = kPositive + (is_signed ? kNegative : 0);
  const Word probes[] = {kPositive, 1000, 1024, bit(width - 1) - 1, bit(width - 1), is_signed ? ~kNegative : ~Word{0}};
  const Word choice = request.guest.choose(near + std::size(probes));
  if (choice < near) return choice < kPositive ? choice : ~(choice - kPositive);
  request.note(Note::kHasWideChoice, 1);
  return fit(probes[choice - near]);
}

Word harness_call(Request& request) {
  enum What : std::uint8_t { kAssume, kChoose, kFail };
  const Word what = request.argument(0);
  const Word value = request.argument(1);
  if (what == kChoose) return choose_value(request, value, request.argument(2) != 0);
  return what == kAssume ? assume(request, value != 0) : request.fail("the program reaches an error");
}

}  // namespace ravel::elf
