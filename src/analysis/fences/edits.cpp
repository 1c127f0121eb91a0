#include "src/analysis/fences/edits.hpp"

#include <absl/container/flat_hash_map.h>
#include <fmt/format.h>

#include <algorithm>
#include <bitset>
#include <ranges>

namespace ravel::fences {
namespace {

using Registers = std::bitset<256>;

bool has_op(const Instruction& instruction, Op op) {
  return std::ranges::count(instruction.ops, op, &MicroOp::op) != 0;
}
bool is_access(const Instruction& instruction) {
  return has_op(instruction, Op::kLoad) || has_op(instruction, Op::kStore);
}
bool branches(const Instruction& instruction) { return std::ranges::any_of(instruction.ops, is_branch, &MicroOp::op); }

Registers registers_in(const Instruction& instruction, Op use) {
  Registers registers;
  for (const MicroOp& op : instruction.ops) {
    if (op.op == use) registers.set(op.immediate);
  }
  return registers;
}

// The first micro-op of a kind that the value of ops[index] comes from.
const MicroOp* find_source(const MicroOps& ops, std::size_t index, Op kind) {
  const MicroOp& op = ops[index];
  if (op.op == kind) return &op;
  for (std::size_t i = 0; i < op.input_count; ++i) {
    if (const MicroOp* const found = find_source(ops, op.inputs[i], kind)) return found;
  }
  return nullptr;
}

std::string annotated(const Dialect& dialect, const std::string& instruction, Annotation annotation) {
  const std::string_view mnemonic = words_of(instruction).front();
  return dialect.annotate(mnemonic, annotation) + instruction.substr(mnemonic.size());
}

// Assembles instructions on their own, to learn whether they exist and what they call their registers.
class Probe final : public AssemblyScope {
 public:
  explicit Probe(const InstructionSet& isa) : isa_(isa) {}

  std::optional<Instruction> assemble(std::string_view text) {
    try {
      std::vector<Instruction> steps;
      isa_.assemble(text, 0, 0, *this, steps);
      return std::move(steps[0]);
    } catch (const InputError&) {
      return std::nullopt;
    }
  }

  // Empty if `text` does not name the register, as with flags.
  std::string name_of(Word number, std::string_view text) const {
    if (const Word n = number - isa_.register_count(); n < symbolic_.size()) return symbolic_[n];
    for (const std::string_view word : words_of(text)) {
      const std::optional<RegisterName> name = isa_.find_register(word);
      if (name && name->number == number) return std::string(name->bits == 64 ? word : name->canonical);
    }
    return "";
  }

  std::optional<Address> find_symbol(std::string_view /*name*/) override { return 0; }
  Register symbolic_register(std::string_view name, SourceSpan /*span*/) override {
    const std::string spelled = name.starts_with('%') ? std::string(name) : fmt::format("%{}", name);
    if (std::ranges::count(symbolic_, spelled) == 0) symbolic_.push_back(spelled);
    return static_cast<Register>(isa_.register_count() + (std::ranges::find(symbolic_, spelled) - symbolic_.begin()));
  }

 private:
  const InstructionSet& isa_;
  std::vector<std::string> symbolic_;
};

// Proposes the edits of one thread.
class Proposer {
 public:
  Proposer(const Listing& listing, const Program& program, ThreadId thread, std::vector<Edit>& edits)
      : dialect_(dialect_of(program.architecture)),
        isa_(*listing.isa),
        lines_(listing.threads[thread]),
        code_(program.threads[thread].code),
        thread_(thread),
        edits_(edits),
        probe_(isa_) {
    for (const Instruction& instruction : code_) {
      used_ |= registers_in(instruction, Op::kReadRegister) | registers_in(instruction, Op::kWriteRegister);
      for (const MicroOp& op : instruction.ops) {
        goes_back_ |= is_branch(op.op) && (op.op != Op::kBranch || op.immediate <= instruction.address);
      }
    }
    for (const Observable& observable : program.observables) {
      if (observable.kind == Observable::Kind::kRegister && observable.thread == thread) used_.set(observable.name);
    }
  }

  void propose() {
    std::vector<std::size_t> accesses;
    for (std::size_t i = 0; i < code_.size(); ++i) {
      if (is_access(code_[i])) accesses.push_back(i);
    }
    for (std::size_t n = 0; n < accesses.size(); ++n) {
      const std::size_t at = accesses[n];
      const bool is_last = n + 1 == accesses.size();
      if (n != 0 || goes_back_) add_barriers(at, false);
      if (is_last ? goes_back_ : paths_part_or_meet(at, accesses[n + 1])) add_barriers(at, true);
      if (dialect_.annotate != nullptr) add_annotations(at);
      if (!dialect_.register_dependency.empty() && (!is_last || goes_back_)) add_dependencies(at);
    }
  }

 private:
  std::string quoted(std::size_t at) const {
    const std::string& text = lines_[at].instruction;
    const auto same = [&](auto end) { return std::ranges::count(lines_.begin(), end, text, &Line::instruction); };
    if (same(lines_.end()) == 1) return fmt::format("'{}'", text);
    return fmt::format("'{}' (number {})", text, same(lines_.begin() + static_cast<std::ptrdiff_t>(at)) + 1);
  }

  void add(Edit edit) {
    edit.thread = thread_;
    edits_.push_back(std::move(edit));
  }

  // If not, a barrier after the one access is the same as a barrier before the other.
  bool paths_part_or_meet(std::size_t first, std::size_t second) const {
    for (std::size_t i = first + 1; i <= second; ++i) {
      if (branches(code_[i]) || !lines_[i].labels.empty()) return true;
    }
    return false;
  }

  void add_barriers(std::size_t at, bool is_after) {
    for (const Barrier& barrier : dialect_.barriers) {
      add({.cost = barrier.cost,
           .instruction = at,
           .is_after = is_after,
           .lines = {std::string(barrier.text)},
           .description = fmt::format("add {} {} {}", barrier.text, is_after ? "after" : "before", quoted(at))});
    }
  }

  // An edit counts only if the assembler says that it makes an access just as strong as was asked for.
  void add_annotations(std::size_t at) {
    using enum Strength;
    const auto strongest = [](const Instruction& instruction, Op kind, Strength AccessKind::*side) {
      Strength most = kNone;
      for (const MicroOp& op : instruction.ops) most = op.op == kind ? std::max(most, op.access.*side) : most;
      return most;
    };
    for (const Annotation annotation : {Annotation{kProcessorConsistent}, {kSequentiallyConsistent}, {kNone, true}}) {
      const std::string text = annotated(dialect_, lines_[at].instruction, annotation);
      const std::optional<Instruction> changed = probe_.assemble(text);
      if (!changed) continue;
      const Op kind = annotation.release ? Op::kStore : Op::kLoad;
      const auto side = annotation.release ? &AccessKind::release : &AccessKind::acquire;
      const Strength strength = strongest(*changed, kind, side);
      if (strength <= strongest(code_[at], kind, side)) continue;
      if (!annotation.release && strength != annotation.acquire) continue;
      add({.kind = annotation.release ? Edit::Kind::kRelease : Edit::Kind::kAcquire,
           .cost = annotation.acquire == kProcessorConsistent ? kWeakAcquireCost : kAcquireOrReleaseCost,
           .instruction = at,
           .annotation = annotation,
           .description = fmt::format("make {} {} ({})", quoted(at), annotation.release ? "a release" : "an acquire",
                                      words_of(text).front())});
    }
  }

  void add_dependencies(std::size_t load) {
    const std::optional<Instruction> probed = probe_.assemble(lines_[load].instruction);
    if (!probed) return;
    for (std::size_t i = 0; i < probed->ops.size(); ++i) {
      const MicroOp& op = probed->ops[i];
      if (op.op != Op::kWriteRegister || find_source(probed->ops, i, Op::kLoad) == nullptr) continue;
      const std::string from = probe_.name_of(op.immediate, lines_[load].instruction);
      if (from.empty()) continue;
      add_control_dependency(load, from);
      // The probe numbers symbolic registers in its own way.
      const Word loaded = code_[load].ops[i].immediate;
      for (std::size_t later = load + 1; later < code_.size(); ++later) {
        add_register_dependency(Edit::Kind::kAddress, load, from, later);
        add_register_dependency(Edit::Kind::kData, load, from, later);
        if (registers_in(code_[later], Op::kWriteRegister).test(loaded)) break;
      }
    }
  }

  void add_control_dependency(std::size_t load, const std::string& from) {
    std::string label = fmt::format("Ldep{}_{}", thread_, labels_++);
    const auto has_label = [&](const Line& line) { return std::ranges::count(line.labels, label) != 0; };
    while (std::ranges::any_of(lines_, has_label)) label += "x";
    std::vector<std::string> lines =
        split(fmt::format(fmt::runtime(dialect_.control_dependency), fmt::arg("from", from), fmt::arg("label", label)));
    const std::optional<Instruction> first = probe_.assemble(lines.front());
    if (!first || (registers_in(*first, Op::kWriteRegister) & used_).any()) return;  // The thread needs the flags.
    add({.kind = Edit::Kind::kControl,
         .cost = kDependencyCost,
         .instruction = load,
         .is_after = true,
         .lines = std::move(lines),
         .description = fmt::format("add a control dependency on {} after {}", from, quoted(load))});
  }

  void add_register_dependency(Edit::Kind kind, std::size_t load, const std::string& from, std::size_t later) {
    if (!is_access(code_[later])) return;
    const std::optional<Instruction> probed = probe_.assemble(lines_[later].instruction);
    if (!probed) return;
    const bool is_data = kind == Edit::Kind::kData;
    const auto access = std::ranges::find_if(
        probed->ops, [&](const MicroOp& op) { return op.op == Op::kStore || (op.op == Op::kLoad && !is_data); });
    if (access == probed->ops.end()) return;
    const MicroOp* const read = find_source(probed->ops, access->inputs[is_data ? 1 : 0], Op::kReadRegister);
    const std::string to = read == nullptr ? "" : probe_.name_of(read->immediate, lines_[later].instruction);
    const std::string zero = free_register();
    if (to.empty() || to == from || zero.empty()) return;
    add({.kind = kind,
         .cost = kDependencyCost,
         .instruction = later,
         .lines = split(fmt::format(fmt::runtime(dialect_.register_dependency), fmt::arg("from", from),
                                    fmt::arg("to", to), fmt::arg("zero", zero))),
         .description =
             fmt::format("make the {} of {} depend on {}", is_data ? "data" : "address", quoted(later), quoted(load))});
  }

  std::string free_register() const {
    // Lower numbers, and Arm's 13 to 15, have other jobs.
    for (const unsigned number : {9, 8, 7, 6, 5, 12, 11, 10, 16, 17, 19, 20, 21, 22, 23, 24, 25, 26, 27, 28}) {
      std::string name = fmt::format("{}{}", dialect_.register_prefix, number);
      const std::optional<RegisterName> found = isa_.find_register(name);
      if (found && !used_.test(*found->number)) return name;
    }
    return "";
  }

  static std::vector<std::string> split(const std::string& text) {
    std::vector<std::string> lines;
    for (const auto line : std::views::split(text, ';')) lines.emplace_back(line.begin(), line.end());
    return lines;
  }

  const Dialect& dialect_;
  const InstructionSet& isa_;
  const std::vector<Line>& lines_;
  const std::vector<Instruction>& code_;
  ThreadId thread_;
  std::vector<Edit>& edits_;
  Probe probe_;
  Registers used_;
  unsigned labels_ = 0;
  bool goes_back_ = false;
};

// An edit names a line and its instruction by one index.
void require_single_steps(const Listing& listing, const Program& program) {
  for (const Thread& thread : program.threads) {
    for (const Instruction& step : thread.code) {
      if (step.size == listing.isa->instruction_size()) continue;
      throw InputError(
          step.span, "'fences' cannot edit a test with this instruction, which takes several steps; use simpler ones");
    }
  }
}

}  // namespace

std::vector<Edit> possible_edits(const Listing& listing, const Program& program) {
  require_single_steps(listing, program);
  std::vector<Edit> edits;
  for (ThreadId thread = 0; thread < program.threads.size(); ++thread) {
    Proposer(listing, program, thread, edits).propose();
  }
  std::ranges::stable_sort(edits, {}, &Edit::cost);
  return edits;
}

std::vector<Edit> barrier_removals(const Listing& listing, const Program& program) {
  require_single_steps(listing, program);
  std::vector<Edit> removals;
  for (ThreadId thread = 0; thread < program.threads.size(); ++thread) {
    const std::vector<Instruction>& code = program.threads[thread].code;
    for (std::size_t i = 0; i < code.size(); ++i) {
      const auto is_barrier = [](const MicroOp& op) { return op.op == Op::kBarrier || op.op == Op::kName; };
      if (code[i].ops.empty() || !std::ranges::all_of(code[i].ops, is_barrier)) continue;
      unsigned pairs = 0;
      for (const MicroOp& op : code[i].ops) {
        const BarrierKind kind = op.barrier;
        pairs += kind.read_read + kind.read_write + kind.write_read + kind.write_write + kind.data_sync;
      }
      removals.push_back({.kind = Edit::Kind::kRemoval,
                          .cost = pairs,
                          .thread = thread,
                          .instruction = i,
                          .description = listing.threads[thread][i].instruction});
    }
  }
  std::ranges::stable_sort(removals, std::greater(), &Edit::cost);
  return removals;
}

Listing patched(Listing listing, std::span<const Edit> edits) {
  const Dialect& dialect = dialect_of(listing.isa->architecture());
  absl::flat_hash_map<Line*, Annotation> annotations;
  for (const Edit& edit : edits) {
    Line& line = listing.threads[edit.thread][edit.instruction];
    if (edit.kind == Edit::Kind::kRemoval) line.instruction.clear();
    if (edit.kind == Edit::Kind::kRelease) annotations[&line].release = true;
    if (edit.kind == Edit::Kind::kAcquire) {
      annotations[&line].acquire = std::max(annotations[&line].acquire, edit.annotation.acquire);
    }
    // A dependency goes first, since an ISB orders only the branches before it.
    std::vector<std::string>& lines = edit.is_after ? line.after : line.before;
    lines.insert(edit.is_dependency() ? lines.begin() : lines.end(), edit.lines.begin(), edit.lines.end());
  }
  for (const auto& [line, annotation] : annotations) {
    line->instruction = annotated(dialect, line->instruction, annotation);
  }
  return listing;
}

}  // namespace ravel::fences
