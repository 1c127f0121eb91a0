// From the tokens of one cat file to its statements.
#pragma once

#include <functional>
#include <span>
#include <vector>

#include "models/cat/language/lexer.hpp"
#include "models/cat/language/syntax.hpp"

namespace ravel::cat {

// Gives the statement that stands for `include "name"`.
using Includer = std::function<Statement(const Token& name)>;

// Throws ModelError.
std::vector<Statement> parse(std::span<const Token> tokens, Symbols& symbols, const Includer& include);

}  // namespace ravel::cat
