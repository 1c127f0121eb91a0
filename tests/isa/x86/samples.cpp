// Fills in each row's slots. The names here are written apart from the assembler's, so that each checks the other.
#include "tests/isa/x86/samples.hpp"

#include <fmt/ranges.h>

#include <bit>

namespace ravel::isa::x86 {
namespace {

using Role = Slot::Role;

constexpr std::string_view kConditionNames[] = {"o",  "no", "b",  "c",   "nae", "ae",  "nb", "nc", "e", "z",
                                                "ne", "nz", "be", "na",  "a",   "nbe", "s",  "ns", "p", "pe",
                                                "np", "po", "l",  "nge", "ge",  "nl",  "le", "ng", "g", "nle"};

std::string register_name(unsigned number, unsigned bits) {
  constexpr std::string_view kStems[] = {"ax", "bx", "cx", "dx", "si", "di", "bp", "sp"};
  if (number >= 8) return fmt::format("r{}{}", number, bits == 8 ? "b" : bits == 16 ? "w" : bits == 32 ? "d" : "");
  if (bits == 8) return fmt::format("{}l", kStems[number].substr(0, number < 4 ? 1 : 2));
  return fmt::format("{}{}", bits == 16 ? "" : bits == 32 ? "e" : "r", kStems[number]);
}

bool is_conditional(const Row& row) { return row.mnemonic.find("<cc>") != std::string_view::npos; }

char suffix(unsigned bits) { return "bwlq"[std::countr_zero(bits / 8)]; }

class Writer {
 public:
  Writer(const Row& row, Mode mode, std::mt19937_64& random)
      : row_(row), word_(word_bits(mode)), random_(random), is_legacy_(mode == Mode::k32 || below(3) == 0) {}

  Sample write() && {
    const unsigned sizes = row_.encoding.sizes_in(static_cast<Mode>(word_));
    while (sizes != 0 && (sizes & sample_.bits) == 0) sample_.bits = 8U << below(4);
    const bool is_always_wide = has_slot(row_, [](const Slot& place) { return place.width == Slot::Width::kYmm; });
    said_.is_vex = is_vex(row_.mnemonic) || (has(row_, kHasVex) && below(3) != 0);
    std::string name = has_vectors(row_) || is_x87(row_) ? spell_mnemonic() : name_of(row_);
    if (said_.is_vex && !is_vex(name)) name.insert(0, "v");
    if (is_always_wide || (said_.is_vex && may_be_wide(row_) && below(2) == 0)) said_.vector_bits = 256;
    for (std::size_t i = 0; i < operand_count(row_, said_.is_vex); ++i) add_operand(slot(row_, i, said_.is_vex));
    if (!is_x87(row_)) sample_.lane_bits = said_.lane_bits;

    if (name.ends_with("maskmovdqu")) pin(kDi, kVariable);
    if (name == "xlat") pin(kBx, kVariable);
    if (has(row_, kRepeatable) || name == "leave") {
      for (const Register pointer : {kSi, kDi, kBp}) pin(pointer, kVariable - below(64));
      pin(kCx, below(5));
    }
    if (name.ends_with("div") && below(2) != 0) pin(kDx, name == "div" ? 0 : 0 - Word{below(2)});
    if (is_conditional(row_)) name += kConditionNames[below(std::size(kConditionNames))];
    std::string att_name = name == "pushad" || name == "popad" ? name.substr(0, name.size() - 1) + 'l' : name;
    if (narrow_bits_ != 0) att_name = name.substr(0, 4) + suffix(narrow_bits_);
    if (row_.mnemonic.ends_with("<to>")) name = att_name.substr(0, 4) + 'x';
    if (has(row_, kRepeatable) && name.back() == 'd') att_name.back() = 'l';
    if (sample_.bits != 0 && row_.mnemonic.ends_with('>')) att_name += suffix(sample_.bits);
    if (said_.is_vex && row_.mnemonic.ends_with("<xy>")) att_name += said_.vector_bits == 128 ? 'x' : 'y';
    att_name += x87_suffix_;
    const bool locked = has(row_, kLockable) && memory_position_ == 0 && below(2) == 0;
    const char* const repeat = !has(row_, kRepeatable) || below(3) == 0              ? ""
                               : (name[0] == 'c' || name[1] == 'c') && below(2) == 0 ? "repne "
                                                                                     : "rep ";
    if (name == "enter")
      att_ = {"$0", fmt::format("${}", below(100))};  // In Intel's order, with a frame that is mapped.
    std::ranges::reverse(att_);
    sample_.row = &row_;
    sample_.intel = fmt::format("{}{} {}", locked ? "LOCK; " : repeat, name, fmt::join(intel_, ", "));
    sample_.att = fmt::format("{}{} {}", locked ? "lock " : repeat, att_name, fmt::join(att_, ","));
    return std::move(sample_);
  }

 private:
  unsigned below(std::size_t limit) { return static_cast<unsigned>(random_() % limit); }

  // With any spelling of each suffix, but none of AT&T's sizes.
  std::string spell_mnemonic() {
    std::string_view pattern = row_.mnemonic;
    std::string name;
    for (const std::uint8_t index : row_.suffixes()) {
      name += take_until(pattern, '<');
      take_until(pattern, '>');
      std::string_view spellings = kSuffixes[index].spellings;
      const unsigned choice = spellings[0] == '|' ? 0 : below(std::ranges::count(spellings, '|') + 1);
      for (unsigned n = 0; n < choice; ++n) take_until(spellings, '|');
      name += take_until(spellings, '|');
      kSuffixes[index].set(said_, choice);
    }
    return name += pattern;
  }

  // A gather's three vectors must differ.
  std::string vector_name(const Slot& place) {
    const bool gathers = has_slot(row_, [](const Slot& other) { return other.role == Role::kLanes; });
    const std::size_t number = gathers ? 3 * below(5) + intel_.size() : any_register();
    if (place.role == Role::kLanes) sample_.indices = number;
    return fmt::format("{}mm{}", place.vector_bits_in(said_) == 128 ? 'x' : 'y', number);
  }

  // A small choice makes operands share registers often.
  unsigned any_register() { return below(below(2) == 0 ? 3 : is_legacy_ ? 8 : 16); }

  void add(const std::string& intel, const std::string& att) {
    intel_.push_back(intel);
    att_.push_back(att);
  }

  void add_operand(const Slot& place) {
    unsigned kind = 0;
    while ((place.kinds & kind) == 0 || (kind == Operand::kMemory && memory_position_)) kind = 1U << below(5);
    if (kind == Operand::kVector) {
      const std::string name = vector_name(place);
      return add(name, '%' + name);
    }
    if (kind == Operand::kStack)
      return add("", place.role == Role::kTop ? "%st" : fmt::format("%st({})", 1 + below(3)));
    if (is_x87(row_)) return kind == Operand::kMemory ? add_x87_memory(place) : add("", "%ax");
    if (place.role == Role::kLanes) {
      const unsigned base = any_register();
      const unsigned scale = 1U << below(4);
      pin(base, kVariable);
      return add("", fmt::format("8(%{},%{},{})", register_name(base, 64), vector_name(place), scale));
    }
    unsigned bits = place.role != Role::kFixed ? sample_.bits
                    : kind == Operand::kMemory ? place.memory_bits_in(said_)
                                               : place.register_bits;
    if (place.role == Role::kOwnSize) bits = sample_.bits == 64 ? 64 : 32;
    if (bits == 0) bits = place.role == Role::kFixed ? 128 : 8;
    if (place.role == Role::kNarrow) {
      const unsigned widest = std::min(bits / 2, name_of(row_) == "movzx" ? 16U : 32U);
      bits = narrow_bits_ = row_.stem() == "movsxd" ? 32 : std::max(widest >> below(3), 8U);
    }
    if (kind == Operand::kImmediate) return add_immediate(place.role);
    if (kind == Operand::kMemory) {
      add_memory(bits);
    } else {
      const std::string name = place.role == Role::kCount ? "cl" : data_register(bits, place.role);
      add(name, '%' + name);
    }
    if (place.role == Role::kTarget) att_.back().insert(0, "*");
  }

  void add_x87_memory(const Slot& place) {
    unsigned bits = 0;
    while (place.role == Role::kSizes && (place.memory_bits & bits) == 0) bits = 16U << below(3);
    const bool is_integer = row_.mnemonic[1] == 'i';
    x87_suffix_ = place.memory_bits == 80          ? "t"
                  : bits == 0                      ? ""
                  : bits == (is_integer ? 16 : 32) ? "s"
                  : bits == 64 && is_integer       ? "ll"
                                                   : "l";
    sample_.lane_bits = is_integer ? 0 : bits;
    add_memory(128);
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
    if (row_.stem() == "push") sample_.bits = word_;  // Intel syntax cannot say otherwise.
    const bool is_wide = has(row_, kWideImmediate) && !memory_position_;
    // Unicorn sign-extends the operand of RET, unlike the manual.
    const unsigned bits = role == Role::kPopped ? 15
                          : role != Role::kData ? 8
                                                : std::min(sample_.bits, is_wide ? 64U : 32U);
    if (bits >= 32 && below(8) == 0) return add("OFFSET x+4", "$x+4");
    const Word raw = role == Role::kFixed && below(2) == 0   ? below(20)
                     : role == Role::kCount && below(2) == 0 ? below(3)
                                                             : edgy_word(random_);
    const bool is_signed = role == Role::kData && (sample_.bits == 64 || below(2) == 0);
    const Word value = is_signed ? sign_extend(raw, bits) : zero_extend(raw, bits);
    sample_.count = value;
    const std::string text = is_signed ? std::to_string(static_cast<std::int64_t>(value)) : fmt::format("{:#x}", value);
    add(below(2) == 0 ? text : '$' + text, '$' + text);
  }

  void pin(unsigned number, Word value) { sample_.pinned.emplace(sample_.pinned.begin(), number, value); }

  void add_memory(unsigned bits) {
    constexpr std::string_view kSizes[] = {"BYTE", "word", "DWORD", "qword", "XMMWORD", "ymmword"};
    memory_position_ = intel_.size();
    const unsigned address_bits = below(4) == 0 ? 32 : word_;
    const Word rubbish = address_bits == 32 ? random_() << 32 : 0;
    const bool has_base = below(4) != 0;
    const bool has_symbol = !has_base || below(4) == 0;
    const int displacement = below(2) == 0 || bits >= 128 ? 0 : static_cast<int>(below(65)) - 32;
    const unsigned base = any_register();
    const unsigned index = any_register();
    const unsigned scale = 1U << below(4);
    const Word steps = index != base && index != kSp && (has_base || bits < 128) && below(2) == 0
                           ? (has_base ? random_() | 1 : Word{below(4)} - 4)
                           : 0;

    sample_.address = kVariable + displacement + (has_base ? 0 : steps * scale);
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
        !parts.empty()                       ? outside + '(' + parts + ')'
        : below(2) == 0 && sample_.bits != 0 ? outside
                                             : '(' + outside + ')');
  }

  const Row& row_;
  unsigned word_;
  std::mt19937_64& random_;
  bool is_legacy_;  // It uses only the registers of 32-bit mode, which go with AH.
  Sample sample_;
  Statement said_;  // What the mnemonic and the size of the vectors say.
  std::vector<std::string> intel_;
  std::vector<std::string> att_;
  std::optional<std::size_t> memory_position_;
  unsigned narrow_bits_ = 0;
  std::string_view x87_suffix_;
};

}  // namespace

Code steps_of(std::string_view text, Mode mode, Address next, Address label) {
  TestScope scope(kRegisterCount, kVariable, label);
  const InstructionSet& isa = *instruction_sets().last(2)[mode == Mode::k32 ? 0 : 1]->with_syntax(
      text.find('%') == std::string_view::npos ? "intel" : "att");
  return assemble_steps(isa, text, scope, next - isa.instruction_size());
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

Word edgy_lanes(std::mt19937_64& random) {
  constexpr Word kBytes[] = {0, 1, 'a', 'a', 'b', 0x7f, 0x80, 0xff};
  const Word lowest = random() % 2;
  Word word = 0;
  for (int i = 0; i < 8; ++i) word = word << 8 | kBytes[lowest + random() % (std::size(kBytes) - lowest)];
  return word;
}

Word edgy_floats(unsigned bits, std::mt19937_64& random) {
  const unsigned fraction_bits = bits == 16 ? 10 : bits == 32 ? 23 : 52;
  const Word most = bits_below(bits - 1 - fraction_bits);
  Word word = 0;
  for (unsigned position = 0; position < 64; position += bits) {
    const Word exponents[] = {
        0, 1, most, most - 1, most / 2, most / 2 + random() % 8 - 2, most / 2 + random() % 66, random()};
    const Word fractions[] = {0, 1, ~Word{0}, random() << (fraction_bits - 3), random(), random()};
    const Word exponent = exponents[random() % std::size(exponents)] & most;
    const Word fraction = zero_extend(fractions[random() % std::size(fractions)], fraction_bits);
    word |= (random() % 2 << (bits - 1) | exponent << fraction_bits | fraction) << position;
  }
  return word;
}

std::array<Word, 2> edgy_extended(std::mt19937_64& random) {
  constexpr Word kOne = 0x3fff;
  const Word exponents[] = {0,
                            1,
                            0x7fff,
                            0x7ffe,
                            kOne,
                            kOne + random() % 8 - 2,
                            kOne + random() % 70,
                            kOne - 1022 - random() % 60,
                            kOne + 127,
                            random()};
  const Word fractions[] = {0, 1, ~Word{0}, random() << 58, random() << 39, random(), random()};
  const Word exponent = exponents[random() % std::size(exponents)] & 0x7fff;
  const Word integer_bit = (exponent != 0) != (random() % 32 == 0) ? bit(63) : 0;
  return {integer_bit | zero_extend(fractions[random() % std::size(fractions)], 63), exponent | random() % 2 << 15};
}

std::vector<Sample> make_samples(Mode mode, std::size_t per_row, std::mt19937_64& random) {
  std::vector<Sample> samples;
  for (const Row* each : X86::table().rows()) {
    const Row& row = *each;
    const bool needs_64 = row.syntax.find("r64") != std::string_view::npos;
    if (mode == Mode::k32 ? has(row, kOnly64) || has(row, kOnlyCompiled) || needs_64 : has(row, kOnly32)) continue;
    const std::size_t count = operand_count(row) == 0 && !is_x87(row) ? 8 : is_conditional(row) ? 4 * per_row : per_row;
    for (std::size_t i = 0; i < count; ++i) samples.push_back(Writer(row, mode, random).write());
  }
  return samples;
}

}  // namespace ravel::isa::x86
