// Looks up registers by name.
#include "isa/x86/registers.hpp"

#include <algorithm>
#include <array>

#include "isa/common/ascii.hpp"
#include "isa/common/diagnose.hpp"

namespace ravel::isa::x86 {
namespace {

// Sixteen names each of 64, 32, 16 and 8 bits, then the high bytes. Whole registers are spelled as in herd7's logs.
// clang-format off
constexpr std::string_view kNames[] = {
    "rax", "rbx", "rcx", "rdx", "rsi", "rdi", "rbp", "rsp",
    "r8", "r9", "r10", "r11", "r12", "r13", "r14", "r15",
    "EAX", "EBX", "ECX", "EDX", "ESI", "EDI", "EBP", "ESP",
    "r8d", "r9d", "r10d", "r11d", "r12d", "r13d", "r14d", "r15d",
    "ax", "bx", "cx", "dx", "si", "di", "bp", "sp",
    "r8w", "r9w", "r10w", "r11w", "r12w", "r13w", "r14w", "r15w",
    "al", "bl", "cl", "dl", "sil", "dil", "bpl", "spl",
    "r8b", "r9b", "r10b", "r11b", "r12b", "r13b", "r14b", "r15b",
    "ah", "bh", "ch", "dh"};
// clang-format on
constexpr unsigned kNamesPerSize = 16;

// A short name as a number, the same for any letter case. Longer names all give a number that no short one does.
constexpr Word pack(std::string_view name) {
  if (name.size() > sizeof(Word)) return ' ';
  Word packed = 0;
  for (const char c : name) packed = packed << 8 | static_cast<unsigned char>(to_lower(c));
  return packed;
}

constexpr auto kPackedNames = [] {
  std::array<Word, std::size(kNames)> packed{};
  std::ranges::transform(kNames, packed.begin(), pack);
  return packed;
}();

constexpr std::string_view kVectorReason =
    "the vectors are XMM0 to XMM15 and YMM0 to YMM15, or half of them in 32-bit mode";
constexpr std::string_view kSystemReason =
    "segment and system registers are out of scope, but for FS in a 64-bit address";

constexpr Refusal kRefusedStems[] = {{kVectorReason, "xmm ymm zmm mm st"},
                                     {kSystemReason, "cr dr"}};  // Before a number.
constexpr Refusal kRefusedNames[] = {
    {kVectorReason, "st"},
    {kSystemReason, "cs ds es fs gs ss"},
    {"it works only beside a symbol in a 64-bit address, as in x(%rip) or [rip+x]", "rip eip"},
};

}  // namespace

std::optional<GeneralRegister> find_general_register(std::string_view name) {
  if (name.size() < 2) return std::nullopt;  // Most variables.
  const auto index = static_cast<unsigned>(std::ranges::find(kPackedNames, pack(name)) - kPackedNames.begin());
  if (index == kPackedNames.size()) return std::nullopt;
  const unsigned group = index / kNamesPerSize;
  return GeneralRegister{static_cast<Register>(index % kNamesPerSize), std::max(64U >> group, 8U), group == 4};
}

std::string_view why_register_is_unsupported(std::string_view name) {
  const std::string_view stem = name.substr(0, name.find_last_not_of("0123456789") + 1);
  const Refusal* const refusal =
      stem.size() == name.size() ? find_refusal(kRefusedNames, name) : find_refusal(kRefusedStems, stem);
  return refusal != nullptr ? refusal->reason : std::string_view();
}

std::string_view canonical_name(Register number, Mode mode) {
  return kNames[mode == Mode::k64 ? number : kNamesPerSize + number];
}

}  // namespace ravel::isa::x86
