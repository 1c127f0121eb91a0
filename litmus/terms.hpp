// The two sides of "place = constant", as initial states and conditions write them. Names are not looked up here.
#pragma once

#include <optional>
#include <string_view>
#include <vector>

#include "litmus/scanner.hpp"

namespace ravel::litmus {

// 0:X1, P0:X1, 0:%r, %r, x, [x] or x[1].
struct Place {
  enum class Kind : std::uint8_t { kRegister, kSymbolicRegister, kMemory };

  Kind kind = Kind::kMemory;
  std::optional<Word> thread;
  std::string_view name;
  std::optional<Word> index;
  SourceSpan span;
};

// -1, x, &x, &x[1], x+4, 0:L, P0:L, label:"P0:L", NOP or instr:"B .+8".
struct Constant {
  enum class Kind : std::uint8_t { kNumber, kName, kLabel, kInstruction };  // A name is a variable's or a label's.

  Kind kind = Kind::kNumber;
  Word number = 0;  // Or the offset in bytes from a variable or label.
  bool negative = false;
  Word thread = 0;
  std::string_view name;
  std::optional<Word> index;
  SourceSpan span;
};

Place parse_place(Scanner& in);
Constant parse_constant(Scanner& in);

// {1, 2}
std::vector<Constant> parse_constant_list(Scanner& in);

// Takes "P0", if it is next.
std::optional<Word> accept_thread_name(Scanner& in);

// Takes "0:" or "P0:", if one is next.
std::optional<Word> accept_thread_prefix(Scanner& in);

// Throws if `name` is herd7's word for a feature that ravel lacks, such as "pteval_t" or "fault".
void refuse_unsupported(std::string_view name, SourceSpan span);

}  // namespace ravel::litmus
