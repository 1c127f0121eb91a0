// Opens any kind of input. A new kind is one more case in open_input, and a subclass of Names.
#pragma once

#include <memory>
#include <string>

#include "elf/elf.hpp"
#include "litmus/litmus.hpp"
#include "ravel/names.hpp"
#include "ravel/trace.hpp"

namespace ravel {

struct OpenOptions {
  std::string name;         // Of the file.
  std::size_t threads = 0;  // To set aside for an executable. With 0, as many as it starts in one trial run.
  ElfOptions elf;           // But for its name and threads.
  CacheType cache_type;
};

// It does not move, as its names refer to the rest.
struct OpenedInput {
  LitmusTest test;   // The program, with its name, condition and symbols.
  std::string text;  // What spans index. Empty for a binary file.
  std::unique_ptr<const Names> names;
  std::optional<CompiledProgram> compiled;  // Of an executable, whose spans are addresses.
};

// A file's bytes as open_input takes them: an executable's as they are, and others' as decode_text gives them. Throws
// InputError.
std::string decode_input(std::string bytes);

// Throws InputError, whose span indexes `contents` if that is text.
std::unique_ptr<const OpenedInput> open_input(std::string_view contents, const OpenOptions& options = {});

// For a command that takes only litmus tests. Throws InputError, which says so if the input is of another kind.
LitmusTest open_litmus(std::string_view contents, const OpenOptions& options = {});

// As for its program, with a warning if the test's filter leaves nothing.
Exploration explore(const LitmusTest& test, const ExploreOptions& options);

// Opens the input and returns what `use` makes of it. If that runs out of threads, it is done again with one more.
template <typename Use>
auto with_enough_threads(std::string_view contents, OpenOptions options, const Use& use) {
  while (true) {
    const std::shared_ptr<const OpenedInput> input = open_input(contents, options);
    try {
      return use(input);
    } catch (const OutOfThreads&) {
      options.threads = input->test.program.threads.size() + 1;
    }
  }
}

}  // namespace ravel
