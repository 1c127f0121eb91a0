// Reads a test's four parts in turn: header, initial state, code and condition.
#include "litmus/litmus.hpp"

#include <algorithm>
#include <iterator>

#include "litmus/code_table.hpp"
#include "litmus/comments.hpp"
#include "litmus/condition_parser.hpp"
#include "litmus/environment.hpp"
#include "litmus/header.hpp"
#include "litmus/initial_state.hpp"
#include "litmus/own_code.hpp"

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
  void use_upper_registers(SourceSpan span) override { environment_.use_upper_registers(thread_, span); }
  CacheType cache_type() const override { return environment_.cache_type(); }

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
      isa.assemble(cell.text, cell.offset, address, scope, thread.code);
      address += isa.instruction_size();
    }
  }
}

// If the test may touch its code, puts that in memory.
void load_code(const Header& header, const std::vector<Column>& code, Environment& environment, LitmusTest& test) {
  Program& program = test.program;
  const Decoder* const decoder = header.isa->decoder(program.cache_type);
  const CodeUse use = decoder == nullptr      ? CodeUse::kNone
                      : header.asks_for_fetch ? CodeUse::kLikely
                                              : find_code_use(program);
  if (use == CodeUse::kNone) return;
  std::vector<Region> regions;
  for (ThreadId id = 0; id < code.size(); ++id) {
    ThreadScope scope(environment, id);
    Region region{program.threads[id].text.address};
    for (const Cell& cell : code[id].instructions) {
      const Address address = region.footprint().end();
      const std::optional<std::uint32_t> word = header.isa->encode(cell.text, cell.offset, address, scope);
      const bool is_one_step = program.threads[id].code[region.bytes.size() / 4].size == 4;
      if (!(word && is_one_step) && use == CodeUse::kPossible) return;
      if (!is_one_step) {
        fail({cell.offset, static_cast<std::uint32_t>(cell.text.size())},
             "this test touches its own code, but this instruction takes several steps; use simpler ones");
      }
      if (!word) {
        fail({cell.offset, static_cast<std::uint32_t>(cell.text.size())},
             "this test touches its own code, but no instruction word can hold these operands; use real registers, and "
             "give a large value in the initial state");
      }
      for (unsigned n = 0; n < 4; ++n) region.bytes.push_back(static_cast<std::uint8_t>(*word >> 8 * n));
      if (!test.instruction_names.empty()) {
        test.instruction_names.try_emplace(*word, name_instruction(decoder->disassemble(*word, address)));
      }
    }
    region.bytes.resize((region.bytes.size() + 15) / 16 * 16);
    if (!region.bytes.empty()) regions.push_back(std::move(region));
  }
  program.memory.insert(program.memory.begin(), regions.begin(), regions.end());
  program.decoder = decoder;
}

}  // namespace
}  // namespace litmus

LitmusTest parse_litmus(std::string_view text, CacheType cache_type) {
  using namespace litmus;
  const Header header = parse_header(text);
  const std::string body = blank_comments(text, header.end);
  Scanner in(body, header.end);
  const std::vector<InitialEntry> initial_state = parse_initial_state(in);
  const std::vector<Column> code = parse_code_table(in, *header.isa);

  LitmusTest test{.name = std::string(header.name)};
  std::ranges::remove_copy_if(std::string_view(body).substr(header.end, in.offset() - header.end),
                              std::back_inserter(test.program.source), is_space);
  test.program.cache_type = {.idc = cache_type.idc || cache_type.dic || header.cache_type.idc,
                             .dic = cache_type.dic || header.cache_type.dic};
  Environment environment(*header.isa, code, test.program);
  apply_initial_state(initial_state, environment, test.program);
  assemble(*header.isa, code, environment, test.program);
  test.condition = parse_condition(in, environment, test.program.observables);
  test.instruction_names = environment.take_instruction_names();
  load_code(header, code, environment, test);
  test.symbols = environment.take_symbols();
  return test;
}

}  // namespace ravel
