// A libFuzzer target for each reader of users' files, in one program: fuzz_readers --reader=NAME [libFuzzer's options].
//
// A reader may refuse its input with its own kind of error. Any other exception, and any crash or hang, is a fault.
#include <fmt/core.h>

#include <algorithm>
#include <fstream>

#include "elf/elf.hpp"
#include "litmus/text.hpp"
#include "litmus/wsl/wsl.hpp"
#include "ravel/cat_model.hpp"
#include "ravel/report.hpp"
#include "ravel/session.hpp"
#include "src/explore/input/litmus_names.hpp"
#include "src/report/logs/compare.hpp"
#include "src/report/logs/kinds.hpp"
#include "src/report/logs/merge.hpp"

namespace ravel {
namespace {

constexpr std::string_view kMessagePassing = R"(AArch64 MP { 0:X1=x; 0:X2=y; 1:X1=x; 1:X2=y; }
 P0          | P1           ;
 MOV W0,#1   | LDAR W0,[X2] ;
 STR W0,[X1] | CBZ W0,L     ;
 DMB ST      | LDR W3,[X1]  ;
 STR W0,[X2] | L:           ;
exists (1:X0=1 /\ 1:X3=0))";

const LitmusTest& fixed_test() {
  static const LitmusTest test = parse_litmus(kMessagePassing);
  return test;
}

void read_litmus(const std::string& text) { parse_litmus(text); }

void read_wsl(const std::string& text) { wsl::parse(text, "fuzz"); }

// The input stands for this source file, and any other file that it includes is empty.
void read_cat(const std::string& text) {
  const CatOptions options = {.read = [&](const std::string& path) { return path == __FILE__ ? text : ""; }};
  explore(fixed_test().program,
          {.cat_model = load_cat_model(__FILE__, options), .timeout = std::chrono::seconds(1), .max_memory = 64 << 20});
}

// Code and debug information are read only on demand.
void read_elf(const std::string& bytes) {
  constexpr Address kBytesDecoded = 512;
  const CompiledProgram compiled = load_elf(bytes, {.threads = 2});
  for (const elf::Symbol& symbol : compiled.image->symbols) {
    compiled.debug->name_of({symbol.place.address, 4});
    compiled.debug->position_of(symbol.place.address);
    for (Address next = symbol.place.address;
         next - symbol.place.address < std::min(symbol.place.size, kBytesDecoded);) {
      const Instruction* const instruction = compiled.test.program.shared_code->find(next);
      if (instruction == nullptr || instruction->size == 0) break;
      next = instruction->next_address();
    }
  }
}

// The loader, and then whatever code the file has. Limits are reported, so only a FileError may come of it.
void run_elf(const std::string& bytes) {
  const ExploreOptions limits = {.timeout = std::chrono::milliseconds(50), .max_memory = 64 << 20};
  if (is_elf(bytes)) report(run(Input(bytes, {.path = "fuzz"}, limits), limits));
}

void read_logs(const std::string& text) {
  const logs::Log log = logs::read_log(text);
  logs::MergedLog merged;
  std::vector<logs::Check> checks;
  for (const logs::Block& block : log.blocks) {
    checks.push_back(logs::compare({"a", block}, {"b", log.blocks.front()}, logs::Relation::kEqual));
    logs::evidence_of(block);
    merged.add(block);
  }
  for (const logs::Block& block : merged.blocks()) logs::format_block(block);
  logs::format_junit(text, checks);
  if (!log.errors.empty()) throw InputError(log.errors.front());
  const logs::Kinds kinds(text);
}

// A mutation would never get past the fingerprint.
void read_trace(const std::string& text) {
  const LitmusTest& test = fixed_test();
  Trace trace = parse_trace(text);
  trace.program = fingerprint(test.program);
  const LitmusNames names(test, kMessagePassing);
  const Session session(test.program, names, trace);
  session.view();
  session.execution();
}

void write_trace_seeds(std::string_view folder) {
  for (const std::string_view model : {"flat", "flowing", "pop", "sc"}) {
    const TracedExploration found = explore_with_traces(
        fixed_test().program, {.model = model, .wants_witness = [](const Outcome&) { return true; }});
    std::ofstream(fmt::format("{}/{}", folder, model)) << format_trace(found.traces.rbegin()->second);
  }
}

struct FuzzedReader {
  std::string_view name;
  void (*read)(const std::string&);
  bool is_text = true;
};

constexpr FuzzedReader kReaders[] = {{"litmus", read_litmus},  {"cat", read_cat},           {"wsl", read_wsl},
                                     {"elf", read_elf, false}, {"process", run_elf, false}, {"log", read_logs},
                                     {"trace", read_trace}};

const FuzzedReader* chosen_reader = nullptr;

// libFuzzer takes these for coverage. In a build without instrumentation they are all that guides it: an input is
// kept if it draws a new sort of diagnostic.
__attribute__((used, section("__libfuzzer_extra_counters"))) std::uint8_t diagnostics_seen[1 << 12];

void note_diagnostic(std::string_view message) {
  std::string wording;
  bool is_quoted = false;
  for (const char letter : message.substr(0, message.find('\n'))) {
    is_quoted ^= letter == '\'';
    if (!is_quoted && letter >= 'a' && letter <= 'z') wording += letter;
  }
  diagnostics_seen[std::hash<std::string>()(wording) % std::size(diagnostics_seen)] = 1;
}

}  // namespace
}  // namespace ravel

// libFuzzer names these two, and ignores arguments that start with two dashes.
// NOLINTNEXTLINE(readability-identifier-naming)
extern "C" int LLVMFuzzerInitialize(int* count, char*** arguments) {
  using namespace ravel;
  for (const std::string_view argument : std::span(*arguments, *count)) {
    const std::string_view value = argument.substr(argument.find('=') + 1);
    if (argument.starts_with("--trace-seeds=")) write_trace_seeds(value);
    if (argument.starts_with("--reader=")) chosen_reader = std::ranges::find(kReaders, value, &FuzzedReader::name);
  }
  if (chosen_reader != nullptr && chosen_reader != std::end(kReaders)) return 0;
  fmt::print(stderr, "expected --reader=litmus, cat, wsl, elf, process, log or trace\n");
  std::exit(2);
}

// NOLINTNEXTLINE(readability-identifier-naming)
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace ravel;
  std::string contents(data, data + size);
  try {
    if (chosen_reader->is_text) contents = decode_text(contents);
    chosen_reader->read(contents);
    note_diagnostic("");
  } catch (const InputError& error) {
    render(error, "fuzz", chosen_reader->is_text ? contents : "");
    note_diagnostic(error.what());
  } catch (const CatError& error) {
    note_diagnostic(error.what());
  } catch (const SessionError& error) {
    note_diagnostic(error.what());
  }
  return 0;
}
