// An executable or a shared library as it lies in memory once it is loaded.
#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "ravel/program.hpp"

struct Elf;

namespace ravel::elf {

// Gives the region's zeros before `end` bytes of their own.
void spell_out(Region& region, Address end);

struct Section : Region {
  std::string name;
  bool is_code = false;
};

struct Symbol {
  enum class Kind : std::uint8_t { kFunction, kVariable, kThreadLocal };

  std::string name;  // As the linker spells it, less any version.
  Kind kind = Kind::kFunction;
  Footprint place;  // Of a thread-local variable: within Image::thread_locals.
  bool is_imported = false;
  bool is_foreign =
      false;  // Whatever its name, its code is not known: it is another library's, or a resolver picks it.
};

// A part of the file that is to be loaded.
struct Segment {
  Footprint place;
  Footprint in_file;
  bool is_writable = false;
  bool is_code = false;
};

struct Image {
  // Gives an address for a position-independent file of this size and alignment.
  using Placer = std::function<Address(Word size, Word alignment)>;

  // For the imitated library. Throws InputError if the file is not an executable that ravel can run.
  explicit Image(std::string_view file);
  // For a process, which relocates it by itself. It has segments, and its sections have no bytes. Throws InputError.
  Image(std::string_view file, const Placer& place);
  Image(const Image&) = delete;
  Image& operator=(const Image&) = delete;

  const Section* section_at(Address address) const;
  std::optional<Word> read(Address address, unsigned size) const;
  std::optional<std::string> string_at(Address address) const;
  const Symbol* find(std::string_view name) const;
  std::span<const Symbol> symbols_at(Address address) const;  // Those that start there.
  const Symbol* symbol_around(Address address, Symbol::Kind kind) const;

  std::string contents;
  std::unique_ptr<Elf, int (*)(Elf*)> handle;
  Architecture architecture = Architecture::kAArch64;
  Address bias = 0;               // What loading adds to the file's addresses.
  std::vector<Section> sections;  // Those that a program may use, in address order.
  std::vector<Symbol> symbols;    // In address order.
  std::vector<Address> constructors;
  std::vector<std::uint8_t> thread_locals;  // Each thread starts with a copy.
  Word thread_local_offset = 0;             // Of that copy from the thread pointer. It may be negative.
  std::vector<Segment> segments;
  Address entry = 0;
  Footprint program_headers;  // Its size is their number.
  std::string interpreter;
  std::string soname;
  bool relocates_code = false;
  Footprint libc;  // In a static executable, the C library's code.
};

bool needs_libraries(std::string_view file);  // Whether it is a dynamically linked executable.

// "ns::f(int)" for a C++ name, a path for a plain one of Rust's, and any other as it is.
std::string demangle(const std::string& name);

}  // namespace ravel::elf
