// A whole name wins over one with a suffix: "cmovl" moves if less, and "cmovll" is the same on 32 bits.
#include "isa/x86/mnemonics.hpp"

#include <fmt/core.h>

#include "isa/common/refusal.hpp"

namespace ravel::isa::x86 {
namespace {

struct ConditionName {
  Word packed;
  unsigned number;  // An N before the name makes it the opposite condition.
};

constexpr ConditionName kConditions[] = {
    {pack("e"), 4},  {pack("z"), 4},   {pack("o"), 0},   {pack("b"), 2},  {pack("c"), 2},
    {pack("ae"), 3}, {pack("be"), 6},  {pack("a"), 7},   {pack("s"), 8},  {pack("p"), 10},
    {pack("l"), 12}, {pack("ge"), 13}, {pack("le"), 14}, {pack("g"), 15},
};

constexpr Refusal kRefusals[] = {
    {"vector and floating-point instructions are out of scope",
     "f* v* emms movd movap* movup* movdq* movlp* movhp* movss addp* adds* subp* subs* mulp* muls* divp* divs* andp* "
     "andnp* orp* xorp* sqrt* cvt* comis* ucomis* padd* psub* pmul* pand* por pxor pcmp* pshuf* punpck* pmov* psll* "
     "psr* pinsr* pextr* ldmxcsr stmxcsr"},
    {"non-temporal accesses are outside the memory models", "movnt* maskmov*"},
    {"string instructions are outside the memory models",
     "rep* movs movsb movsw movsl movsd movsq stos* lods* scas* cmps*"},
    {"cache maintenance is not supported", "clflush* clwb prefetch* wbinvd invd"},
    {"transactions are not supported", "xbegin xend xabort xtest xacquire xrelease"},
    {"system instructions are out of scope",
     "sys* int int1 int3 into iret* hlt cli sti cpuid rdtsc* rdmsr wrmsr rdpmc in inb inw inl out* lgdt* lidt* invlpg "
     "swapgs ud2 serialize monitor mwait"},
    {"exchanges of register pairs are not supported; use CMPXCHG on one register", "cmpxchg8b cmpxchg16b"},
};

unsigned suffix_bits(char suffix) {
  switch (to_lower(suffix)) {
    case 'b': return 8;
    case 'w': return 16;
    case 'l': return 32;
    case 'q': return 64;
    default: return 0;
  }
}

std::span<const Row> rows_of(std::string_view stem) {
  const Word packed = pack(stem);
  const std::span<const Row> rows = table();
  const auto first = std::ranges::find(rows, packed, &Row::packed_mnemonic);
  return {first, std::find_if(first, rows.end(), [&](const Row& row) { return row.packed_mnemonic != packed; })};
}

std::optional<unsigned> find_condition(std::string_view name) {
  if (spells(name, "pe")) return 10;
  if (spells(name, "po")) return 11;
  const unsigned negated = spells(name.substr(0, 1), "n") ? 1 : 0;
  const auto* const found = std::ranges::find(kConditions, pack(name.substr(negated)), &ConditionName::packed);
  return found == std::end(kConditions) ? std::nullopt : std::optional(found->number ^ negated);
}

std::optional<Mnemonic> find_without_suffix(std::string_view name) {
  if (const std::span<const Row> rows = rows_of(name); !rows.empty() && (rows[0].traits & kConditional) == 0) {
    return Mnemonic{rows};
  }
  for (const std::string_view stem : {"j", "set", "cmov"}) {
    if (!spells(name.substr(0, stem.size()), stem)) continue;
    if (const auto condition = find_condition(name.substr(stem.size()))) return Mnemonic{rows_of(stem), *condition};
  }
  return std::nullopt;
}

}  // namespace

std::optional<Mnemonic> find_mnemonic(std::string_view name) {
  std::optional<Mnemonic> found = find_without_suffix(name);
  const unsigned bits = name.empty() ? 0 : suffix_bits(name.back());
  if (found || bits == 0) return found;
  name.remove_suffix(1);

  const bool extends_zero = spells(name.substr(0, 4), "movz");
  if (extends_zero || spells(name.substr(0, 4), "movs")) {
    if (name.size() != 5 || suffix_bits(name.back()) == 0) return std::nullopt;
    return Mnemonic{
        .rows = rows_of(extends_zero ? "movzx" : "movsx"), .bits = bits, .narrow_bits = suffix_bits(name.back())};
  }
  found = find_without_suffix(name);
  if (!found || found->rows[0].sizes == kUnsized) return std::nullopt;
  found->bits = bits;
  return found;
}

std::string unknown_mnemonic(const Token& token) {
  if (token.kind == Token::Kind::kEnd) return "expected an instruction";
  if (const Refusal* refusal = find_refusal(kRefusals, token.text)) return unsupported(token, refusal->reason);
  return fmt::format("unknown or unsupported instruction {}; expected one such as MOV, ADD, XCHG, JNE or MFENCE",
                     quoted(token));
}

}  // namespace ravel::isa::x86
