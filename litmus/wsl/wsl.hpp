// The wide-spectrum language of Colvin and Smith, as a front end. docs/wsl.md describes it.
#pragma once

#include <string>
#include <string_view>

#include "litmus/litmus.hpp"
#include "litmus/wsl/lower.hpp"

namespace ravel::wsl {

// A program with threads asks what a litmus test does: which final states it has.
struct Test {
  LitmusTest test;
  Labels labels;
  std::shared_ptr<const Module> module;
};

// Goes by the file's suffix, or else by its first word.
bool is_wsl(std::string_view path, std::string_view text);

// `text` comes from decode_text. Throws InputError, whose span indexes `text`.
Test parse(std::string_view text, std::string name);

// A program is named after its file: "deque" for "examples/deque.wsl". Logs need a name without blanks.
std::string name_of_file(std::string_view path);

}  // namespace ravel::wsl
