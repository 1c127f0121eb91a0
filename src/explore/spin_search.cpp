#include "src/explore/spin_search.hpp"

#include "src/core/register_set.hpp"
#include "src/core/user_limits.hpp"
#include "src/explore/microarchitecture.hpp"
#include "src/explore/other_engines.hpp"

namespace ravel {
namespace {

constexpr double kTurnOfGraphs = 0.5;
constexpr std::uint64_t kLeastWork = 2'000'000;
constexpr std::uint64_t kWorkPerState = 8;  // Of the first search.
constexpr std::uint64_t kWorkPerThreadState = 4000;

// Where the instruction may go back to, which is 0 if that is in a register. A call or a return closes no loop.
std::optional<Address> loop_head(const Instruction& instruction) {
  for (const MicroOp& op : instruction.ops) {
    if (op.op != Op::kBranch && op.op != Op::kJump) continue;
    const MicroOp& target = op.op == Op::kJump ? instruction.ops[op.inputs[0]] : op;
    if (op.op == Op::kJump && target.op != Op::kConstant) return 0;
    if (target.immediate <= instruction.address) return target.immediate;
  }
  return std::nullopt;
}

// Whether the loop has a conditional branch, and each depends on an access of the same iteration.
bool tests_what_it_reads(const Thread& thread, Address head, Address last) {
  RegisterSet fresh;
  bool has_test = false;
  for (const Instruction& instruction : thread.code) {
    Word fresh_ops = 0;
    for (std::size_t n = 0; instruction.address >= head && instruction.address <= last && n < instruction.ops.size();
         ++n) {
      const MicroOp& op = instruction.ops[n];
      bool is_fresh = op.op == Op::kLoad || op.op == Op::kExclusiveSuccess ||
                      (op.op == Op::kReadRegister && fresh.contains(op.immediate));
      for (std::size_t input = 0; input < op.input_count; ++input) is_fresh |= (fresh_ops & bit(op.inputs[input])) != 0;
      fresh_ops |= is_fresh ? bit(n) : 0;
      if (op.op == Op::kWriteRegister) fresh.put(op.immediate, is_fresh);
      if (op.op == Op::kBranch && !is_fresh) return false;
      has_test |= op.op == Op::kBranch;
    }
  }
  return has_test && thread.text.contains({head, 1});
}

// A loop that tests what it reads can make those reads last of all. So if it hangs over one memory, the first search
// had a state in which nothing was left but steps that it dropped. A test that changes its code has the new
// instructions in registers.
bool may_hang(const Program& program, bool may_have_stalled) {
  return std::ranges::any_of(program.threads, [&](const Thread& thread) {
    const auto may_spin = [&](const Instruction& instruction) {
      const std::optional<Address> head = loop_head(instruction);
      return head && (may_have_stalled || !tests_what_it_reads(thread, *head, instruction.address));
    };
    const auto is_loop = [&](Word word) {
      return word != 0 && loop_head(program.decoder->decode(static_cast<std::uint32_t>(word), bit(31)));
    };
    return std::ranges::any_of(thread.code, may_spin) ||
           (program.decoder != nullptr && std::ranges::any_of(thread.registers, is_loop));
  });
}

}  // namespace

std::vector<Warning> find_spins(const Program& program, const Model& model, ExploreOptions options,
                                const Statistics& first) {
  options.wants_witness = nullptr;
  const std::optional<ThreadPolicy> policy = policy_for_graphs(program, model);
  if (!may_hang(program, first.stalls != 0 || !(policy || model.name == "iflat"))) return {};
  const std::optional<Exploration> by_graphs =
      policy ? try_graphs(program, *policy, options, kTurnOfGraphs, /*must_be_complete=*/false) : std::nullopt;
  if (by_graphs && !has_run_out(by_graphs->cuts)) return by_graphs->warnings;
  const std::uint64_t work = kLeastWork + kWorkPerState * first.states + kWorkPerThreadState * first.thread_states;
  try {
    const std::optional<Spins> spins = find_spins_by_rules(program, model, options, work);
    if (spins) return spins->warnings();
  } catch (const InputError&) {
    // Storage is full, or there is a fault beside a spin.
  }
  return {{.message = "it is not known whether a thread can spin for ever, as the search for that was cut short"}};
}

}  // namespace ravel
