// An execution as the papers draw it: a column of accesses for each thread, and labelled arrows between them.
// Barriers become labels of program order, and an initial write becomes a dot beside each read of it.
#pragma once

#include <span>
#include <string>
#include <vector>

#include "ravel/execution.hpp"
#include "ravel/names.hpp"

namespace ravel {

struct Drawing {
  struct Node {
    std::size_t column = 0;
    std::size_t row = 0;
    std::string label;   // "a: W x=1".
    std::string detail;  // The instruction.
    bool reads_initial = false;
    bool is_pending = false;  // A write that has not left its thread.
  };

  struct Arrow {
    std::size_t from = 0;  // Indices of nodes.
    std::size_t to = 0;
    std::string label;
    std::string_view kind;  // "po", "rf", "co", "fr", "dependency" or "barrier".
    bool is_in_cycle = false;
  };

  std::string title;
  std::vector<std::string> columns;
  std::vector<Node> nodes;
  std::vector<Arrow> arrows;
};

// "W x=1", "R.acq y=0" or "DMB.SY".
std::string describe(const Event& event, const Names& names);

// "a" to "z", and then "aa".
std::string letter_of(std::size_t event);
// The letter of each event, or "" if a drawing leaves it out.
std::vector<std::string> letters_of(const Execution& execution, std::span<const Edge> cycle = {});

// All but the accesses to bytes that no other thread touches, or that no thread writes.
std::vector<bool> shared_events(const Execution& execution);
Execution shared_part(const Execution& execution);

Drawing draw(std::string title, const Execution& execution, const Names& names, std::span<const Edge> cycle = {});

std::string_view colour_of(const Drawing::Arrow& arrow);

}  // namespace ravel
