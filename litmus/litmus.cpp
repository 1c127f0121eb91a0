// Reads a test's four parts in turn: header, initial state, code and condition.
#include "litmus.hpp"

#include <algorithm>

#include "code_table.hpp"
#include "comments.hpp"
#include "condition_parser.hpp"
#include "environment.hpp"
#include "header.hpp"
#include "initial_state.hpp"

namespace ravel {
namespace litmus {
namespace {

class ThreadScope final : public AssemblyScope {
 public:
  ThreadScope(Environment& environment, ThreadId thread) : environment_(environment), thread_(thread) {}

  std::optional<Address> find_symbol(std::string_view name) override {
    return environment_.find_address(thread_, name);
  }
  std::optional<Address> use_symbol(std::string_view name, SourceSpan span) override {
    if (const std::optional<Address> known = find_symbol(name)) return known;
    if (!starts_name(name.front()) || !std::ranges::all_of(name, continues_name)) return std::nullopt;
    return environment_.use_variable(name, span).address;
  }
  Register symbolic_register(std::string_view name, SourceSpan span) override {
    return environment_.symbolic_register(thread_, name, span);
  }

 private:
  Environment& environment_;
  ThreadId thread_;
};

void assemble(const InstructionSet& isa, const std::vector<Column>& code, Environment& environment, Program& program) {
  for (ThreadId id = 0; id < code.size(); ++id) {
    Thread& thread = program.threads[id];
    ThreadScope scope(environment, id);
    thread.code.reserve(code[id].instructions.size());
    Address address = thread.text.address;
    for (const Cell& cell : code[id].instructions) {
      thread.code.push_back(isa.assemble(cell.text, cell.offset, address, scope));
      address += isa.instruction_size();
    }
  }
}

}  // namespace
}  // namespace litmus

LitmusTest parse_litmus(std::string_view text) {
  using namespace litmus;
  const Header header = parse_header(text);
  const std::string body = blank_comments(text, header.end);
  Scanner in(body, header.end);
  const std::vector<InitialEntry> initial_state = parse_initial_state(in);
  const std::vector<Column> code = parse_code_table(in, *header.isa);

  LitmusTest test{.name = std::string(header.name)};
  Environment environment(*header.isa, code, test.program);
  apply_initial_state(initial_state, environment, test.program);
  assemble(*header.isa, code, environment, test.program);
  test.condition = parse_condition(in, environment, test.program.observables);
  test.symbols = environment.take_symbols();
  return test;
}

}  // namespace ravel
