// What an instruction that may change can turn out to be, once it is fetched.
#pragma once

#include <map>
#include <vector>

#include "ravel/patches.hpp"
#include "ravel/program.hpp"

namespace ravel::flat {

// A thread that gets to such an instruction runs `undecoded`, whose one transition leads to a variant.
struct Variants {
  struct Variant {
    Word reply = 0;  // Storage's, to the decode.
    Instruction instruction;
    std::string text;  // Empty for the original.
  };

  Instruction undecoded;
  std::vector<Variant> variants;  // The last stands for any other reply.

  std::size_t find(Word reply) const;
};

using CodeVariants = std::map<Address, Variants>;

CodeVariants variants_of(const Program& program, const Patches& patches);

}  // namespace ravel::flat
