// Every spelling of every row's mnemonic, in a hash table.
//
// A row's mnemonic may end in suffixes that set fields, so one row stands for LDADD, LDADDA, LDADDLB and the rest.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "isa/aarch64/row.hpp"

namespace ravel::isa::aarch64 {

// A row, and the fields that one spelling of its mnemonic sets.
struct Form {
  std::uint64_t key = 0;
  const Row* row = nullptr;
  const Form* next = nullptr;  // The next form with this spelling, in the table's order.
  std::uint8_t wide = kUnset;
  std::uint8_t size = kUnset;
  std::uint8_t acquire = 0;
  std::uint8_t release = 0;
  std::uint8_t cond = kAl;
};

// In any letter case. Null if no row is spelled so.
const Form* first_form(std::string_view mnemonic);

// Sets the width and the access size where a decoded word only implies them.
void complete_decoded_size(const Row& row, Fields& fields);

std::string print_mnemonic(const Row& row, const Fields& fields);

}  // namespace ravel::isa::aarch64
