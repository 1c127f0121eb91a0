// Words of memory as instructions, for a program that changes its own code.
#include <fmt/core.h>

#include <algorithm>

#include "isa/aarch64/aarch64.hpp"
#include "isa/aarch64/statement.hpp"
#include "isa/common/ascii.hpp"

namespace ravel::isa::aarch64 {
namespace {

struct WordPattern {
  std::uint32_t mask;
  std::uint32_t bits;

  bool matches(std::uint32_t word) const { return (word & mask) == bits; }
};

// Arm ARM, "Concurrent modification and execution of instructions".
constexpr WordPattern kConcurrentlyModifiable[] = {
    {0x7c000000, 0x14000000},  // B and BL
    {0xffffffff, 0xd503201f},  // NOP
    {0xfffff0ff, 0xd50330df},  // ISB
    {0xffe0001f, 0xd4200000},  // BRK
    {0xffe0001f, 0xd4000001},  // SVC
    {0xffe0001e, 0xd4000002},  // HVC and SMC
};

constexpr WordPattern kConditionalBranch = {0xff000010, 0x54000000};
constexpr std::uint32_t kConditionBits = 0xf;

class WordDecoder final : public Decoder {
 public:
  WordDecoder(bool idc, bool dic) : cache_type_{idc, dic} {}

  Instruction decode(std::uint32_t word, Address address) const override {
    Instruction instruction{.address = address, .size = kInstructionSize};
    try {
      if (const std::optional<Statement> statement = aarch64::decode(word, address)) {
        instruction.ops = lower(*statement, {}, cache_type_);
        return instruction;
      }
    } catch (const InputError&) {
      // It is unpredictable, so it is no instruction either.
    }
    instruction.trap = std::make_shared<Trap>(
        Trap{Trap::Kind::kUnsupported,
             fmt::format("the word {:#010x} can be stored here, at address {:#x}, and then executed, but it is no "
                         "instruction that ravel supports",
                         word, address)});
    return instruction;
  }

  bool is_concurrently_modifiable(std::uint32_t word) const override {
    return std::ranges::any_of(kConcurrentlyModifiable, [&](WordPattern pattern) { return pattern.matches(word); });
  }

  std::optional<std::uint32_t> mix_branches(std::uint32_t condition, std::uint32_t target) const override {
    if (!kConditionalBranch.matches(condition) || !kConditionalBranch.matches(target)) return std::nullopt;
    return (condition & kConditionBits) | (target & ~kConditionBits);
  }

  std::string disassemble(std::uint32_t word, Address address) const override {
    std::string text = aarch64::disassemble(word, address).value_or("");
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
