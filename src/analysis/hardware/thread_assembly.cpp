#include "src/analysis/hardware/thread_assembly.hpp"

#include <fmt/core.h>

#include <set>

#include "isa/common/ascii.hpp"
#include "litmus/comments.hpp"
#include "litmus/environment.hpp"
#include "litmus/header.hpp"
#include "litmus/initial_state.hpp"
#include "src/analysis/hardware/x86_text.hpp"

namespace ravel::hardware {
namespace {

// The layout of `struct Registers`.
constexpr unsigned value_offset(Register number) { return 8 * number; }
constexpr unsigned saved_offset(Register number) { return 8 * (64 + number); }

constexpr Register kArmStackPointer = 31;

std::set<Register> registers_in_use(const Program& program, ThreadId thread) {
  std::set<Register> used;
  for (const Instruction& instruction : program.threads[thread].code) {
    if (instruction.trap) throw InputError(instruction.span, "a harness cannot run an instruction that traps");
    for (const MicroOp& op : instruction.ops) {
      if (op.op != Op::kReadRegister && op.op != Op::kWriteRegister) continue;
      if (op.immediate >= isa::kFirstReserved) {
        throw InputError(instruction.span,
                         "a harness runs no division, MOVS, vector or floating-point instruction, and keeps the thread "
                         "pointer for itself");
      }
      used.insert(static_cast<Register>(op.immediate));
      if (program.architecture == Architecture::kAArch64 && op.immediate == kArmStackPointer) {
        throw InputError(instruction.span, "a harness cannot lend SP to a test; use another register");
      }
    }
  }
  return used;
}

// As a scope, it gives symbolic registers real ones, and notes how each name must be respelt.
class ThreadWriter final : public AssemblyScope {
 public:
  ThreadWriter(const Program& program, ThreadId id, const InstructionSet& isa, litmus::Environment& environment,
               const Dialect& dialect)
      : thread_(program.threads[id]), id_(id), isa_(isa), environment_(environment), dialect_(dialect) {
    const std::set<Register> used = registers_in_use(program, id);
    for (Register number = dialect.first_general; number < dialect.general_end; ++number) {
      if (used.contains(number)) assembly_.registers[number] = number;
      if (!used.contains(number) && number != dialect.argument) free_.push_back(number);
    }
    base_ = used.contains(dialect.argument) ? take_free_register() : dialect.argument;
    for (const Register number : used) {
      if (number >= isa.register_count()) assembly_.registers[number] = take_free_register();
    }
  }

  ThreadAssembly write(const litmus::Column& column) && {
    assembly_.function = fmt::format("thread_{}", id_);
    assembly_.lines = {std::string(dialect_.begin), assembly_.function + ":"};
    add(dialect_.clear_flags, base_, base_);
    add(dialect_.store, base_, dialect_.argument, saved_offset(base_));
    add(dialect_.copy, base_, dialect_.argument);
    swap_registers(saved_offset, value_offset);
    for (std::size_t index = 0; index < column.instructions.size(); ++index) {
      assembly_.lines.push_back(fmt::format("{}: {}", label(index), translate(column.instructions[index], index)));
    }
    assembly_.lines.push_back(label(column.instructions.size()) + ":");
    swap_registers(value_offset, saved_offset);
    add(dialect_.load, base_, base_, saved_offset(base_));
    assembly_.lines.insert(assembly_.lines.end(), {"ret", std::string(dialect_.end)});
    return std::move(assembly_);
  }

  std::optional<Address> find_symbol(std::string_view name) override {
    const std::optional<Address> address = environment_.find_address(id_, name);
    if (address) respellings_[name.data()] = {name.size(), label_of(*address).value_or(fmt::format("{:#x}", *address))};
    return address;
  }

  std::optional<Address> use_symbol(std::string_view name, SourceSpan span) override {
    if (const std::optional<Address> known = find_symbol(name)) return known;
    return environment_.use_variable(name, span).address;
  }

  // The span covers any "W" or "X" before the "%".
  Register symbolic_register(std::string_view name, SourceSpan span) override {
    const auto known = assembly_.registers.find(environment_.symbolic_register(id_, name, span));
    const Register real = known != assembly_.registers.end() ? known->second : base_;  // If unknown, it is only named.
    const char* const start = name.data() + name.size() - span.length;
    respellings_[start] = {span.length, dialect_.name(real, isa::to_lower(*start) == 'w' ? 32 : 64)};
    return real;
  }

 private:
  Register take_free_register() {
    if (free_.empty()) {
      throw InputError(thread_.code.front().span,
                       "this thread uses every register, and a harness needs one for itself");
    }
    const Register number = free_.back();
    free_.pop_back();
    return number;
  }

  void add(std::string_view form, Register first, Register second, unsigned offset = 0) {
    assembly_.lines.push_back(
        fmt::format(fmt::runtime(form), dialect_.name(first, 64), dialect_.name(second, 64), offset));
  }

  void swap_registers(unsigned (*out)(Register), unsigned (*in)(Register)) {
    for (const auto& [number, real] : assembly_.registers) add(dialect_.store, real, base_, out(real));
    for (const auto& [number, real] : assembly_.registers) add(dialect_.load, real, base_, in(real));
  }

  std::string label(std::size_t index) const { return fmt::format(".Lp{}_{}", id_, index); }

  std::optional<std::string> label_of(Address address) const {
    if (address < thread_.text.address || address > thread_.text.end()) return std::nullopt;
    return label((address - thread_.text.address) / isa_.instruction_size());
  }

  // Arm's and RISC-V's instructions go to the assembler as the test has them, which checks our reading of them too.
  std::string translate(const litmus::Cell& cell, std::size_t index) {
    if (dialect_.architecture == Architecture::kX86) {
      return x86_text(isa_, cell, *this, [this](Address address) { return label_of(address); });
    }
    std::vector<Instruction> unused;
    isa_.assemble(cell.text, cell.offset, thread_.code[index].address, *this, unused);
    std::string line;
    for (const char* next = cell.text.data(); next != cell.text.data() + cell.text.size();) {
      const auto found = respellings_.find(next);
      line +=
          found != respellings_.end() ? found->second.text : std::string(1, *next == '\n' ? ' ' : isa::to_lower(*next));
      next += found != respellings_.end() ? found->second.length : 1;
    }
    if (dialect_.architecture != Architecture::kRiscV) return line;
    const std::string mnemonic = line.substr(0, line.find_first_of(" \t"));
    if (mnemonic.find('.') == 2 && !line.starts_with("lr") && !line.starts_with("sc")) {
      throw InputError(thread_.code[index].span,
                       "RV64 cannot encode an annotated load or store; use a fence or an AMO");
    }
    if (line.starts_with("tail")) line.replace(0, 4, "j");  // The assembler's would overwrite t1.
    if (const std::size_t both = line.find(".aq.rl"); both != std::string::npos) line.erase(both + 3, 1);
    return line;
  }

  struct Respelling {
    std::size_t length;
    std::string text;
  };

  const Thread& thread_;
  ThreadId id_;
  const InstructionSet& isa_;
  litmus::Environment& environment_;
  const Dialect& dialect_;
  ThreadAssembly assembly_;
  std::vector<Register> free_;
  Register base_ = 0;  // Holds the address of the block throughout.
  std::map<const char*, Respelling> respellings_;
};

}  // namespace

// A program keeps no text, so this reads the code again, and meets its names in the same order.
std::vector<ThreadAssembly> assemble_threads(const LitmusTest& test, std::string_view text, const Dialect& dialect) {
  const litmus::Header header = litmus::parse_header(text);
  const std::string body = litmus::blank_comments(text, header.end);
  litmus::Scanner in(body, header.end);
  const std::vector<litmus::InitialEntry> initial_state = parse_initial_state(in);
  const std::vector<litmus::Column> code = parse_code_table(in, *header.isa);
  Program scratch;
  litmus::Environment environment(*header.isa, code, scratch);
  apply_initial_state(initial_state, environment, scratch);

  std::vector<ThreadAssembly> threads;
  for (ThreadId id = 0; id < code.size(); ++id) {
    threads.push_back(ThreadWriter(test.program, id, *header.isa, environment, dialect).write(code[id]));
  }
  return threads;
}

}  // namespace ravel::hardware
