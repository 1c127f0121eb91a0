// The changes that add ordering to a test. None changes a value, and any of them can be made together.
#pragma once

#include <span>
#include <string>
#include <vector>

#include "ravel/questions.hpp"
#include "src/analysis/fences/dialect.hpp"
#include "src/analysis/fences/listing.hpp"

namespace ravel::fences {

struct Edit {
  using Kind = Advice::Edit::Kind;

  Kind kind = Kind::kBarrier;
  unsigned cost = 0;
  ThreadId thread = 0;
  std::size_t instruction = 0;  // An index into Thread::code.
  bool is_after = false;        // Whether `lines` follow the instruction.
  std::vector<std::string> lines;
  Annotation annotation;
  std::string description;

  bool is_dependency() const { return kind >= Kind::kAddress && kind <= Kind::kControl; }
};

// Every edit worth trying, cheapest first.
std::vector<Edit> possible_edits(const Listing& listing, const Program& program);

// The removal of each barrier that the test has, strongest first.
std::vector<Edit> barrier_removals(const Listing& listing, const Program& program);

Listing patched(Listing listing, std::span<const Edit> edits);

}  // namespace ravel::fences
