#include "src/explore/input/compiled_input.hpp"

#include <algorithm>

#include "src/explore/input/compiled_names.hpp"

namespace ravel {
namespace {

bool is_blank(char letter) { return letter == ' ' || letter == '\t' || letter == '\n'; }

std::unique_ptr<const OpenedInput> load_with(std::string_view bytes, const OpenOptions& options, std::size_t threads) {
  ElfOptions elf = options.elf;
  elf.threads = static_cast<unsigned>(threads);
  if (!options.name.empty()) elf.name = options.name.substr(options.name.rfind('/') + 1);
  std::ranges::replace_if(elf.name, is_blank, '_');
  auto input = std::make_unique<OpenedInput>();
  input->test = input->compiled.emplace(load_elf(bytes, elf)).test;
  input->names = std::make_unique<CompiledNames>(*input->compiled);
  return input;
}

bool runs_out_of_threads(const Program& program) {
  try {
    sample(program, {.model = "sc"}, {.traces = 1});
  } catch (const OutOfThreads&) {
    return true;
  } catch (const InputError&) {
    // Whatever the caller goes on to ask will meet this again.
  }
  return false;
}

}  // namespace

std::unique_ptr<const OpenedInput> open_executable(std::string_view bytes, const OpenOptions& options) {
  if (options.threads != 0) return load_with(bytes, options, options.threads);
  for (std::size_t threads = 1;; ++threads) {
    auto input = load_with(bytes, options, threads);
    if (!runs_out_of_threads(input->test.program)) return input;
  }
}

}  // namespace ravel
