// Opens any kind of input. A new kind is one more case in open_input, and a subclass of Names.
#pragma once

#include <memory>
#include <string>

#include "litmus.hpp"
#include "ravel/names.hpp"

namespace ravel {

struct OpenOptions {
  std::string name;  // Of the file.
};

// It does not move, as its names refer to the rest.
struct OpenedInput {
  LitmusTest test;   // The program, with its name, condition and symbols.
  std::string text;  // What spans index. Empty for a binary file.
  std::unique_ptr<const Names> names;
};

// A file's bytes as open_input takes them: see decode_text. Throws InputError.
std::string decode_input(std::string bytes);

// Throws InputError, whose span indexes `contents` if that is text.
std::unique_ptr<const OpenedInput> open_input(std::string_view contents, const OpenOptions& options = {});

// For a command that takes only litmus tests. Throws InputError, which says so if the input is of another kind.
LitmusTest open_litmus(std::string_view contents, const OpenOptions& options = {});

}  // namespace ravel
