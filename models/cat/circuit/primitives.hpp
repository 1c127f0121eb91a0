// The sets and relations that the engine gives a model. The standard library defines the other built-in names.
#pragma once

#include <bitset>
#include <cstdint>
#include <iterator>
#include <string_view>

#include "ravel/set_names.hpp"

namespace ravel::cat {

// clang-format off
enum Primitive : std::uint8_t {
  // Sets that the threads' paths fix. kNamed + n is kSetNames[n].
  kEvents, kReads, kWrites, kInitialWrites, kFences, kBranches, kImplicit, kInstructions, kRestricted,
  kExclusives, kAcquires, kAcquiresPc, kReleases, kNoReturn, kAq, kRl, kAqRl, kAmoEvents,
  kRegisterReads, kRegisterWrites, kDataReads, kNamed,
  // Relations that they fix.
  kPo = kNamed + std::size(kSetNames), kLoc, kInternal, kSameInstance, kSameInstruction, kSameAccess,
  kRmw, kAmo, kAddr, kData, kCtrl, kPickAddr, kPickData, kPickCtrl,
  kIicoData, kIicoCtrl, kIicoOrder, kRfReg,
  // What a candidate has chosen so far. Each is followed by all that it may yet come to hold.
  kRf, kRfAtMost, kCo, kCoAtMost, kCo0, kCo0AtMost, kOriented, kOrientedAtMost, kFinalWrites, kFinalWritesAtMost,
  kPrimitiveCount,
};
// clang-format on

using PrimitiveSet = std::bitset<kPrimitiveCount>;

constexpr bool is_set(Primitive primitive) { return primitive < kPo || primitive >= kFinalWrites; }
constexpr bool is_chosen(Primitive primitive) { return primitive >= kRf; }

struct PrimitiveName {
  std::string_view name;
  Primitive primitive;
};

// clang-format off
constexpr PrimitiveName kPrimitiveNames[] = {
    {"R", kReads}, {"W", kWrites}, {"IW", kInitialWrites}, {"FW", kFinalWrites}, {"F", kFences},
    {"B", kBranches}, {"BCC", kBranches}, {"BR", kBranches}, {"PoD", kBranches},
     {"NExp", kImplicit}, {"Instr", kInstructions},
    {"Restricted-CMODX", kRestricted}, {"X", kExclusives}, {"A", kAcquires}, {"Q", kAcquiresPc}, {"L", kReleases},
    {"NoRet", kNoReturn}, {"Acq", kAq}, {"Rel", kRl}, {"AcqRel", kAqRl}, {"AMO", kAmoEvents},
    {"Rreg", kRegisterReads}, {"Wreg", kRegisterWrites}, {"DATA", kDataReads},
    {"po", kPo}, {"loc", kLoc}, {"int", kInternal}, {"same-instance", kSameInstance}, {"si", kSameAccess},
    {"sm", kSameAccess}, {"rmw", kRmw}, {"amo", kAmo}, {"addr", kAddr}, {"data", kData}, {"ctrl", kCtrl},
    {"pick-addr", kPickAddr}, {"pick-data", kPickData}, {"pick-ctrl", kPickCtrl},
    {"iico_data", kIicoData}, {"iico_ctrl", kIicoCtrl}, {"iico_order", kIicoOrder}, {"rf-reg", kRfReg},
    {"same-instr", kSameInstruction}, {"rf", kRf}, {"co0", kCo0},
};
// clang-format on

}  // namespace ravel::cat
