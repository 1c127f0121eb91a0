#include "src/analysis/hardware/harness.hpp"

#include <fmt/ranges.h>

#include "litmus/notation.hpp"
#include "src/analysis/hardware/thread_assembly.hpp"

namespace ravel::hardware {
namespace {

constexpr std::string_view kRuntime =
#include "runtime_text.inc"
    ;

// Octal escapes have a fixed length, and '?' could start a trigraph.
std::string c_string(std::string_view text) {
  std::string literal = "\"";
  for (const char letter : text) {
    const bool is_plain = letter >= ' ' && letter <= '~' && letter != '"' && letter != '\\' && letter != '?';
    literal += letter == '\n' ? "\\n" : is_plain ? std::string(1, letter) : fmt::format("\\{:03o}", letter & 0xff);
  }
  return literal + '"';
}

class HarnessWriter {
 public:
  HarnessWriter(const LitmusTest& test, std::string_view text, const Dialect& dialect)
      : test_(test), program_(test.program), dialect_(dialect), threads_(assemble_threads(test, text, dialect)) {}

  std::string write(std::uint64_t runs) && {
    std::string condition;
    append_condition(condition, test_);
    line("\n// The test's part.\n#ifndef {}\n#error \"this test needs a compiler for 64-bit {}\"\n#endif",
         dialect_.host_macro, name_of(dialect_.architecture));
    line("const char kName[] = {}, kKind[] = \"{}\";", c_string(printable(test_.name)),
         spell(test_.condition.quantifier));
    line("const char kCondition[] = {};\nconst uint64_t kDefaultRuns = {};", c_string(condition), runs);
    write_code();
    write_memory();
    write_registers();
    write_observation();
    write_printing();
    return std::move(out_);
  }

 private:
  template <typename... Values>
  void line(fmt::format_string<Values...> form, Values&&... values) {
    out_.append(fmt::format(form, std::forward<Values>(values)...)) += '\n';
  }

  void write_code() {
    std::vector<std::string_view> functions;
    for (const ThreadAssembly& thread : threads_) {
      line("\n__attribute__((visibility(\"hidden\"))) void {}(struct Registers*);", thread.function);
      line("__asm__(\".pushsection .text\\n.globl {}\\n\"", thread.function);
      for (const std::string& text : thread.lines) {
        if (!text.empty()) line("        {}", c_string(text + '\n'));
      }
      line("        \".popsection\");");
      functions.push_back(thread.function);
    }
    line("\nconst unsigned kThreads = {};", functions.size());
    line("void (*const kCode[])(struct Registers*) = {{{}}};", fmt::join(functions, ", "));
  }

  void write_memory() {
    line("\nconst unsigned kVariableCount = {};\nconst struct Variable kVariables[] = {{", program_.memory.size());
    for (const Region& region : program_.memory) {
      const litmus::Symbol& symbol = *find_symbol(test_.symbols, region.address);
      line("    {{{}, {:#x}, {}, {:#x}, {:#x}}},", c_string(symbol.name), region.address, region.bytes.size(),
           symbol.reach.address, symbol.reach.end());
    }
    line("    {{0}}}};\n\nvoid set_memory(void) {{");
    for (const Region& region : program_.memory) {
      for (std::size_t offset = 0; offset < region.bytes.size(); offset += sizeof(Word)) {
        Word word = 0;
        for (std::size_t byte = sizeof(Word); byte-- > 0;) word = word << 8 | region.bytes[offset + byte];
        check_holds_no_code_address(program_, std::array{zero_extend(word, 32), word >> 32});
        if (word != 0) line("  *(volatile uint64_t*){:#x} = {:#x};", region.address + offset, word);
      }
    }
    line("}}");
  }

  void write_registers() {
    line("\nvoid set_registers(unsigned thread, uint64_t* value) {{\n  (void)thread, (void)value;");
    for (ThreadId id = 0; id < threads_.size(); ++id) {
      const std::vector<Word>& initial = program_.threads[id].registers;
      check_holds_no_code_address(program_, initial);
      for (const auto& [number, real] : threads_[id].registers) {
        line("  if (thread == {}) value[{}] = {:#x};", id, real, initial[number]);
      }
    }
    line("}}");
  }

  // A register that the code never uses keeps its initial value.
  std::string expression_of(const Observable& observable) const {
    if (observable.kind == Observable::Kind::kMemory) {
      return fmt::format("load({:#x}, {})", observable.memory.address, observable.memory.size);
    }
    const auto& registers = threads_[observable.thread].registers;
    const auto found = registers.find(observable.name);
    if (found == registers.end())
      return fmt::format("{:#x}", program_.threads[observable.thread].registers[observable.name]);
    return fmt::format("registers[{}].value[{}]", observable.thread, found->second);
  }

  std::string expression_of(const litmus::Location& location, std::size_t element) const {
    const litmus::ValueType type = location.type;
    return fmt::format("convert({}, {}, {:d}, {:d})",
                       location.observable ? expression_of(program_.observables[*location.observable + element]) : "0",
                       type.bytes, type.is_signed, type.declared);
  }

  // As Condition::holds.
  std::string expression_of(const litmus::Proposition& part) const {
    using enum litmus::Proposition::Kind;
    std::vector<std::string> terms;
    terms.reserve(part.operands.size());
    for (const litmus::Proposition& operand : part.operands) terms.push_back(expression_of(operand));
    if (part.kind == kNot) return "!" + terms[0];
    if (part.kind == kImplies) return fmt::format("(!{} || {})", terms[0], terms[1]);
    if (part.kind == kOr) return terms.empty() ? "0" : fmt::format("({})", fmt::join(terms, " ||\n      "));
    if (part.kind != kAnd) {
      const litmus::Location& location = test_.condition.locations[part.location];
      for (std::size_t i = 0; i < (part.kind == kSameValue ? 1 : location.elements); ++i) {
        const std::string other =
            part.kind == kSameValue
                ? expression_of(test_.condition.locations[part.other_location], 0)
                : fmt::format("{:#x}", location.type.convert(part.elements.empty() ? part.value : part.elements[i]));
        terms.push_back(fmt::format("({} ^ {}) << {} == 0", expression_of(location, i), other, 64 - part.bits));
      }
    }
    return terms.empty() ? "1" : fmt::format("({})", fmt::join(terms, " &&\n      "));
  }

  void write_observation() {
    line("\nint observe(const struct Registers* registers, uint64_t* state) {{\n  (void)registers, (void)state;");
    std::size_t words = 0;
    for (const std::size_t index : test_.condition.shown) {
      const litmus::Location& location = test_.condition.locations[index];
      for (std::size_t i = 0; i < location.elements; ++i)
        line("  state[{}] = {};", words++, expression_of(location, i));
    }
    line("  if (!{}) return -1;", expression_of(test_.condition.filter));
    line("  return {};\n}}\nconst unsigned kStateWords = {};", expression_of(test_.condition.proposition), words);
  }

  void write_printing() {
    line("\nvoid print_state(const uint64_t* state) {{\n  (void)state;");
    std::size_t words = 0;
    std::string before;
    for (const std::size_t index : test_.condition.shown) {
      const litmus::Location& location = test_.condition.locations[index];
      before += fmt::format("{}{}={}", words == 0 ? "" : " ",
                            location.is_scalar_variable ? '[' + location.name + ']' : location.name,
                            location.is_array ? "{" : "");
      for (std::size_t i = 0; i < location.elements; ++i, before = ",") {
        line("  print_value({}, state[{}], {:d});", c_string(before), words++, location.type.is_signed);
      }
      before = location.is_array ? "};" : ";";
    }
    line("  fputs({}, stdout);\n}}", c_string(before));
  }

  const LitmusTest& test_;
  const Program& program_;
  const Dialect& dialect_;
  std::vector<ThreadAssembly> threads_;
  std::string out_ = std::string(kRuntime);
};

}  // namespace

const std::string_view kMakefile =
    R"(# Builds a harness from each C file. `make run` runs them one at a time, into hardware.log.
CFLAGS = -O2
HARNESSES = $(patsubst %.c,%.exe,$(sort $(wildcard *.c)))

all: $(HARNESSES)

%.exe: %.c
	$(CC) $(CFLAGS) -pthread -o $@ $<

run: all
	status=0; for each in $(HARNESSES); do $(RUNNER) ./$$each $(RUNS) || status=$$?; done >hardware.log; exit $$status

.PHONY: all run
)";

void check_holds_no_code_address(const Program& program, std::span<const Word> values) {
  for (const Word value : values) {
    if (value < program.threads.front().text.address || value > program.threads.back().text.end()) continue;
    throw InputError({}, "a harness places code elsewhere, so no initial or final value may be a label's address");
  }
}

std::string write_harness(const LitmusTest& test, std::string_view text, std::uint64_t runs) {
  const Dialect* const dialect = find_dialect(test.program.architecture);
  if (dialect == nullptr) {
    throw InputError({}, fmt::format("there is no harness for {}; expected an x86, AArch64 or RISC-V test",
                                     name_of(test.program.architecture)));
  }
  if (test.program.decoder != nullptr) throw InputError({}, "a harness cannot run a test that touches its own code");
  return HarnessWriter(test, text, *dialect).write(runs);
}

}  // namespace ravel::hardware
