// What an input calls its memory, registers and instructions. This class uses numbers; a front end overrides it.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "ravel/diagnostic.hpp"
#include "ravel/types.hpp"

namespace ravel {

struct SourceLine {
  std::string file;        // Empty if it is the input itself.
  std::size_t number = 0;  // From 1.
};

struct NamedLocation {
  std::string name;
  Footprint footprint;  // At most eight bytes.
};

// The strings hold the user's own text, so they must be escaped for wherever they are shown.
class Names {
 public:
  virtual ~Names() = default;

  virtual std::string location(Footprint footprint) const;  // "x" or "x+4".
  virtual std::string value(Word value, std::uint64_t size) const;
  virtual std::string register_name(Register name) const;  // Empty for one that is not worth showing.
  virtual std::string instruction(Address address, SourceSpan span) const;
  virtual std::string instruction_word(std::uint32_t word,
                                       std::string assembly) const;  // Which is empty if it has none.
  virtual std::optional<SourceLine> line(Address address, SourceSpan span) const;

  // The bytes of a variable, or the first byte at a label or of a function.
  virtual std::optional<Footprint> find(std::string_view symbol) const;
  // What to show of memory even before it has changed.
  virtual std::vector<NamedLocation> variables() const;

  // "W x=1", or "R x" with no value.
  std::string access(bool is_write, Footprint footprint, std::optional<Word> data) const;
};

// "thread 1" or "threads 0, 2". Bit n is thread n.
std::string name_threads(ThreadMask threads);

}  // namespace ravel
