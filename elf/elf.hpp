// The ELF front end: an executable from a stock compiler, as a program that starts at main. See docs/elf.md.
#pragma once

#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "elf/debug_info.hpp"
#include "litmus/litmus.hpp"

namespace ravel {

struct ElfOptions {
  std::string name = "a.out";      // The test's, in reports.
  unsigned threads = 1;            // With main. A program that starts more gets to a Trap::Kind::kOutOfThreads.
  std::optional<Word> stack_size;  // Bytes for each thread. By default, the most that there can be.
  std::optional<Word> heap_size;
  std::string condition;             // As in a litmus test, on global variables. "exists" may be left out.
  std::vector<std::string> observe;  // More variables to show.
};

namespace elf {
class CompiledCode;
}

// The `offset` of each SourceSpan in it is an instruction's address, which `debug` turns into a source line.
struct CompiledProgram {
  // The library function that the step at this address is part of, as the linker spells it, or empty.
  std::string_view library_function(Address instruction) const;

  LitmusTest test;
  std::shared_ptr<const elf::Image> image;
  std::shared_ptr<const elf::DebugInfo> debug;
  std::shared_ptr<const elf::CompiledCode> code;
};

constexpr std::size_t kMaxElfBytes = std::size_t{256} << 20;

// Whether the bytes start as an ELF file's do.
bool is_elf(std::string_view bytes);

// Throws InputError, with an empty span.
CompiledProgram load_elf(std::string_view bytes, const ElfOptions& options = {});

}  // namespace ravel
