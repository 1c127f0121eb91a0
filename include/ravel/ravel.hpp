// The library in one header: open an input, explore it under a model or over your own storage, step it, ask why,
// and print the result. docs/library.md describes it.
#pragma once

#include <memory>
#include <string>
#include <string_view>

#include "ravel/cat_model.hpp"
#include "ravel/custom_storage.hpp"
#include "ravel/diagnostic.hpp"
#include "ravel/explore.hpp"
#include "ravel/input.hpp"
#include "ravel/questions.hpp"
#include "ravel/report.hpp"
#include "ravel/session.hpp"

namespace ravel {

struct LitmusTest;

// A litmus test alone, where an Input may be of any kind. Copies share it, and any thread may use one.
class Litmus {
 public:
  // `text` is UTF-8 with "\n" line ends. Throws InputError; render() words it for people.
  explicit Litmus(std::string_view text);

  const std::string& name() const;
  const Program& program() const;

  // Whether the outcome passes the test's filter and satisfies its proposition.
  bool satisfies(const Outcome& outcome) const;

  // The block that `ravel run` prints, with `model` as the model's name.
  std::string log(const Exploration& exploration, std::string_view model) const;

 private:
  std::shared_ptr<const LitmusTest> test_;
};

}  // namespace ravel
