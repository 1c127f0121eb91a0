// A call of a library function becomes a copy of its model that belongs to that call. So a model's steps have the
// caller's source line, and a model of one step, such as an outline atomic, simply takes the call's place.
#include "elf/code.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "elf/convention.hpp"
#include "elf/layout.hpp"
#include "ravel/arithmetic.hpp"

namespace ravel::elf {
namespace {

// libgcc's arithmetic needs no operating system, so it runs as it is: __udivti3, __popcountdi2.
bool is_compiler_helper(std::string_view name) {
  const auto ends_with = [&](std::string_view suffix) { return name.ends_with(suffix); };
  return name.starts_with("__sync_") || name.starts_with("__riscv_") ||
         (name.starts_with("__") &&
          std::ranges::any_of(std::array{"si2", "di2", "ti2", "di3", "ti3", "ti4"}, ends_with));
}

// A program may define malloc or operator new for itself, but no other name that starts with an underscore.
bool is_reserved(std::string_view name) {
  return name == "abort" || (name.starts_with('_') && !name.starts_with("_Zn") && !name.starts_with("_Zd"));
}

bool is_plain_name(const Symbol& symbol) { return !symbol.name.starts_with('_'); }

SourceSpan span_of(Footprint place) {
  return {static_cast<std::uint32_t>(place.address), static_cast<std::uint32_t>(place.size)};
}

}  // namespace

CompiledCode::CompiledCode(std::shared_ptr<const Image> image, const Process& process,
                           std::function<Program()> load_first_release)
    : image_(std::move(image)),
      load_first_release_(std::move(load_first_release)),
      process_(process),
      overflow_{Trap::Kind::kUnsupported,
                fmt::format("a thread needs more than its stack of {} bytes; --stack goes up to {}", process.stack_size,
                            kMaxStackOrHeap)},
      isa_(instruction_set_of(image_->architecture)),
      abi_(abi_of(isa_)) {}

const Instruction* CompiledCode::find(Address address) const {
  const Site* site = find_site(site_of(address));
  if (site == nullptr) return nullptr;
  if (address < kAnnexes) return &site->instruction;
  const Word step = (address - annex_of(site_of(address))) / kStepSize;
  return address % kStepSize == 0 && step < site->annex.size() ? &site->annex[step] : nullptr;
}

const Program* CompiledCode::as_first_released() const {
  if (!load_first_release_) return nullptr;
  std::call_once(has_first_release_, [&] { first_release_ = load_first_release_(); });
  return &first_release_;
}

const Trap* CompiledCode::overflow_by(Footprint access) const {
  const std::optional<ThreadId> owner = owner_of(access.address);
  const Word offset = access.address - area_of(owner.value_or(0));
  return owner && offset >= kHeapStart + kMaxStackOrHeap && offset < kStackEnd - process_.stack_size ? &overflow_
                                                                                                     : nullptr;
}

std::string_view CompiledCode::library_function(Address address) const {
  const Site* site = find_site(site_of(address));
  return site == nullptr ? std::string_view() : site->function;
}

const CompiledCode::Site* CompiledCode::find_site(Address address) const {
  if (const auto found = sites_.find(address); found != sites_.end()) return &found->second;
  std::optional<Site> site = translate(address);
  return site ? &sites_.emplace(address, std::move(*site)).first->second : nullptr;
}

std::optional<CompiledCode::Site> CompiledCode::translate(Address address) const {
  if (const auto function = library_function_at(address)) return call_library(*function, {address, kStepSize}, false);
  if (bytes_at(address).empty() || address % convention_of(abi_.architecture).alignment != 0) return std::nullopt;

  Routine routine(abi(), annex_of(address));
  const Footprint place{address, decode(address, routine)};
  routine.leave();
  Site site = assemble(routine, place, true);
  if (!site.annex.empty()) return site;
  if (const std::optional<Address> target = branch_target(site.instruction)) {
    if (const auto function = library_function_at(skip_linkage_table(*target))) {
      const auto calls = [](const MicroOp& op) { return op.op == Op::kCall; };
      return call_library(*function, place, std::ranges::any_of(site.instruction.ops, calls));
    }
  }
  KnownRegisters none;
  fold_constants(site.instruction.ops, none);
  return site;
}

CompiledCode::Site CompiledCode::call_library(const LibraryFunction& function, Footprint place, bool is_call) const {
  Routine routine(abi(), annex_of(place.address));
  routine.has_return_address = !is_call;
  if (function.model) {
    function.model(routine, process_);
  } else {
    routine.trap(Trap::Kind::kUnsupported,
                 fmt::format("the program calls '{}', of which ravel has no model; define it, or leave the call out",
                             printable(demangle(function.name))));
  }
  Site site = assemble(routine, place, is_call);
  site.function = function.name;
  return site;
}

CompiledCode::Site CompiledCode::assemble(const Routine& routine, Footprint place, bool returns_here) {
  Site site{.instruction = {place.address, static_cast<std::uint32_t>(place.size), span_of(place)}};
  std::vector<Instruction> steps =
      routine.finish(span_of(place), returns_here ? std::optional(place.end()) : std::nullopt);
  if (steps[0].trap) {
    site.instruction.trap = steps[0].trap;
  } else if (returns_here && steps.size() <= 2 && routine.only_runs_through()) {
    if (steps.size() == 2) site.instruction.ops = std::move(steps[0].ops);
  } else {
    MicroOpBuilder ops;
    const Value annex = ops.constant(steps[0].address);
    returns_here ? ops.call(annex) : ops.jump(annex);
    site.instruction.ops = ops.finish();
    site.annex = std::move(steps);
  }
  return site;
}

std::span<const std::uint8_t> CompiledCode::bytes_at(Address address) const {
  const Section* section = image_->section_at(address);
  if (section == nullptr || !section->is_code) return {};
  return std::span(section->bytes).subspan(address - section->address);
}

unsigned CompiledCode::decode(Address address, Routine& out) const {
  if (const Convention& convention = convention_of(abi_.architecture);
      first_word(bytes_at(address)) == convention.thread_start) {
    start_bare_thread(out, process_, kArg0, convention.thread_start_result);
    return 4;
  }
  std::vector<Instruction> code;
  isa::StepList steps{.code = code,
                      .start = out.next_address(),
                      .step_size = kStepSize,
                      .thread_pointer = abi_[kThread],
                      .is_first_release = process_.is_first_release};
  const unsigned size = isa_.decode(bytes_at(address), address, steps);
  for (Instruction& step : code) out.add(std::move(step.ops), std::move(step.trap));
  return size;
}

// Empty unless the address holds an instruction of one step.
std::optional<Instruction> CompiledCode::decode_simple(Address address) const {
  if (bytes_at(address).empty()) return std::nullopt;
  Routine routine(abi(), address);
  const unsigned size = decode(address, routine);
  std::vector<Instruction> steps = routine.finish({}, std::nullopt);
  if (steps.size() != 1 || steps[0].trap) return std::nullopt;
  steps[0].size = size;
  return std::move(steps[0]);
}

// Turns plain loads of known read-only bytes into constants. Gives the target of a call or jump, if that is known.
std::optional<Address> CompiledCode::fold_constants(MicroOps& ops, KnownRegisters& registers) const {
  const KnownRegisters before = registers;
  std::array<std::optional<Word>, kMaxMicroOps> values;
  std::optional<Address> target;
  for (std::size_t i = 0; i < ops.size(); ++i) {
    MicroOp& op = ops[i];
    if (op.op == Op::kWriteRegister) registers[op.immediate] = values[op.inputs[0]];
    const auto is_known = [&](std::uint8_t input) { return values[input].has_value(); };
    if (!std::ranges::all_of(std::span(op.inputs).first(op.input_count), is_known)) continue;
    const auto input = [&](std::size_t n) { return values[op.inputs[n]].value_or(0); };
    if (op.op == Op::kLoad && op.access == AccessKind{}) {
      const Section* section = image_->section_at(input(0));
      const auto value = section != nullptr && !section->is_writable ? image_->read(input(0), op.size) : std::nullopt;
      if (value) op = {.op = Op::kConstant, .immediate = *value};
    }
    if (op.op == Op::kConstant) values[i] = op.immediate;
    if (op.op == Op::kReadRegister) values[i] = before[op.immediate];
    if (is_arithmetic(op.op)) values[i] = compute(op.op, input(0), input(1), input(2), op.immediate);
    if (op.op == Op::kCall || op.op == Op::kJump) target = input(0);
  }
  return target;
}

// A far call on RISC-V is auipc, then jalr.
std::optional<Address> CompiledCode::branch_target(Instruction instruction) const {
  KnownRegisters registers;
  const bool may_be_far = abi_.architecture == Architecture::kRiscV && instruction.size == 4 &&
                          !instruction.ops.empty() && instruction.ops.back().op > Op::kBranch;
  const Address previous = instruction.address - 4;
  if (may_be_far && isa_.disassemble(bytes_at(previous), previous).value_or("").starts_with("auipc")) {
    if (auto upper = decode_simple(previous)) fold_constants(upper->ops, registers);
  }
  return fold_constants(instruction.ops, registers);
}

// An entry of a procedure linkage table loads an address and jumps there.
Address CompiledCode::skip_linkage_table(Address target) const {
  constexpr int kLongestEntry = 6;
  const Section* section = image_->section_at(target);
  if (section == nullptr || !(section->name.starts_with(".plt") || section->name == ".iplt")) return target;
  KnownRegisters registers;
  Address address = target;
  for (int i = 0; i < kLongestEntry; ++i) {
    std::optional<Instruction> instruction = decode_simple(address);
    if (!instruction) break;
    if (const std::optional<Address> end = fold_constants(instruction->ops, registers)) return *end;
    address = instruction->next_address();
  }
  return target;
}

// A static executable gets the same treatment as a dynamic one, as its C library has not been initialised.
std::optional<CompiledCode::LibraryFunction> CompiledCode::library_function_at(Address address) const {
  const Symbol* unknown = nullptr;
  for (const Symbol& symbol : image_->symbols_at(address)) {
    if (symbol.kind != Symbol::Kind::kFunction) continue;
    const bool is_foreign = symbol.is_foreign && !process_.is_first_release;
    const bool is_library = symbol.is_imported || image_->libc.contains({address, 1});
    if ((is_library && !is_foreign) || is_reserved(symbol.name)) {
      if (Model model = find_model(symbol.name, process_)) return LibraryFunction{symbol.name, std::move(model)};
    }
    if (!symbol.is_imported && is_compiler_helper(symbol.name)) return std::nullopt;
    if ((is_library || is_foreign) && (unknown == nullptr || is_plain_name(symbol))) unknown = &symbol;
  }
  return unknown == nullptr ? std::nullopt : std::optional(LibraryFunction{unknown->name, {}});
}

}  // namespace ravel::elf
