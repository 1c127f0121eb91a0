// Source lines and variable names, from DWARF where the file has it and otherwise from its symbols.
#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "elf/image.hpp"

namespace ravel::elf {

struct SourceLine {
  std::string file;  // As the compiler was given it. Empty if the file has no line for the address.
  unsigned line = 0;
  unsigned column = 0;
  std::string function;

  bool is_users() const;  // It is known, and not in a system header.
};

// A global variable, or a member of one, as a condition sees it.
struct GlobalVariable {
  Address address = 0;
  Word size = 0;  // Of one element.
  std::optional<Word> length;
  bool is_signed = true;
  bool is_pointer = false;
};

// Safe to use concurrently.
class DebugInfo {
 public:
  explicit DebugInfo(std::shared_ptr<const Image> image);
  ~DebugInfo();

  // The instruction's own line, then that of each call that was inlined to put it there. Never empty.
  std::vector<SourceLine> lines_at(Address instruction) const;
  // The first of those that is not in a system header.
  SourceLine line_at(Address instruction) const;
  // "lock.c:12:3", or else "main+0x1c".
  std::string position_of(Address instruction) const;

  // "lock.owner", "slots[2]" or "heap1+16". Empty if the bytes belong to nothing. With no size, it names a pointer's
  // target.
  std::string name_of(Footprint bytes) const;

  // `path` is as in "x" or "lock.owner". Throws InputError if it names no integer, pointer or array of those.
  GlobalVariable find_variable(std::string_view path) const;

 private:
  class Tables;

  static std::string name_in_area(Footprint bytes, ThreadId thread);
  const Symbol& find_symbol(std::string_view name) const;

  std::shared_ptr<const Image> image_;
  std::unique_ptr<Tables> tables_;
};

}  // namespace ravel::elf
