// The instruction table: branches, barriers, cache maintenance, hints and pointer authentication.
#include <string>

#include "isa/aarch64/lowering.hpp"

namespace ravel::isa::aarch64 {
namespace {

void jump(Steps& ops, const Fields& fields) { ops.jump(ops.constant(fields.imm)); }
void jump_to_register(Steps& ops, const Fields& fields) { ops.jump(read(ops, fields.rn)); }
void return_to_register(Steps& ops, const Fields& fields) { ops.return_to(read(ops, fields.rn)); }
void return_to_link(Steps& ops, const Fields&) { ops.return_to(read(ops, kLink)); }

void call(Steps& ops, const Fields& fields) { link_and_call(ops, kLink, fields.next, ops.constant(fields.imm)); }
void call_register(Steps& ops, const Fields& fields) { link_and_call(ops, kLink, fields.next, read(ops, fields.rn)); }

void branch_on_flags(Steps& ops, const Fields& fields) { ops.branch(condition_holds(ops, fields.cond), fields.imm); }

template <Test test>
void branch_on_register(Steps& ops, const Fields& fields) {
  branch_on(ops, test, read(ops, fields.rt, fields.bits()), fields.imm);
}

template <Test test>
void branch_on_bit(Steps& ops, const Fields& fields) {
  branch_on(ops, test, ops.apply(Op::kAnd, read(ops, fields.rt), Word{1} << fields.amount), fields.imm);
}

// A barrier's option is a domain and a type, two bits each.
enum Domain : std::uint8_t { kOuterShareable, kNonShareable, kInnerShareable, kFullSystem };
enum Type : std::uint8_t { kReserved, kLoads, kStores, kAll };
enum Barrier : std::uint8_t { kDmb, kDsb };

// All threads are in one inner shareable domain, so a non-shareable barrier orders nothing that another thread sees.
// A reserved option acts as SY. DSB ST, unlike DMB ST, holds back every later access.
void order(Steps& ops, Barrier barrier, Word domain, Word type) {
  constexpr std::string_view kDomains[] = {"OSH", "NSH", "ISH", ""};
  constexpr std::string_view kTypes[] = {"", "LD", "ST", ""};
  const std::string option = type == kReserved ? "" : std::string(kDomains[domain]).append(kTypes[type]);
  ops.name((barrier == kDmb ? "DMB." : "DSB.") + (option.empty() ? "SY" : option));
  if (domain == kNonShareable && type != kReserved) return;
  const bool after_loads = type != kStores;
  const bool after_stores = type != kLoads;
  ops.barrier({.read_read = after_loads,
               .read_write = after_loads,
               .write_read = after_stores && (after_loads || barrier == kDsb),
               .write_write = after_stores,
               .data_sync = after_loads && after_stores && barrier == kDsb});
}

template <Barrier barrier>
void data_barrier(Steps& ops, const Fields& fields) {
  order(ops, barrier, fields.option / 4, fields.option % 4);
}

void data_barrier_nxs(Steps& ops, const Fields& fields) { order(ops, kDsb, fields.option, kAll); }

void instruction_barrier(Steps& ops, const Fields&) {
  ops.name("ISB");
  ops.barrier({.instruction_sync = true});
}

// Cleaning further than the point of unification, or invalidating too, makes no difference to other processors.
void clean_line(Steps& ops, const Fields& fields) {
  ops.name("DC.CVAU");
  ops.clean_line(read(ops, fields.rt));
}

void invalidate_line(Steps& ops, const Fields& fields) {
  ops.name("IC.IVAU");
  ops.invalidate_line(read(ops, fields.rt));
}

// As in Arm's formal model, IALLU reaches every thread too.
template <Domain domain>
void invalidate_all_lines(Steps& ops, const Fields&) {
  ops.name(domain == kInnerShareable ? "IC.IALLUIS" : "IC.IALLU");
  ops.invalidate_all_lines();
}

// clang-format off
constexpr Row kControlRows[] = {
  // Branches, and the trap.
  {"b",       "label",           "0 00101 oooooooooooooooooooooooooo", jump},
  {"bl",      "label",           "1 00101 oooooooooooooooooooooooooo", call},
  {"b<.><cond>", "label",        "0101010 0 ooooooooooooooooooo 0 cccc", branch_on_flags},
  {"cbz",     "Rt, label",       "x 011010 0 ooooooooooooooooooo ttttt", branch_on_register<kIfZero>},
  {"cbnz",    "Rt, label",       "x 011010 1 ooooooooooooooooooo ttttt", branch_on_register<kIfNotZero>},
  {"tbz",     "Rt, #bit, label", "j 011011 0 jjjjj oooooooooooooo ttttt", branch_on_bit<kIfZero>},
  {"tbnz",    "Rt, #bit, label", "j 011011 1 jjjjj oooooooooooooo ttttt", branch_on_bit<kIfNotZero>},
  {"br",      "Xn",              "1101011 0000 11111 000000 nnnnn 00000", jump_to_register},
  {"blr",     "Xn",              "1101011 0001 11111 000000 nnnnn 00000", call_register},
  {"ret",     "Xn",              "1101011 0010 11111 000000 nnnnn 00000", return_to_register},
  {"ret",     "",                "1101011 0010 11111 000000 11110 00000", return_to_link, kAlias},
  {"retaa",   "",                "1101011 0010 11111 000010 11111 11111", return_to_link},
  {"retab",   "",                "1101011 0010 11111 000011 11111 11111", return_to_link},
  {"braa",    "Xn, Xm|SP",       "1101011 1000 11111 000010 nnnnn mmmmm", jump_to_register},
  {"brab",    "Xn, Xm|SP",       "1101011 1000 11111 000011 nnnnn mmmmm", jump_to_register},
  {"braaz",   "Xn",              "1101011 0000 11111 000010 nnnnn 11111", jump_to_register},
  {"brabz",   "Xn",              "1101011 0000 11111 000011 nnnnn 11111", jump_to_register},
  {"blraa",   "Xn, Xm|SP",       "1101011 1001 11111 000010 nnnnn mmmmm", call_register},
  {"blrab",   "Xn, Xm|SP",       "1101011 1001 11111 000011 nnnnn mmmmm", call_register},
  {"blraaz",  "Xn",              "1101011 0001 11111 000010 nnnnn 11111", call_register},
  {"blrabz",  "Xn",              "1101011 0001 11111 000011 nnnnn 11111", call_register},
  {"brk",     "#imm16",          "11010100 001 iiiiiiiiiiiiiiii 000 00", trap_deliberately},

  // Barriers.
  {"dmb",     "option",          "1101010100 0 00 011 0011 pppp 1 01 11111", data_barrier<kDmb>},
  {"dsb",     "option|#n",       "1101010100 0 00 011 0011 pppp 1 00 11111", data_barrier<kDsb>},
  {"dsb",     "optionnXS",       "1101010100 0 00 011 0011 pp10 0 01 11111", data_barrier_nxs},
  {"isb",     "SY",              "1101010100 0 00 011 0011 pppp 1 10 11111", instruction_barrier},
  {"isb",     "",                "1101010100 0 00 011 0011 1111 1 10 11111", instruction_barrier, kAlias},

  // Cache maintenance.
  {"dc",      "CVAU, Xt",        "1101010100 0 01 011 0111 1011 001 ttttt", clean_line},
  {"dc",      "CVAC, Xt",        "1101010100 0 01 011 0111 1010 001 ttttt", clean_line},
  {"dc",      "CIVAC, Xt",       "1101010100 0 01 011 0111 1110 001 ttttt", clean_line},
  {"ic",      "IVAU, Xt",        "1101010100 0 01 011 0111 0101 001 ttttt", invalidate_line},
  {"ic",      "IALLU",           "1101010100 0 01 000 0111 0101 000 11111", invalidate_all_lines<kNonShareable>},
  {"ic",      "IALLUIS",         "1101010100 0 01 000 0111 0001 000 11111", invalidate_all_lines<kInnerShareable>},

  // Hints. Those of pointer authentication do nothing, as on a processor without it.
  {"hint",    "#hint",           "1101010100 0 00 011 0010 pppp ppp 11111", nothing},
  {"nop",     "",                "1101010100 0 00 011 0010 0000 000 11111", nothing, kAlias},
  {"yield",   "",                "1101010100 0 00 011 0010 0000 001 11111", nothing, kAlias},
  {"wfe",     "",                "1101010100 0 00 011 0010 0000 010 11111", nothing, kAlias},
  {"wfi",     "",                "1101010100 0 00 011 0010 0000 011 11111", nothing, kAlias},
  {"sev",     "",                "1101010100 0 00 011 0010 0000 100 11111", nothing, kAlias},
  {"sevl",    "",                "1101010100 0 00 011 0010 0000 101 11111", nothing, kAlias},
  {"dgh",     "",                "1101010100 0 00 011 0010 0000 110 11111", nothing, kAlias},
  {"esb",     "",                "1101010100 0 00 011 0010 0010 000 11111", nothing, kAlias},
  {"csdb",    "",                "1101010100 0 00 011 0010 0010 100 11111", nothing, kAlias},
  {"xpaclri", "",                "1101010100 0 00 011 0010 0000 111 11111", nothing, kAlias},
  {"pacia1716", "",                "1101010100 0 00 011 0010 0001 000 11111", nothing, kAlias},
  {"pacib1716", "",                "1101010100 0 00 011 0010 0001 010 11111", nothing, kAlias},
  {"autia1716", "",                "1101010100 0 00 011 0010 0001 100 11111", nothing, kAlias},
  {"autib1716", "",                "1101010100 0 00 011 0010 0001 110 11111", nothing, kAlias},
  {"paciaz",  "",                "1101010100 0 00 011 0010 0011 000 11111", nothing, kAlias},
  {"pacibz",  "",                "1101010100 0 00 011 0010 0011 010 11111", nothing, kAlias},
  {"autiaz",  "",                "1101010100 0 00 011 0010 0011 100 11111", nothing, kAlias},
  {"autibz",  "",                "1101010100 0 00 011 0010 0011 110 11111", nothing, kAlias},
  {"paciasp", "",                "1101010100 0 00 011 0010 0011 001 11111", nothing, kAlias},
  {"pacibsp", "",                "1101010100 0 00 011 0010 0011 011 11111", nothing, kAlias},
  {"autiasp", "",                "1101010100 0 00 011 0010 0011 101 11111", nothing, kAlias},
  {"autibsp", "",                "1101010100 0 00 011 0010 0011 111 11111", nothing, kAlias},
  {"bti",     "",                "1101010100 0 00 011 0010 0100 000 11111", nothing, kAlias},
  {"bti",     "C|J|JC",          "1101010100 0 00 011 0010 0100 pp0 11111", nothing, kAlias},

  // Pointer authentication with no key enabled, which leaves a pointer as it is.
  {"pacia",   "Xd, Xn|SP",       "1 1 0 11010110 00001 000000 nnnnn ddddd", nothing},
  {"pacib",   "Xd, Xn|SP",       "1 1 0 11010110 00001 000001 nnnnn ddddd", nothing},
  {"pacda",   "Xd, Xn|SP",       "1 1 0 11010110 00001 000010 nnnnn ddddd", nothing},
  {"pacdb",   "Xd, Xn|SP",       "1 1 0 11010110 00001 000011 nnnnn ddddd", nothing},
  {"autia",   "Xd, Xn|SP",       "1 1 0 11010110 00001 000100 nnnnn ddddd", nothing},
  {"autib",   "Xd, Xn|SP",       "1 1 0 11010110 00001 000101 nnnnn ddddd", nothing},
  {"autda",   "Xd, Xn|SP",       "1 1 0 11010110 00001 000110 nnnnn ddddd", nothing},
  {"autdb",   "Xd, Xn|SP",       "1 1 0 11010110 00001 000111 nnnnn ddddd", nothing},
  {"paciza",  "Xd",              "1 1 0 11010110 00001 001000 11111 ddddd", nothing},
  {"pacizb",  "Xd",              "1 1 0 11010110 00001 001001 11111 ddddd", nothing},
  {"pacdza",  "Xd",              "1 1 0 11010110 00001 001010 11111 ddddd", nothing},
  {"pacdzb",  "Xd",              "1 1 0 11010110 00001 001011 11111 ddddd", nothing},
  {"autiza",  "Xd",              "1 1 0 11010110 00001 001100 11111 ddddd", nothing},
  {"autizb",  "Xd",              "1 1 0 11010110 00001 001101 11111 ddddd", nothing},
  {"autdza",  "Xd",              "1 1 0 11010110 00001 001110 11111 ddddd", nothing},
  {"autdzb",  "Xd",              "1 1 0 11010110 00001 001111 11111 ddddd", nothing},
  {"xpaci",   "Xd",              "1 1 0 11010110 00001 010000 11111 ddddd", nothing},
  {"xpacd",   "Xd",              "1 1 0 11010110 00001 010001 11111 ddddd", nothing},

  // Prefetches.
  {"prfm",    "prfop, [Xn|SP{, #offset}]",            "11 111 0 01 10 iiiiiiiiiiii nnnnn ppppp", nothing},
  {"prfm",    "prfop, [Xn|SP, Wm|Xm{, extend {#n}}]", "11 111 0 00 10 1 mmmmm hhh S 10 nnnnn ppppp", nothing},
  {"prfm",    "prfop, label",                         "11 011 0 00 ooooooooooooooooooo ppppp", nothing},
  {"prfum",   "prfop, [Xn|SP{, #simm}]",              "11 111 0 00 10 0 ooooooooo 00 nnnnn ppppp", nothing},
  {"prfm",    "prfop, [Xn|SP{, #simm}]",              "11 111 0 00 10 0 ooooooooo 00 nnnnn ppppp", nothing, kSpelling},
};
// clang-format on

}  // namespace

const std::span<const Row> kControl = kControlRows;

}  // namespace ravel::isa::aarch64
