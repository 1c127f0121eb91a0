// Expressions outside threads: constants, the final condition and the relation. These may call functions.
#pragma once

#include <functional>

#include "litmus/wsl/module.hpp"

namespace ravel::wsl {

// The value of a shared variable or of a thread's local, such as "x" or "0:r". An array's is a sequence.
using Lookup = std::function<Word(const Expression& variable)>;

// These throw InputError.
Word evaluate_constant(const Module& module, const Expression& expression);
bool evaluate_condition(const Module& module, const Expression& expression, const Lookup& lookup);

// Checks an expression, and the functions that it calls. Returns their uses of variables.
std::vector<const Expression*> variables_in(const Module& module, const Expression& expression);
void check_function(const Module& module, const Procedure& function);

}  // namespace ravel::wsl
