// How each architecture spells the ways to order accesses, and what each costs. docs/fences.md has the same table.
#pragma once

#include <span>
#include <string>
#include <string_view>

#include "ravel/architecture.hpp"
#include "ravel/micro_op.hpp"

namespace ravel::fences {

constexpr unsigned kDependencyCost = 1;
constexpr unsigned kWeakAcquireCost = 2;
constexpr unsigned kAcquireOrReleaseCost = 3;

struct Barrier {
  std::string_view text;
  unsigned cost = 0;
};

// What to add to an access's own ordering.
struct Annotation {
  Strength acquire = Strength::kNone;
  bool release = false;
};

// In the patterns, {from} is a loaded register, {to} a register that comes to depend on it, {zero} a free register and
// {label} a new label. A ';' parts instructions.
struct Dialect {
  std::span<const Barrier> barriers;  // The last orders everything.
  std::string_view register_dependency;
  std::string_view control_dependency;
  std::string_view register_prefix;  // With a number, it names a whole register.
  // The mnemonic with the annotation added, or the same if it has no such form. It may still not take the operands.
  std::string (*annotate)(std::string_view mnemonic, Annotation) = nullptr;
};

const Dialect& dialect_of(Architecture architecture);

}  // namespace ravel::fences
