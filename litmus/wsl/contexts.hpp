// The calling contexts of section 4.1: small programs that call an implementation, or its specification, in parallel.
#pragma once

#include <string>
#include <vector>

#include "litmus/wsl/lower.hpp"

namespace ravel::wsl {

constexpr unsigned kMaxContextCalls = 16;  // Of one thread.
constexpr std::size_t kMaxContexts = 100'000;

struct Call {
  const Procedure* operation = nullptr;  // The specification's.
  std::vector<Word> arguments;
};

using Context = std::vector<std::vector<Call>>;  // Each thread's calls.

// Throws InputError unless the file has a specification, and an implementation that fits it.
void check_refinable(const Module& module);

// Every context within the bounds, up to the order of its threads. Those with fewer calls come first, and then those
// with fewer threads. Throws InputError if there are more than kMaxContexts.
std::vector<Context> calling_contexts(const Module& module, unsigned threads, unsigned calls);

// An outcome is the result of each call that has one, and then each of the side's shared variables.
Lowered lower_context(const Module& module, Side side, const Context& context);
std::size_t count_results(const Context& context);

// Whether the relation holds between the parts of two outcomes that follow the results.
bool are_related(const Module& module, std::span<const Word> concrete_state, std::span<const Word> abstract_state);

std::string spell(const Module& module, const Call& call);        // "put(1)".
std::string spell(const Module& module, const Context& context);  // "put(1); take() || steal()".

}  // namespace ravel::wsl
