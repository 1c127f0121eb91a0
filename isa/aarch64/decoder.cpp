// Words of memory as instructions, for a program that changes its own code.
#include <fmt/core.h>

#include <algorithm>
#include <bit>

#include "isa/aarch64/aarch64.hpp"
#include "isa/common/ascii.hpp"

namespace ravel::isa::aarch64 {
namespace {

// Arm ARM, "Concurrent modification and execution of instructions".
constexpr Pattern kConcurrentlyModifiable[] = {
    "x 00101 iiiiiiiiiiiiiiiiiiiiiiiiii",        // B and BL
    "1101010100 0 00 011 0010 0000 000 11111",   // NOP
    "1101010100 0 00 011 0011 pppp 1 10 11111",  // ISB
    "11010100 001 iiiiiiiiiiiiiiii 000 00",      // BRK
    "11010100 000 iiiiiiiiiiiiiiii 000 01",      // SVC
    "11010100 000 iiiiiiiiiiiiiiii 000 1x",      // HVC and SMC
};

constexpr Pattern kConditionalBranch = "0101010 0 iiiiiiiiiiiiiiiiiii 0 cccc";
constexpr std::uint32_t kConditionBits = 0xf;

class WordDecoder final : public Decoder {
 public:
  WordDecoder(bool idc, bool dic) : cache_type_{idc, dic} {}

  Instruction decode(std::uint32_t word, Address address) const override {
    std::vector<Instruction> code;
    StepList out{code, address, kInstructionSize, {}, cache_type_};
    const auto bytes = std::bit_cast<std::array<std::uint8_t, kInstructionSize>>(word);
    instruction_set_of(Architecture::kAArch64).decode(bytes, address, out);
    // The thread may lack the upper registers, and a stored word has room for one step.
    if (code[0].trap || out.uses_upper_registers) {
      out.refuse(
          fmt::format("the word {:#010x} can be stored here, at address {:#x}, and then executed, but it is no "
                      "instruction that ravel supports{}",
                      word, address, code[0].trap ? "" : " in code that changes"));
    }
    return std::move(code[0]);
  }

  bool is_concurrently_modifiable(std::uint32_t word) const override {
    return std::ranges::any_of(kConcurrentlyModifiable, [&](const Pattern& pattern) { return pattern.matches(word); });
  }

  std::optional<std::uint32_t> mix_branches(std::uint32_t condition, std::uint32_t target) const override {
    if (!kConditionalBranch.matches(condition) || !kConditionalBranch.matches(target)) return std::nullopt;
    return (condition & kConditionBits) | (target & ~kConditionBits);
  }

  std::string disassemble(std::uint32_t word, Address address) const override {
    std::string text = isa::disassemble<AArch64>(word, address).value_or("");
    for (std::size_t n = 0; n < text.size(); ++n) {
      const bool is_hex_mark = n > 0 && text[n] == 'x' && text[n - 1] == '0';
      if (!is_hex_mark) text[n] = to_upper(text[n]);
    }
    for (std::size_t comma = 0; (comma = text.find(", ")) != std::string::npos;) text.erase(comma + 1, 1);
    return text;
  }

 private:
  CacheType cache_type_;
};

}  // namespace

const Decoder& decoder(CacheType cache_type) {
  static const std::array<WordDecoder, 3> kDecoders = {{{false, false}, {true, false}, {true, true}}};
  return kDecoders[cache_type.dic ? 2 : cache_type.idc ? 1 : 0];
}

}  // namespace ravel::isa::aarch64
