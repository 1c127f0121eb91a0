#include "src/explore/input/register_names.hpp"

namespace ravel {

// An instruction set only goes from names to numbers, so this asks it about the usual spellings.
std::vector<std::string> general_register_names(const InstructionSet& isa) {
  constexpr int kMostNumbered = 32;
  std::vector<std::string> spellings = {"sp", "eax", "ebx", "ecx", "edx", "esi", "edi", "ebp", "esp"};
  for (int number = 0; number < kMostNumbered; ++number) {
    for (const char* prefix : {"x", "r"}) spellings.push_back(prefix + std::to_string(number));
  }
  std::vector<std::string> names(isa.register_count());
  for (const std::string& spelling : spellings) {
    const std::optional<RegisterName> found = isa.find_register(spelling);
    if (found && found->number) names[*found->number] = found->canonical;
  }
  return names;
}

}  // namespace ravel
