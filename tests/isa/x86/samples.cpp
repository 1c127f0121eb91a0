// Fills in each row's slots. The names here are written apart from the assembler's, so that each checks the other.
#include "tests/isa/x86/samples.hpp"

#include <fmt/format.h>

#include <bit>

namespace ravel::isa::x86 {
namespace {

using Role = Slot::Role;

constexpr std::string_view kConditions[] = {"o",  "no", "b",  "c",   "nae", "ae",  "nb", "nc", "e", "z",
                                            "ne", "nz", "be", "na",  "a",   "nbe", "s",  "ns", "p", "pe",
                                            "np", "po", "l",  "nge", "ge",  "nl",  "le", "ng", "g", "nle"};

std::string register_name(unsigned number, unsigned bits) {
  constexpr std::string_view kStems[] = {"ax", "bx", "cx", "dx", "si", "di", "bp", "sp"};
  if (number >= 8) return fmt::format("r{}{}", number, bits == 8 ? "b" : bits == 16 ? "w" : bits == 32 ? "d" : "");
  if (bits == 8) return fmt::format("{}l", kStems[number].substr(0, number < 4 ? 1 : 2));
  return fmt::format("{}{}", bits == 16 ? "" : bits == 32 ? "e" : "r", kStems[number]);
}

char suffix(unsigned bits) { return "bwlq"[std::countr_zero(bits / 8)]; }

class TestScope final : public AssemblyScope {
 public:
  explicit TestScope(Address label) : label_(label) {}

  std::optional<Address> find_symbol(std::string_view name) override {
    if (name == "target") return label_;
    return name == "x" ? std::optional(kVariable) : std::nullopt;
  }
  Register symbolic_register(std::string_view, SourceSpan) override { return kRegisterCount; }

 private:
  Address label_;
};

class Writer {
 public:
  Writer(const Row& row, Mode mode, std::mt19937_64& random)
      : row_(row), word_(word_bits(mode)), random_(random), is_legacy_(mode == Mode::k32 || below(3) == 0) {}

  Sample write() && {
    const unsigned sizes = (row_.sizes | ((row_.sizes & kWordSize) != 0 ? word_ : 0)) & (2 * word_ - 8);
    while (sizes != 0 && (sizes & sample_.bits) == 0) sample_.bits = 8U << below(4);
    for (std::size_t i = 0; i < row_.operand_count(); ++i) add_operand(*row_.slots[i]);

    std::string name(row_.mnemonic);
    if ((row_.traits & kConditional) != 0) name += kConditions[below(std::size(kConditions))];
    std::string att_name = name == "pushad" || name == "popad" ? name.substr(0, name.size() - 1) + 'l' : name;
    if (narrow_bits_ != 0) att_name = name.substr(0, 4) + suffix(narrow_bits_);
    if (sample_.bits != 0) att_name += suffix(sample_.bits);
    const bool locked = (row_.traits & kLockable) != 0 && memory_position_ == 0 && below(2) == 0;
    std::ranges::reverse(att_);
    sample_.row = &row_;
    sample_.intel = fmt::format("{}{} {}", locked ? "LOCK; " : "", name, fmt::join(intel_, ", "));
    sample_.att = fmt::format("{}{} {}", locked ? "lock " : "", att_name, fmt::join(att_, ","));
    return std::move(sample_);
  }

 private:
  unsigned below(std::size_t limit) { return static_cast<unsigned>(random_() % limit); }

  // A small choice makes operands share registers often.
  unsigned any_register() { return below(below(2) == 0 ? 3 : is_legacy_ ? 8 : 16); }

  void add(const std::string& intel, const std::string& att) {
    intel_.push_back(intel);
    att_.push_back(att);
  }

  void add_operand(const Slot& slot) {
    unsigned kind = 0;
    while ((slot.kinds & kind) == 0 || (kind == Operand::kMemory && memory_position_)) kind = 1U << below(3);
    unsigned bits = sample_.bits;
    if (slot.role == Role::kNarrow) {
      const unsigned widest = std::min(bits / 2, row_.mnemonic == "movzx" ? 16U : 32U);
      bits = narrow_bits_ = row_.mnemonic == "movsxd" ? 32 : std::max(widest >> below(3), 8U);
    }
    if (kind == Operand::kImmediate) return add_immediate(slot.role);
    if (kind == Operand::kMemory) {
      add_memory(bits);
    } else {
      const std::string name = slot.role == Role::kCount ? "cl" : data_register(bits, slot.role);
      add(name, '%' + name);
    }
    if (slot.role == Role::kTarget) att_.back().insert(0, "*");
  }

  std::string data_register(unsigned bits, Role role) {
    const unsigned number = any_register();
    if (role == Role::kBit && memory_position_ && below(8) != 0) pin(number, Word{below(1024)} - 512);
    if (bits != 8 || !is_legacy_ || sample_.bits == 64) return register_name(number, bits);
    return {"abcd"[number % 4], "lh"[below(2)]};
  }

  void add_immediate(Role role) {
    if (role == Role::kTarget) {
      sample_.bits = 0;  // GNU as takes no suffix on a direct jump.
      return add("target", "target");
    }
    if (row_.mnemonic == "push") sample_.bits = word_;  // Intel syntax cannot say otherwise.
    const bool is_wide = (row_.traits & kWideImmediate) != 0 && !memory_position_;
    // Unicorn sign-extends the operand of RET, unlike the manual.
    const unsigned bits = role == Role::kPopped ? 15
                          : role != Role::kData ? 8
                                                : std::min(sample_.bits, is_wide ? 64U : 32U);
    if (bits >= 32 && below(8) == 0) return add("OFFSET x+4", "$x+4");
    const Word raw = role == Role::kCount && below(2) == 0 ? below(3) : edgy_word(random_);
    const bool is_signed = role == Role::kData && (sample_.bits == 64 || below(2) == 0);
    const Word value = is_signed ? sign_extend(raw, bits) : zero_extend(raw, bits);
    sample_.count = value;
    const std::string text = is_signed ? std::to_string(static_cast<std::int64_t>(value)) : fmt::format("{:#x}", value);
    add(below(2) == 0 ? text : '$' + text, '$' + text);
  }

  void pin(unsigned number, Word value) { sample_.pinned.emplace(sample_.pinned.begin(), number, value); }

  void add_memory(unsigned bits) {
    constexpr std::string_view kSizes[] = {"BYTE", "word", "DWORD", "qword"};
    memory_position_ = intel_.size();
    const unsigned address_bits = below(4) == 0 ? 32 : word_;
    const Word rubbish = address_bits == 32 ? random_() << 32 : 0;
    const bool has_base = below(4) != 0;
    const bool has_symbol = !has_base || below(4) == 0;
    const int displacement = below(2) == 0 ? 0 : static_cast<int>(below(65)) - 32;
    const unsigned base = any_register();
    const unsigned index = any_register();
    const unsigned scale = 1U << below(4);
    const Word steps =
        index != base && index != kSp && below(2) == 0 ? (has_base ? random_() | 1 : Word{below(4)} - 4) : 0;

    std::vector<std::string> terms;
    std::string parts;
    if (has_base) {
      pin(base, (has_symbol ? 0 : kVariable) - steps * scale + rubbish);
      terms.push_back(register_name(base, address_bits));
      parts = '%' + terms.back();
    }
    if (steps != 0) {
      pin(index, steps + rubbish);
      const std::string name = register_name(index, address_bits);
      terms.push_back(below(2) == 0 ? fmt::format("{}*{}", name, scale) : fmt::format("{} * {}", scale, name));
      parts += fmt::format(",%{},{}", name, scale);
    }
    if (terms.empty() && word_ == 64 && below(2) == 0) {
      terms.emplace_back("rip");
      parts = "%rip";
    }
    if (has_symbol) terms.emplace_back("x");
    const std::string offset = displacement == 0 ? "" : fmt::format("{:+}", displacement);
    const std::string outside = has_symbol ? "x" + offset : offset.substr(displacement > 0 ? 1 : 0);
    add(fmt::format("{} PTR [{}{}]", kSizes[std::countr_zero(bits / 8)], fmt::join(terms, below(2) == 0 ? "+" : " + "),
                    offset),
        !parts.empty()  ? outside + '(' + parts + ')'
        : below(2) == 0 ? outside
                        : '(' + outside + ')');
  }

  const Row& row_;
  unsigned word_;
  std::mt19937_64& random_;
  bool is_legacy_;  // It uses only the registers of 32-bit mode, which go with AH.
  Sample sample_;
  std::vector<std::string> intel_;
  std::vector<std::string> att_;
  std::optional<std::size_t> memory_position_;
  unsigned narrow_bits_ = 0;
};

}  // namespace

MicroOps assemble(std::string_view text, Mode mode, Address next, Address label) {
  TestScope scope(label);
  const Syntax syntax = text.find('%') == std::string_view::npos ? Syntax::kIntel : Syntax::kAtt;
  return lower(parse(text, 0, mode, syntax, scope), next);
}

Word edgy_word(std::mt19937_64& random) {
  const Word style = random() % 4;
  if (style == 0) return random();
  const Word nudge = random() % 5 - 2;
  if (style == 1) return nudge;
  const unsigned bits = 8U << random() % 4;
  const Word above = style == 2 && bits < 64 ? random() << bits : 0;
  return above + (random() % 2 << (bits - 1)) + nudge;
}

std::vector<Sample> make_samples(Mode mode, std::size_t per_row, std::mt19937_64& random) {
  std::vector<Sample> samples;
  for (const Row& row : table()) {
    if ((row.traits & (mode == Mode::k32 ? kOnly64 : kOnly32)) != 0) continue;
    const std::size_t count = row.operand_count() == 0 ? 2 : (row.traits & kConditional) != 0 ? 4 * per_row : per_row;
    for (std::size_t i = 0; i < count; ++i) samples.push_back(Writer(row, mode, random).write());
  }
  return samples;
}

}  // namespace ravel::isa::x86
