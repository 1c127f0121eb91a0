// The reordering relation: which kind of action may take effect before which earlier kind.
//
// A table is the part of Fig. 3 that looks only at kinds, rules (27) to (33). The provisos on variables, (33) to (35),
// are the same for every architecture, and are in pipeline.cpp.
//
// Model: Colvin and Smith, "A wide-spectrum language for verification of programs on weak memory models", 2018.
#pragma once

#include <array>
#include <cstdint>
#include <string_view>

namespace ravel::reorder {

// An action may be of several kinds: `x := y` is a load and a store, and a CAS that succeeds is a guard as well.
using Kinds = std::uint16_t;

constexpr Kinds kLocal = 1U << 0;  // Assigns to a local variable.
constexpr Kinds kLoad = 1U << 1;
constexpr Kinds kStore = 1U << 2;
constexpr Kinds kGuard = 1U << 3;
constexpr Kinds kControlFence = 1U << 4;
constexpr Kinds kLoadGate = 1U << 5;  // A lightweight fence is a load gate and then a store gate.
constexpr Kinds kStoreGate = 1U << 6;
constexpr Kinds kFence = 1U << 7;
constexpr Kinds kUnresolved = 1U << 8;   // An access whose address is not yet known for sure.
constexpr Kinds kProvisional = 1U << 9;  // A guard or an address that rests on a provisional value; see Relation.

// Machine code's annotations mean the same under every table.
constexpr Kinds kAcquire = 1U << 10;
constexpr Kinds kRelease = 1U << 11;
constexpr Kinds kSequential = 1U << 12;  // An acquire or release that is ordered with every other such.

// For each kind of earlier action, the clause that a later one fails if it may not pass.
constexpr std::array<std::string_view, 13> kPassingClauses = {
    "the model lets it pass an earlier assignment to a local",
    "the model lets it pass an earlier load",
    "the model lets it pass an earlier store",
    "(29, 32) the model lets it pass an unresolved guard",
    "(30) the model lets it pass a pending cfence",
    "the model lets it pass a pending load gate",
    "the model lets it pass a pending store gate",
    "(28) the model lets it pass a pending fence",
    "the model lets it pass an access whose address is unknown",
    "nothing earlier rests on a value that was forwarded from a pending store",
    "the model lets it pass an earlier acquire",
    "the model lets it pass an earlier release",
    "the model lets it pass an earlier sequentially consistent access",
};

struct Relation {
  // A row for each kind of earlier action, and a column for each kind of later one: '<' if it may pass.
  std::array<std::string_view, 9> rows;
  // Whether the provisos of (33) and (35) apply to local variables too. A store buffer holds values, not names.
  bool orders_locals = true;
  // POWER. Until a store takes effect, what it has forwarded is provisional: no store may depend on it.
  bool forwards_provisionally = false;

  // The kinds of action that may not pass one of these kinds.
  constexpr Kinds held_back_by(Kinds earlier) const {
    unsigned held = 0;
    for (std::size_t row = 0; row < rows.size(); ++row) {
      if ((earlier >> row & 1) == 0) continue;
      unsigned column = 1;
      for (const char cell : rows[row]) {
        if (cell == '-') held |= column;
        if (cell != ' ') column <<= 1;
      }
    }
    if ((earlier & kProvisional) != 0) held |= kStore;
    if ((earlier & kAcquire) != 0) held |= kLoad | kStore;
    if ((earlier & (kLoad | kStore)) != 0) held |= kRelease;
    return static_cast<Kinds>(held | (earlier & kSequential));
  }
};

// clang-format off
constexpr Relation kSc = {{
    //                local load store guard cfence lgate sgate fence
    /* local      */ "  -    -     -     -     -      -     -     -",
    /* load       */ "  -    -     -     -     -      -     -     -",
    /* store      */ "  -    -     -     -     -      -     -     -",
    /* guard      */ "  -    -     -     -     -      -     -     -",
    /* cfence     */ "  -    -     -     -     -      -     -     -",
    /* load gate  */ "  -    -     -     -     -      -     -     -",
    /* store gate */ "  -    -     -     -     -      -     -     -",
    /* fence      */ "  -    -     -     -     -      -     -     -",
    /* unresolved */ "  -    -     -     -     -      -     -     -",
}};

constexpr Relation kTso = {{
    //                local load store guard cfence lgate sgate fence
    /* local      */ "  -    -     -     -     -      -     -     -",
    /* load       */ "  -    -     -     -     -      -     -     -",
    /* store      */ "  <    <     -     <     <      <     <     -",
    /* guard      */ "  -    -     -     -     -      -     -     -",
    /* cfence     */ "  -    -     -     -     -      -     -     -",
    /* load gate  */ "  -    -     -     -     -      -     -     -",
    /* store gate */ "  -    -     -     -     -      -     -     -",
    /* fence      */ "  -    -     -     -     -      -     -     -",
    /* unresolved */ "  -    -     -     -     -      -     -     -",
}, /*orders_locals=*/false};

// Fig. 3. The paper has no gates and no unresolved addresses.
constexpr Relation kArm = {{
    //                local load store guard cfence lgate sgate fence
    /* local      */ "  <    <     <     <     <      <     <     -",
    /* load       */ "  <    <     <     <     <      -     <     -",
    /* store      */ "  <    <     <     <     <      <     -     -",
    /* guard      */ "  <    <     -     <     -      <     -     -",
    /* cfence     */ "  -    -     <     <     <      <     <     -",
    /* load gate  */ "  <    -     -     <     <      <     -     -",
    /* store gate */ "  <    <     -     <     <      <     -     -",
    /* fence      */ "  -    -     -     -     -      -     -     -",
    /* unresolved */ "  <    <     -     <     <      <     <     -",
}};

constexpr Relation kPower = {.rows = kArm.rows, .forwards_provisionally = true};

// Armv8's ISB also waits for earlier addresses.
constexpr Relation kArmv8 = {{
    //                local load store guard cfence lgate sgate fence
    /* local      */ "  <    <     <     <     <      <     <     -",
    /* load       */ "  <    <     <     <     <      -     <     -",
    /* store      */ "  <    <     <     <     <      <     -     -",
    /* guard      */ "  <    <     -     <     -      <     -     -",
    /* cfence     */ "  -    -     <     <     <      <     <     -",
    /* load gate  */ "  <    -     -     <     <      <     -     -",
    /* store gate */ "  <    <     -     <     <      <     -     -",
    /* fence      */ "  -    -     -     -     -      -     -     -",
    /* unresolved */ "  <    <     -     <     -      <     <     -",
}};
// clang-format on

}  // namespace ravel::reorder
