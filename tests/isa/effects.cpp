// Follows each micro-op's inputs back to the registers and accesses that they come from.
#include "tests/isa/effects.hpp"

#include <fmt/ranges.h>

#include <set>
#include <span>
#include <vector>

#include "ravel/set_names.hpp"

namespace ravel::isa {
namespace {

std::string describe_access(const MicroOp& op) {
  constexpr std::string_view kAcquires[] = {"", ".acquire_pc", ".acquire"};
  constexpr std::string_view kReleases[] = {"", ".release_pc", ".release"};
  constexpr std::string_view kAtomicities[] = {"", ".exclusive", ".atomic"};
  const AccessKind kind = op.access;
  return fmt::format("{}{}{}{}{}{}{}{}", op.size, kAtomicities[static_cast<int>(kind.atomicity)],
                     kAcquires[static_cast<int>(kind.acquire)], kReleases[static_cast<int>(kind.release)],
                     kind.no_return ? ".no_return" : "", kind.in_sequence ? ".in_sequence" : "",
                     kind.indivisible ? ".indivisible" : "", kind.no_forwarding ? ".no_forwarding" : "");
}

std::string describe_barrier(BarrierKind kind) {
  return fmt::format("barrier{}{}{}{}{}{}", kind.read_read ? " RR" : "", kind.read_write ? " RW" : "",
                     kind.write_read ? " WR" : "", kind.write_write ? " WW" : "", kind.data_sync ? " D" : "",
                     kind.instruction_sync ? " I" : "");
}

}  // namespace

std::string describe(const MicroOps& ops, std::string (*register_name)(Word)) {
  std::vector<std::set<std::string>> sources(ops.size());
  std::vector<std::string> effects;
  int loads = 0;
  for (std::size_t i = 0; i < ops.size(); ++i) {
    const MicroOp& op = ops[i];
    const auto input = [&](int which) { return fmt::format("{}", fmt::join(sources[op.inputs[which]], " ")); };
    switch (op.op) {
      case Op::kReadRegister: sources[i] = {register_name(op.immediate)}; break;
      case Op::kGuess: sources[i] = {fmt::format("guess({})", input(0))}; break;
      case Op::kPick: sources[i] = {fmt::format("pick({}, {}, {})", input(0), input(1), input(2))}; break;
      case Op::kEither: sources[i] = {fmt::format("either({}, {}, {})", input(0), input(1), input(2))}; break;
      case Op::kExclusiveSuccess: sources[i] = {"success"}; break;
      case Op::kWriteRegister: effects.push_back(fmt::format("{}=({})", register_name(op.immediate), input(0))); break;
      case Op::kLoad:
        sources[i] = {fmt::format("L{}", ++loads)};
        effects.push_back(fmt::format("load{}[{}]", describe_access(op), input(0)));
        break;
      case Op::kStore:
        sources[i] = {"stored"};
        effects.push_back(fmt::format("store{}[{}]=({})", describe_access(op), input(0), input(1)));
        if (!input(2).empty()) effects.back() += " if " + input(2);
        break;
      case Op::kClearExclusive: effects.emplace_back("clear"); break;
      case Op::kName: effects.emplace_back(kSetNames[op.immediate]); break;
      case Op::kBarrier: effects.push_back(describe_barrier(op.barrier)); break;
      case Op::kBranch: effects.push_back(fmt::format("branch({})", input(0))); break;
      case Op::kCall: effects.push_back(fmt::format("call({})", input(0))); break;
      case Op::kJump: effects.push_back(fmt::format("jump({})", input(0))); break;
      case Op::kReturn: effects.push_back(fmt::format("return({})", input(0))); break;
      default:
        for (const std::uint8_t from : std::span(op.inputs).first(op.input_count)) {
          sources[i].insert(sources[from].begin(), sources[from].end());
        }
    }
  }
  return fmt::format("{}", fmt::join(effects, "; "));
}

}  // namespace ravel::isa
