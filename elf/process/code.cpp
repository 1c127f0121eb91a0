#include "elf/process/code.hpp"

#include <algorithm>

#include "elf/layout.hpp"
#include "elf/process/summaries.hpp"

namespace ravel::elf {
namespace {

// An indirect function's resolver is made to pick this address within itself, and the summary is put there.
constexpr Word kPickedOffset = 4;

}  // namespace

ProcessCode::ProcessCode(const Objects& objects, const Processor& processor, bool has_summaries)
    : objects_(objects),
      isa_(instruction_set_of(processor.architecture)),
      abi_(abi_of(isa_)),
      has_atomic_pairs_(processor.has_atomic_pairs),
      has_summaries_(has_summaries) {}

const Instruction* ProcessCode::find(Address address) const {
  const Site* const site = find_site(site_of(address));
  if (site == nullptr || address < kAnnexes) return site != nullptr ? &site->instruction : nullptr;
  const Word step = (address - annex_of(site_of(address))) / kStepSize;
  return address % kStepSize == 0 && step < site->annex.size() ? &site->annex[step] : nullptr;
}

bool ProcessCode::is_summary(Address site) const {
  const Site* const found = find_site(site);
  return found != nullptr && found->is_summary;
}

std::set<std::string> ProcessCode::summaries_used() const {
  const std::scoped_lock lock(mutex_);
  return used_;
}

const ProcessCode::Site* ProcessCode::find_site(Address address) const {
  if (const auto found = sites_.find(address); found != sites_.end()) return &found->second;
  std::optional<Site> site = translate(address);
  return site ? &sites_.emplace(address, std::move(*site)).first->second : nullptr;
}

bool ProcessCode::summarise(const Object& object, Address address, Routine& routine) const {
  for (const Address head : {address, address - kPickedOffset}) {
    for (const Symbol& symbol : object.image->symbols_at(head)) {
      const bool is_indirect = symbol.is_foreign;
      if (symbol.kind != Symbol::Kind::kFunction || (head != address && !is_indirect)) continue;
      const std::optional<Summary> summary = find_summary(object, symbol, has_summaries_);
      if (!summary) continue;
      if (is_indirect && head == address) {
        routine.leave_with(head + kPickedOffset);
        return true;
      }
      summary->write(routine, object);
      const std::scoped_lock lock(mutex_);
      if (!summary->family.empty()) used_.emplace(summary->family);
      return true;
    }
  }
  return false;
}

// GCC before 13.3 gives RISC-V's compare-and-swap less ordering than was asked for. That breaks glibc's own locks in
// the model, and would make nearly every program fail.
void ProcessCode::order_pairs(std::vector<Instruction>& code) const {
  for (Instruction& step : code) {
    for (MicroOp& op : step.ops) {
      if (op.access.atomicity != Atomicity::kExclusive) continue;
      Strength& strength = op.op == Op::kLoad ? op.access.acquire : op.access.release;
      strength = std::max(strength, Strength::kProcessorConsistent);
      const std::scoped_lock lock(mutex_);
      used_.emplace("glibc's lr and sc as an acquire and a release");
    }
  }
}

// A summary that runs off its end goes on with the function's own first instruction.
std::optional<ProcessCode::Site> ProcessCode::translate(Address address) const {
  const Object* const object = objects_.at(address);
  const std::span<const std::uint8_t> bytes = object != nullptr ? object->code_at(address) : std::span<std::uint8_t>();
  if (bytes.empty() || address % convention_of(abi_.architecture).alignment != 0) return std::nullopt;
  Routine routine(abi_, annex_of(address));
  routine.is_summary = true;
  Site site = {.is_summary = summarise(*object, address, routine)};
  std::vector<Instruction> code;
  isa::StepList steps = {.code = code,
                         .start = routine.next_address(),
                         .step_size = kStepSize,
                         .thread_pointer = abi_[kThread],
                         .has_system = true,
                         .has_atomic_pairs = has_atomic_pairs_};
  const unsigned size = isa_.decode(bytes, address, steps);
  if (has_summaries_ && abi_.architecture == Architecture::kRiscV && object->has_glibc && object->is_c_library(address))
    order_pairs(code);
  const SourceSpan span = {static_cast<std::uint32_t>(address), size};
  const auto stays_inside = [&](const MicroOp& op) { return op.op == Op::kBranch && op.immediate >= kAnnexes; };
  if (code.size() == 2 && code[1].ops.empty() && !code[1].trap && std::ranges::none_of(code[0].ops, stays_inside))
    code.pop_back();
  if (!site.is_summary && code.size() == 1 && std::ranges::none_of(code[0].ops, stays_inside)) {
    site.instruction = {address, size, span, std::move(code[0].ops), std::move(code[0].trap)};
    return site;
  }
  for (Instruction& step : code) routine.add(std::move(step.ops), std::move(step.trap));
  routine.jump(address + size);
  site.annex = routine.finish(span, std::nullopt);
  MicroOpBuilder ops;
  ops.jump(ops.constant(annex_of(address)));
  site.instruction = {address, size, span, ops.finish()};
  return site;
}

}  // namespace ravel::elf
