// Which variables make up an outcome, and where in it each is.
#pragma once

#include "litmus/wsl/lower.hpp"

namespace ravel::wsl {

// Each adds to Program::observables, and returns the position of the first word.
inline std::size_t observe(Program& program, const SharedVariable& variable) {
  for (std::size_t n = 0; n < variable.initial.size(); ++n)
    program.observables.push_back({.kind = Observable::Kind::kMemory, .memory = variable.cell(n)});
  return program.observables.size() - variable.initial.size();
}

inline std::size_t observe(Program& program, std::size_t thread, Register local) {
  program.observables.push_back({.thread = static_cast<ThreadId>(thread), .name = local});
  return program.observables.size() - 1;
}

// `words` start at the variable's position.
inline Word observed_value(const Module& module, const SharedVariable& variable, std::span<const Word> words) {
  if (!variable.is_array) return words.front();
  words = words.first(variable.initial.size());
  return module.values().sequence({words.begin(), words.end()});
}

}  // namespace ravel::wsl
