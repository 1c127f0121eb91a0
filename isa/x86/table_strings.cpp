// The string instructions. In an executable the stores of one REP may go in any order, but after all earlier ones.
#include "isa/common/lanes.hpp"
#include "isa/x86/flags.hpp"

namespace ravel::isa::x86 {
namespace {

void advance(Lowering& x, Register name, Word amount) {
  x.set(name, x.zero_extend(x.apply(Op::kAdd, x.read_register(name), amount), x.word_bits()));
}

// Litmus tests cannot set DF, and their traces, like the first release's, count these steps. With REP, each round is
// between a test of the count and a jump back.
template <bool copies, unsigned size>
void write_upwards(Lowering& x) {
  constexpr int kRound = copies ? 6 : 4;
  const auto word = [&](Register name) { return x.zero_extend(x.read_register(name), x.word_bits()); };
  if (x.repeats()) {
    x.branch(x.apply(Op::kEqual, word(kCx), 0), x.step_address(kRound + 1));
    x.end_step();
  }
  if (copies) {
    set_lane(x, kOperandVector, 0, 64, x.load(word(kSi), size));
    x.end_step();
    advance(x, kSi, size);
    x.end_step();
  }
  const Value address = word(kDi);
  x.store(address, copies ? lane(x, kOperandVector, 0, 64) : x.read_register(kAx), size);
  x.end_step();
  advance(x, kDi, size);
  if (!x.repeats()) return;
  x.end_step();
  advance(x, kCx, kAllOnes);
  x.end_step();
  x.jump(x.constant(x.step_address(-kRound)));
}

enum class StringOp : std::uint8_t { kMove, kStore, kLoad, kCompare, kScan };

// A round is one step.
template <StringOp op, unsigned size>
void string(Lowering& x) {
  using enum StringOp;
  constexpr bool kWrites = op == kMove || op == kStore;
  if (kWrites && (x.is_litmus() || x.is_first_release())) return write_upwards<op == kMove, size>(x);
  if (x.repeats() && kWrites) {
    x.barrier({.write_write = true});
    x.end_step();
  }
  if (x.repeats()) x.leave_if(x.apply(Op::kEqual, x.read_register(kCx), 0));

  const auto take = [&](Register pointer) {
    const Value goes_down = x.apply(Op::kAnd, x.read_register(kOtherFlags), kDirectionFlag);
    x.set(pointer,
          x.apply(Op::kAdd, x.read_register(pointer), x.if_else(goes_down, x.constant(-Word{size}), x.constant(size))));
    return x.read_register(pointer);
  };
  const Value element = op == kStore || op == kScan ? x.read_register(kAx) : x.load(take(kSi), size);
  if (kWrites) x.store(take(kDi), element, size, {.unordered = x.repeats()});
  if (op == kLoad) x.write(register_operand(kAx, 8 * size), element);
  std::optional<Value> differs;
  if (op == kCompare || op == kScan) differs = x.zero_extend(subtract(x, element, x.load(take(kDi), size)), 8 * size);
  if (!x.repeats()) return;

  advance(x, kCx, kAllOnes);
  const Value stops = !differs                    ? x.constant(0)
                      : x.repeats_while_unequal() ? x.apply(Op::kEqual, *differs, 0)
                                                  : *differs;
  x.branch(differs ? x.if_else(stops, x.constant(0), x.latest(kCx)) : x.latest(kCx), x.step_address(0));
}

constexpr unsigned kWriting = kRepeatable | kImplicitAddress;
constexpr unsigned kReading = kWriting | kOnlyCompiled;

// clang-format off
constexpr Row kStringRows[] = {
  {"movsb", "", {8,  kWriting},           string<StringOp::kMove, 1>},
  {"movsw", "", {16, kWriting},           string<StringOp::kMove, 2>},
  {"movsd", "", {32, kWriting},           string<StringOp::kMove, 4>},
  {"movsl", "", {32, kWriting},           string<StringOp::kMove, 4>},
  {"movsq", "", {64, kWriting | kOnly64}, string<StringOp::kMove, 8>},
  {"stosb", "", {8,  kWriting},           string<StringOp::kStore, 1>},
  {"stosw", "", {16, kWriting},           string<StringOp::kStore, 2>},
  {"stosd", "", {32, kWriting},           string<StringOp::kStore, 4>},
  {"stosl", "", {32, kWriting},           string<StringOp::kStore, 4>},
  {"stosq", "", {64, kWriting | kOnly64}, string<StringOp::kStore, 8>},
  {"lodsb", "", {8,  kReading},           string<StringOp::kLoad, 1>},
  {"lodsw", "", {16, kReading},           string<StringOp::kLoad, 2>},
  {"lodsd", "", {32, kReading},           string<StringOp::kLoad, 4>},
  {"lodsq", "", {64, kReading},           string<StringOp::kLoad, 8>},
  {"cmpsb", "", {8,  kReading},           string<StringOp::kCompare, 1>},
  {"cmpsw", "", {16, kReading},           string<StringOp::kCompare, 2>},
  {"cmpsd", "", {32, kReading},           string<StringOp::kCompare, 4>},
  {"cmpsq", "", {64, kReading},           string<StringOp::kCompare, 8>},
  {"scasb", "", {8,  kReading},           string<StringOp::kScan, 1>},
  {"scasw", "", {16, kReading},           string<StringOp::kScan, 2>},
  {"scasd", "", {32, kReading},           string<StringOp::kScan, 4>},
  {"scasq", "", {64, kReading},           string<StringOp::kScan, 8>},
};
// clang-format on

}  // namespace

const std::span<const Row> kStrings = kStringRows;

}  // namespace ravel::isa::x86
