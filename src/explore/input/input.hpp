// The inside of an Input. A new kind is one more case in open_input, and a subclass of Names.
#pragma once

#include <memory>
#include <string>

#include "elf/process/executable.hpp"
#include "litmus/litmus.hpp"
#include "ravel/input.hpp"
#include "ravel/trace.hpp"
#include "src/core/user_limits.hpp"

namespace ravel {

// It does not move, as its names refer to the rest.
struct OpenedInput {
  LitmusTest test;   // The program, with its name, condition and symbols.
  std::string text;  // What spans index. Empty for a binary file.
  std::unique_ptr<const Names> names;
  // An executable has one of these, and its spans are addresses. A process's program has no threads or memory.
  std::optional<CompiledProgram> compiled;
  std::unique_ptr<const elf::Executable> process;

  bool is_executable() const { return compiled || process; }
  std::string position_of(Address instruction) const;  // In an executable.
};

// A file's bytes as open_input takes them: an executable's as they are, and others' as decode_text gives them. Throws
// InputError.
std::string decode_input(std::string bytes);

// An executable gets the imitated library. Throws InputError, whose span indexes `contents` if that is text.
std::unique_ptr<const OpenedInput> open_input(std::string_view contents, const OpenOptions& options = {},
                                              const ExploreOptions& limits = {});

// For a question that only a litmus test can be asked. Throws FileError if the input is of another kind.
const LitmusTest& litmus_test_of(const Input& input);

// Returns what `question` makes of the input, or of one with more threads if it runs out. Throws FileError.
template <typename Question>
auto ask(Input input, const Question& question) {
  while (true) {
    try {
      return question(input);
    } catch (const OutOfThreads&) {
      input = input.with_threads(input.program().threads.size() + 1);
    } catch (const InputError& error) {
      throw input.locate(error);
    }
  }
}

}  // namespace ravel
