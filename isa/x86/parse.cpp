// Turns text into a statement: settles the syntax, picks the row, and settles the operand size.
//
// The two syntaxes put operands in opposite orders, so text that could be read either way is an error.
#include <fmt/ranges.h>

#include <bit>
#include <vector>

#include "isa/common/ascii.hpp"
#include "isa/common/diagnose.hpp"
#include "isa/x86/operands.hpp"

namespace ravel::isa::x86 {
namespace {

using Bare = WrittenOperand::Bare;
using Role = Slot::Role;

constexpr std::string_view kPrefixes[] = {"lock", "rep"};

class Parser {
 public:
  Parser(std::string_view text, std::uint32_t offset, Mode mode, Syntax syntax, AssemblyScope& scope)
      : tokens_(text, offset, scope), mode_(mode), syntax_(syntax) {
    // Tokens stops at a limit.
    const Token& end = tokens_.all().back();
    if (end.text.data() != text.data() + text.size()) fail(tokens_, end, "this instruction is too long; simplify it");
  }

  Statement parse() && {
    parse_mnemonic();
    const Row& first = X86::table().row(forms_[0]);
    operands_ = parse_operands(tokens_, mode_, operand_count(first) != 0 && slot(first, 0).role == Role::kTarget);
    pick_row([](const Row&) { return true; });
    is_att_ = is_att();
    if (is_att_) std::ranges::reverse(operands_.list);
    if (statement_.row == nullptr) fail(tokens_, name_, "wrong number of operands; {}", forms());
    if (!takes_kinds(row())) pick_row([&](const Row& other) { return takes_kinds(other); });
    for (std::size_t i = 0; i < operands_.list.size(); ++i) settle_kind(operands_.list[i], slot(row(), i, is_vex_));
    check_memory();
    settle_size();
    settle_vector_size();
    for (std::size_t i = 0; i < operands_.list.size(); ++i) {
      settle_operand_size(operands_.list[i], slot(row(), i, is_vex_));
      statement_.operands.push_back(operands_.list[i]);
    }
    check_high_bytes();
    check_syntax();
    set_first_source_apart(statement_);
    return std::move(statement_);
  }

 private:
  const Row& row() const { return *statement_.row; }

  void parse_mnemonic() {
    prefix_ = tokens_.keyword(kPrefixes);
    if (prefix_) {
      tokens_.advance();
      tokens_.accept(';');
      if (tokens_.peek().kind == Token::Kind::kEnd) {
        fail(tokens_, tokens_.all()[0], "expected an instruction beside this prefix, as in 'LOCK INC [x]'");
      }
    }
    name_ = tokens_.peek();
    is_vex_ = is_vex(name_.text);
    for (const Form form : forms_of(name_.text)) {
      if (!has(X86::table().row(form), kOnlyCompiled)) forms_.push_back(form);
    }
    if (forms_.empty()) fail(tokens_, name_, "{}", unknown_mnemonic(name_, X86::kVocabulary));
    const bool is_32 = mode_ == Mode::k32;
    if (has(X86::table().row(forms_[0]), is_32 ? kOnly64 : kOnly32)) {
      fail(tokens_, name_, "{} is {}-bit only; start the test with {}", quoted(name_), is_32 ? 64 : 32,
           is_32 ? "X86_64" : "X86");
    }
    tokens_.advance();
  }

  // herd7 writes $ in Intel's order too, suffixes in Intel's order on X86, and brackets in AT&T's on X86_64.
  bool is_att() const {
    const auto& list = operands_.list;
    const bool has_suffix = statement_.bits != 0;
    auto [intel, att, bracket] = operands_.spelling;
    if (att == nullptr && list.size() > 1 && list[0].text.text.starts_with('$')) att = &list[0].text;
    if (intel == nullptr && (!has_suffix || att == nullptr)) intel = bracket;
    if (att == nullptr && has_suffix && list.size() > 1 && mode_ == Mode::k64) att = &name_;
    if (att == nullptr && statement_.narrow_bits != 0) att = &name_;
    if (intel != nullptr && att != nullptr) {
      fail(tokens_, intel->text.data() > att->text.data() ? *intel : *att,
           "{} is Intel syntax but {} is AT&T; write either 'MOV EAX,[x]' or 'movl (x),%eax'", quoted(*intel),
           quoted(*att));
    }
    if (intel != nullptr || att != nullptr) return att != nullptr;
    if (list.size() < 2) return has_suffix;
    // Only Intel's order ends in an immediate.
    if (list.back().kind == Operand::kImmediate && list.back().bare != Bare::kSymbol) return false;
    fail(tokens_, name_, "nothing says whether these operands are in Intel's order or AT&T's; use a real register");
  }

  // A name such as MOVQ or MOVSD is a vector instruction only if it has a vector.
  bool is_meant(const Row& candidate) const {
    return forms_.size() == 1 ||
           has_vectors(X86::table().row(forms_.front())) == has_vectors(X86::table().row(forms_.back())) ||
           has_vectors(candidate) == (std::ranges::count(operands_.list, Operand::kVector, &Operand::kind) != 0);
  }

  bool takes_kinds(const Row& candidate) const {
    for (std::size_t i = 0; i < operands_.list.size(); ++i) {
      const WrittenOperand& operand = operands_.list[i];
      if ((slot(candidate, i, is_vex_).kinds &
           (operand.bare == Bare::kSymbol ? kMem | kImm : unsigned{operand.kind})) == 0)
        return false;
      if (operand.kind == Operand::kVector && operand.bits == 256 && !may_be_wide(candidate)) return false;
    }
    return true;
  }

  // The first with this many operands that `suits`, if there is one.
  void pick_row(const auto& suits) {
    for (const Form form : forms_) {
      const Row& candidate = X86::table().row(form);
      if (operand_count(candidate, is_vex_) != operands_.list.size() || !is_meant(candidate) || !suits(candidate))
        continue;
      statement_ = start_statement(form, is_vex_);
      statement_.mode = mode_;
      statement_.locked = prefix_ == 0;
      statement_.repeats = prefix_ == 1;
      return;
    }
  }

  std::string forms() const {
    std::vector<std::string> syntaxes;
    for (const Form form : forms_) {
      const Row& candidate = X86::table().row(form);
      std::vector<std::string_view> names;
      for (std::size_t i = 0; i < operand_count(candidate, is_vex_); ++i)
        names.push_back(slot(candidate, i, is_vex_).name);
      if (is_att_) std::ranges::reverse(names);
      if (is_meant(candidate)) syntaxes.push_back(fmt::format("{}", fmt::join(names, ", ")));
    }
    return list_forms(name_.text, syntaxes);
  }

  void settle_target(const WrittenOperand& operand) const {
    if (operand.kind == Operand::kImmediate) {
      // Offsets would count the bytes of an encoding.
      if (operand.bare != Bare::kSymbol ||
          std::ranges::any_of(operand.text.text, [](char c) { return c == '+' || c == '-'; })) {
        fail(tokens_, operand.text, "expected a label, not {}", quoted(operand.text));
      }
    } else if (is_att_ && !operand.starred) {
      fail(tokens_, operand.text, "expected a label, or '*' before an indirect target, as in 'jmp *%rax'");
    }
  }

  void settle_kind(WrittenOperand& operand, const Slot& place) const {
    if (place.role == Role::kTarget) {
      settle_target(operand);
    } else if (operand.starred) {
      fail(tokens_, operand.text, "'*' marks only the target of a jump or call; remove it");
    } else if (operand.bare == Bare::kSymbol && is_att_) {
      operand.kind = Operand::kMemory;
      operand.address_bits = word_bits(mode_);
    } else if (operand.bare == Bare::kSymbol) {
      fail(tokens_, operand.text,
           "{} is not a register; write '[x]' for a variable's value or 'OFFSET x' for its address",
           quoted(operand.text));
    } else if (operand.bare == Bare::kNumber && is_att_) {
      fail(tokens_, operand.text, "{} is ambiguous; write '$1' for a number or '(1)' for memory", quoted(operand.text));
    }
    const bool is_wrong_count = place.role == Role::kCount && operand.kind == Operand::kRegister &&
                                (operand.number != kCx || operand.bits != 8 || operand.is_high_byte);
    if ((place.kinds & operand.kind) == 0 || is_wrong_count) {
      fail(tokens_, operand.text, "expected {}, not {}; {}", place.name, quoted(operand.text), forms());
    }
  }

  void check_memory() const {
    bool has_memory = false;
    bool writes_memory = false;
    for (std::size_t i = 0; i < operands_.list.size(); ++i) {
      const WrittenOperand& operand = operands_.list[i];
      if (operand.kind != Operand::kMemory) continue;
      if (has_memory) fail(tokens_, operand.text, "only one operand may be memory; go through a register");
      has_memory = true;
      writes_memory = &slot(row(), i, is_vex_) == &slot(row(), 0);  // Either operand of XCHG.
    }
    if (statement_.repeats && !has(row(), kRepeatable))
      fail(tokens_, name_, "{} takes no REP prefix; MOVS and STOS do", quoted(name_));
    if (!statement_.locked) return;
    if (!has(row(), kLockable)) {
      fail(tokens_, name_,
           "{} takes no LOCK prefix; ADC, ADD, AND, BTC, BTR, BTS, CMPXCHG, CMPXCHG8B, CMPXCHG16B, DEC, INC, NEG, NOT, "
           "OR, SBB, "
           "SUB, XADD, "
           "XCHG and XOR do",
           quoted(name_));
    }
    if (!writes_memory) fail(tokens_, tokens_.all()[0], "LOCK needs a destination in memory");
  }

  void settle_size() {
    unsigned& bits = statement_.bits;
    const Token* origin = &name_;
    for (std::size_t i = 0; i < operands_.list.size(); ++i) {
      const WrittenOperand& operand = operands_.list[i];
      const Role role = slot(row(), i, is_vex_).role;
      if (operand.bits == 0 || (role != Role::kData && role != Role::kBit && role != Role::kTarget)) continue;
      if (bits != 0 && bits != operand.bits) {
        fail(tokens_, operand.text, "{} has {} bits but {} has {}; expected the same size", quoted(operand.text),
             operand.bits, quoted(*origin), bits);
      }
      bits = operand.bits;
      origin = &operand.text;
    }
    if (row().encoding.sizes == kUnsized) return;

    const unsigned word = word_bits(mode_);
    const bool is_word_sized = (row().encoding.sizes & kWordSize) != 0;
    const unsigned sizes = row().encoding.sizes_in(mode_);
    if (bits == 0) bits = is_word_sized ? word : std::has_single_bit(sizes) ? sizes : default_size();
    if ((sizes & bits) != 0) return;
    std::vector<unsigned> allowed;
    for (unsigned size = 8; size <= word; size *= 2) {
      if ((sizes & size) != 0) allowed.push_back(size);
    }
    fail(tokens_, *origin, "{} has {} bits; expected {} here", quoted(*origin), bits, fmt::join(allowed, " or "));
  }

  void settle_vector_size() {
    if (!is_vex_) statement_.vector_bits = 128;
    for (std::size_t i = 0; is_vex_ && i < operands_.list.size(); ++i) {
      const Slot& place = slot(row(), i, is_vex_);
      if (place.width == Slot::Width::kYmm || (place.width == Slot::Width::kEither && operands_.list[i].bits == 256)) {
        statement_.vector_bits = 256;
      }
    }
  }

  // As in herd7's X86 tests.
  unsigned default_size() const {
    if (mode_ == Mode::k32 && !is_att_) return 32;
    fail(tokens_, name_, "nothing gives the operand size; {}",
         is_att_ ? "add a suffix: b, w, l or q" : "write BYTE, WORD, DWORD or QWORD PTR before the address");
  }

  void expect_size(WrittenOperand& operand, unsigned bits) const {
    if (operand.bits == 0) operand.bits = bits;
    if (operand.bits == bits) return;
    fail(tokens_, operand.text, "{} has {} bits; expected {} here", quoted(operand.text), operand.bits, bits);
  }

  void settle_narrow_size(WrittenOperand& operand) const {
    if (statement_.narrow_bits != 0) expect_size(operand, statement_.narrow_bits);
    if (operand.bits == 0) {
      fail(tokens_, operand.text,
           "nothing gives this operand's size; write 'MOVZX EAX,BYTE PTR [x]' or 'movzbl (x),%eax'");
    }
    if (operand.bits >= statement_.bits) fail(tokens_, operand.text, "expected a source smaller than the destination");
    if (name_of(row()) == (operand.bits == 32 ? "movzx" : "movsxd")) {
      fail(tokens_, operand.text, "{} has no form for {} bits; use {}", quoted(name_), operand.bits,
           operand.bits == 32 ? "a 32-bit MOV, which clears the upper half" : "MOVSX");
    }
  }

  void settle_operand_size(WrittenOperand& operand, const Slot& place) const {
    const Role role = place.role;
    if (role == Role::kNarrow) return settle_narrow_size(operand);
    if (role == Role::kOwnSize && operand.bits != 0 && operand.bits < 32) expect_size(operand, 32);
    if (role == Role::kOwnSize && operand.bits == 0) operand.bits = 32;
    if (role == Role::kFixed && (operand.kind & (kReg | kMem)) != 0) {
      expect_size(operand, operand.kind == Operand::kMemory ? place.memory_bits_in(statement_) : place.register_bits);
    }
    if (operand.kind == Operand::kVector) expect_size(operand, place.vector_bits_in(statement_));
    if (operand.bits == 0) operand.bits = statement_.bits;
    if (operand.kind != Operand::kImmediate || role == Role::kTarget) return;
    if (role != Role::kData) operand.bits = role == Role::kPopped ? 16 : 8;
    if (is_encodable(operand.value, operand.bits)) return;
    if (operand.bits < 64)
      fail(tokens_, operand.text, "{} does not fit in {} bits", quoted(operand.text), operand.bits);
    if (!has(row(), kWideImmediate) || operands_.list[0].kind != Operand::kRegister) {
      fail(tokens_, operand.text, "{} is not a signed 32-bit number; move it to a register first",
           quoted(operand.text));
    }
  }

  // The REX prefix, which the other registers need, takes over the numbers of AH to DH.
  void check_high_bytes() const {
    const auto high = std::ranges::find(operands_.list, true, &Operand::is_high_byte);
    if (high == operands_.list.end()) return;
    const auto is_new = [](std::optional<Register> number) { return number > kSp && number < kStatus; };
    const auto needs_rex = [&](const Operand& operand) {
      if (operand.kind != Operand::kRegister) return is_new(operand.base) || is_new(operand.index);
      return operand.number < kStatus && GeneralRegister{operand.number, operand.bits}.needs_64_bit_mode();
    };
    if (std::ranges::any_of(operands_.list, needs_rex)) {
      fail(tokens_, high->text, "{} cannot be used with a register that is 64-bit only; use a low byte",
           quoted(high->text));
    }
  }

  // herd7 reads the % of a register as optional in AT&T's order, and as the mark of a symbolic register in Intel's.
  // So the other syntax is safe only with an operand that herd7 would not take in that place.
  void check_syntax() const {
    if (is_att_ == (syntax_ == Syntax::kAtt)) return;
    if (operands_.list.size() < 2 && operands_.spelling.att == nullptr) return;
    const auto is_telling = [&](const WrittenOperand& operand) {
      if (operand.kind != Operand::kMemory) return operand.kind == Operand::kImmediate || operand.starred;
      const std::string_view text = operand.text.text;
      if (is_att_) return !text.starts_with('[') && !(text.starts_with('(') && operand.base);
      return is_letter(text[0]);  // A size, or a symbol before the brackets.
    };
    if (std::ranges::any_of(operands_.list, is_telling)) return;
    fail(tokens_, name_,
         "this looks like {0} syntax, but the test is in {1} syntax; write it as in '{2}', or add 'Syntax={3}' to the "
         "header",
         is_att_ ? "AT&T" : "Intel", is_att_ ? "Intel" : "AT&T", is_att_ ? "MOV EAX,[x]" : "movl (x),%eax",
         is_att_ ? "att" : "intel");
  }

  Tokens tokens_;
  Statement statement_;
  Mode mode_;
  Syntax syntax_;
  std::optional<std::size_t> prefix_;  // In kPrefixes.
  Token name_;
  Forms forms_;
  bool is_vex_ = false;
  WrittenOperands operands_;
  bool is_att_ = false;
};

}  // namespace

Statement parse(std::string_view text, std::uint32_t offset, Mode mode, Syntax syntax, AssemblyScope& scope) {
  return Parser(text, offset, mode, syntax, scope).parse();
}

}  // namespace ravel::isa::x86
